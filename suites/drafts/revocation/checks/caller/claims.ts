import { isDeepStrictEqual } from "node:util";
import { asList, isText } from "../../../../../protocol/json.ts";
import { isNumericDate } from "../../../../../protocol/jwt.ts";
import { REVOCATION_JWT_LIFETIME, revocationAudience } from "../../../../../protocol/revocation.ts";
import {
  blocked,
  blockedBy,
  broken,
  type Check,
  type Context,
  foundNearby,
  needsExtra,
  show,
} from "../../../../kit/index.ts";
import { serveMockServer } from "../../drivers/caller/mock-server.ts";
import { expectCall, type JwtCall, provesCall, receivedJwts, started } from "../../drivers/caller.ts";

/** For clocks that differ, and for callers that date a JWT back to allow for them. */
const LEEWAY = 60;
/** As seconds, this is three thousand years away. */
const MILLISECONDS = 1e11;

type Holds = (value: unknown, call: JwtCall) => boolean;

function expectClaim(calls: JwtCall[], name: string, expected: string, holds: Holds): string {
  for (const call of calls) {
    const value = call.jwt.claims[name];
    if (holds(value, call)) continue;
    const cause = isNumericDate(value) && value > MILLISECONDS ? "It looks like milliseconds." : undefined;
    const misplaced =
      value === undefined
        ? foundNearby(name, { "the claims": call.jwt.claims, "the header": call.jwt.header })
        : undefined;
    const message = value === undefined ? `The JWT has no ${name}.` : `The JWT's ${name} is wrong.`;
    broken(message, { expected, actual: show(value), cause: cause ?? misplaced, proof: provesCall(call, name) });
  }
  return `${name} was ${expected}.`;
}

/** With a further audience, the JWT's receiver may be able to use it elsewhere. */
function expectAudience(calls: JwtCall[], endpoint: string): string {
  const audience = revocationAudience(endpoint);
  return expectClaim(calls, "aud", show(audience), (aud) => isDeepStrictEqual(asList(aud), [audience]));
}

function isSeconds(value: unknown): value is number {
  return isNumericDate(value) && value < MILLISECONDS;
}

async function receivedOnTime(context: Context): ReturnType<typeof receivedJwts> {
  const seen = await receivedJwts(context);
  return context.http.skew ? blocked(context.http.skew) : seen;
}

export const claimChecks: Check[] = [
  {
    id: "revocation/caller/jwt-iss",
    title: "iss is the IdP's issuer identifier",
    requirements: ["revocation:caller-jwt-iss"],
    async run(context) {
      const { calls, idp } = await receivedJwts(context);
      expectClaim(calls, "iss", "the IdP's issuer identifier", isText);
      if (idp.issuer === undefined) blocked("Give the IdP's issuer identifier with --idp-issuer.");
      return expectClaim(calls, "iss", show(idp.issuer), (iss) => iss === idp.issuer);
    },
  },
  {
    id: "revocation/caller/jwt-sub",
    title: "sub identifies the caller",
    requirements: ["revocation:caller-jwt-sub"],
    async run(context) {
      const { calls, idp } = await receivedJwts(context);
      expectClaim(calls, "sub", "the caller's identifier within the IdP", isText);
      if (idp.clientId === undefined) needsExtra("--idp-client-id", "the integration's identifier within the IdP");
      return expectClaim(calls, "sub", show(idp.clientId), (sub) => sub === idp.clientId);
    },
  },
  {
    id: "revocation/caller/jwt-aud",
    title: "aud is the endpoint's URL",
    requirements: ["revocation:caller-jwt-aud"],
    async run(context) {
      const { calls, endpoint } = await receivedJwts(context);
      return expectAudience(calls, endpoint);
    },
  },
  {
    id: "revocation/caller/jwt-aud-without-query",
    title: "aud leaves out the query of the endpoint's URL",
    requirements: ["revocation:caller-jwt-aud"],
    async run(context) {
      await started(context);
      const plain = await receivedJwts(context);
      if (!plain.calls.every(({ jwt }) => isDeepStrictEqual(asList(jwt.claims.aud), [plain.endpoint]))) {
        blockedBy("revocation/caller/jwt-aud", "aud is wrong without a query too.");
      }
      const { run, endpoint } = await serveMockServer(context, { endpointQuery: `?tenant=${context.random.word()}` });
      const made = await run();
      expectCall(made, " when its URL had a query");
      const calls = made.calls.filter((call): call is JwtCall => call.jwt !== undefined);
      return calls[0] ? expectAudience(calls, endpoint) : blocked("This time the program sent no JWT.");
    },
  },
  {
    id: "revocation/caller/jwt-jti",
    title: "Each request has a jti of its own",
    requirements: ["revocation:caller-jwt-jti"],
    async run(context) {
      const { calls } = await receivedJwts(context);
      expectClaim(calls, "jti", "a string", isText);
      if (calls.length < 2) needsExtra("--count", "2 or more, and have the IdP send that many requests");
      const seen = new Set<unknown>();
      return expectClaim(calls, "jti", "new in each request", (jti) => !seen.has(jti) && Boolean(seen.add(jti)));
    },
  },
  {
    id: "revocation/caller/jwt-iat",
    title: "iat is the time at which the JWT was made",
    requirements: ["revocation:caller-jwt-iat"],
    async run(context) {
      const seen = await receivedOnTime(context);
      // A hosted caller may have made its JWT at any time. A program had nothing to make it from before it started.
      const earliest = seen.started ? seen.started.at - REVOCATION_JWT_LIFETIME - LEEWAY : 1;
      const holds: Holds = (iat, { at }) => isSeconds(iat) && iat >= earliest && iat <= at + LEEWAY;
      return expectClaim(seen.calls, "iat", "the time of creation, in seconds", holds);
    },
  },
  {
    id: "revocation/caller/jwt-exp",
    title: "exp is a time that has not passed",
    requirements: ["revocation:caller-jwt-exp"],
    async run(context) {
      const seen = await receivedOnTime(context);
      const holds: Holds = (exp, { at }) => isSeconds(exp) && exp > (seen.started?.at ?? at - LEEWAY);
      return expectClaim(seen.calls, "exp", "a time to come, in seconds", holds);
    },
  },
  {
    id: "revocation/caller/jwt-lifetime",
    title: "The JWT lives for about five minutes at most",
    requirements: ["revocation:caller-jwt-short-lived"],
    async run(context) {
      const { calls } = await receivedJwts(context);
      const lifetimes = calls.map(({ jwt: { claims } }) =>
        isSeconds(claims.exp) && isSeconds(claims.iat)
          ? claims.exp - claims.iat
          : blockedBy(
              ["revocation/caller/jwt-iat", "revocation/caller/jwt-exp"],
              "Without a sound iat and exp, the JWT has no lifetime to judge.",
            ),
      );
      const actual = `${Math.max(...lifetimes)} s from iat to exp`;
      if (Math.max(...lifetimes) <= REVOCATION_JWT_LIFETIME + LEEWAY) return `The JWT lived for ${actual}.`;
      broken("The JWT is not short-lived.", {
        expected: `about ${REVOCATION_JWT_LIFETIME} s`,
        actual,
        proof: provesCall(calls[0], "iat", "exp"),
      });
    },
  },
];
