import type { JsonObject } from "../../../../protocol/json.ts";
import { decodeIfJwt } from "../../../../protocol/jwt.ts";
import { scopesOf } from "../../../../protocol/oauth.ts";
import { purposeOf, TXN_TOKEN_TYPE } from "../../../../protocol/txn-token.ts";
import { MAX_SKEW_SECONDS } from "../../../kit/http.ts";
import {
  blockedBy,
  broken,
  type Check,
  type Context,
  foundNearby,
  judgeEach,
  mapAll,
  orNothing,
  show,
  skip,
} from "../../../kit/index.ts";
import { forEveryGrant, ofEveryGrant, requestOf } from "../drivers/server/every-grant.ts";
import { exchange, type Grant, isGrant, proofOf, type ServiceResponse, withToken } from "../drivers/server/exchange.ts";
import { negotiation, type Service, usualExchange } from "../drivers/server/negotiation.ts";
import { fullSignIn } from "../drivers/server/other-subjects.ts";
import { madeUpScope, SIGN_IN_SCOPES, scopeOf, widerScopesOf } from "../drivers/server/setup.ts";
import { accessToken } from "../drivers/server/subjects.ts";
import { secondsOf } from "../rules/times.ts";

function membersOf({ reply }: Grant): JsonObject {
  return reply.json ?? blockedBy("txn-token/response/format", "The response is no JSON object.");
}

function wrongMember(grant: Grant, name: string, message: string, expected: string): never {
  const { json, headers } = grant.reply;
  const actual = json?.[name];
  const cause = actual === undefined ? foundNearby(name, { "the body": json, "the headers": headers }) : undefined;
  return broken(message, { expected, actual: show(actual), cause, proof: [proofOf(grant, requestOf(grant), name)] });
}

function inAccessToken(_: Context, grant: Grant): string {
  const name = Object.entries(membersOf(grant)).find(([, value]) => value === grant.token.compact)?.[0];
  if (grant.reply.json?.access_token === grant.token.compact) return "access_token is a Txn-Token.";
  return broken("The Txn-Token is in another member.", {
    expected: "access_token",
    actual: show(name),
    proof: [proofOf(grant, requestOf(grant), name ?? "access_token")],
  });
}

function without(names: string[], cause?: string): (context: Context, grant: Grant) => string {
  return (_, grant) => {
    const present = names.filter((name) => name in membersOf(grant)).join(" and ");
    if (!present) return `There is no ${names.join(" and no ")}.`;
    return broken(`The response has ${present}, for the scope ${show(grant.form.scope)}.`, {
      expected: "no such member",
      actual: present,
      cause,
      proof: [proofOf(grant, requestOf(grant), ...names)],
    });
  };
}

const noRefreshToken = without(["refresh_token"]);
const noExpiresInOrScope = without(
  ["expires_in", "scope"],
  "Revision 2026-07 allows them; use --draft txn-token=2026-07 if that is what it implements.",
);

/** A service may have names of its own for scopes, so only a token with some of those that were asked for shows a difference. */
function matchesToken(context: Context, grant: Grant): string {
  const { scope: stated, expires_in: lifetime } = membersOf(grant);
  const { claims } = grant.token;
  const life = (secondsOf(claims.exp) ?? Number.NaN) - (secondsOf(claims.iat) ?? grant.at);
  if (lifetime !== undefined && (typeof lifetime !== "number" || Math.abs(lifetime - life) > MAX_SKEW_SECONDS)) {
    const proof = [proofOf(grant, requestOf(grant), "expires_in", "exp")];
    context.warn("expires_in is not the token's lifetime in seconds.", {
      expected: String(life),
      actual: show(lifetime),
      proof,
    });
  }
  const [told, held] = [scopesOf(stated ?? grant.form.scope), purposeOf(claims)];
  const lost = told.filter((scope) => !held.includes(scope) && !SIGN_IN_SCOPES.includes(scope));
  if (!held[0] || !held.every((scope) => told.includes(scope)))
    skip("The token has other names for its scope than the request.");
  if (!lost[0])
    return stated === undefined
      ? "The token has the scope that was asked for."
      : "The response states the token's scope.";
  return broken(
    `The token lacks the scope ${lost.join(" ")}, and the response ${stated === undefined ? "does not say so" : "says that it has it"}.`,
    {
      expected: `scope ${show(held.join(" "))} in the response`,
      actual: stated === undefined ? "no scope" : show(stated),
      proof: [proofOf(grant, `a request for the scope ${show(grant.form.scope)}`, "scope")],
    },
  );
}

/** The answers to the usual request and to one for more scope, which a service may cut down. */
async function withLessScope(context: Context): Promise<Grant[]> {
  const service = await context.use(usualExchange);
  const more = [...widerScopesOf(context).slice(0, 1), madeUpScope(context)];
  const answers = await mapAll(context, more, (scope) =>
    exchange(context, service, { scope: `${scopeOf(context)} ${scope}` }),
  );
  return [service.first, ...answers.filter(isGrant)];
}

/** A service that shares its token endpoint may add a refresh token wherever it sees this scope. */
async function askForOfflineAccess(context: Context, service: Service): Promise<ServiceResponse | undefined> {
  const { accessToken: token, refreshToken } = (await orNothing(context.use(fullSignIn))) ?? {};
  if (service.source !== accessToken || !token || !refreshToken) return undefined;
  const ask = { subject: withToken(service.subject, token), scope: `${scopeOf(context)} offline_access` };
  return exchange(context, service, ask);
}

/** They judge the answer to the usual Txn-Token Request, whose form is in `exchange.ts`, and then every other. */
export const responseChecks: Check[] = [
  {
    id: "txn-token/response/txn-token",
    title: "A Txn-Token Request gets a Txn-Token, in access_token",
    requirements: ["txn-token:access-token-member", "txn-token:token-exchange"],
    async run(context) {
      const { first } = await context.use(negotiation);
      const { token, issued } = first;
      if (!token) {
        const jwt = decodeIfJwt(issued);
        broken("What the service issued is not a Txn-Token.", {
          expected: "a JWT with the typ and claims of a Txn-Token",
          actual: jwt
            ? `a JWT with typ ${show(jwt.header.typ)} and ${Object.keys(jwt.claims).join(", ")}`
            : "a token that is no JWT",
          cause: "The service seems to ignore requested_token_type, and to issue an ordinary access token.",
          proof: [proofOf(first, "a good request, and its answer", "access_token")],
        });
      }
      return inAccessToken(context, { ...first, token });
    },
    everyAnswer: forEveryGrant(inAccessToken),
  },
  {
    id: "txn-token/response/format",
    title: "Success is 200 with a JSON object",
    requirements: ["txn-token:success-format"],
    ...ofEveryGrant((_, grant) => {
      const { status, mediaType, json } = grant.reply;
      if (status === 200 && mediaType === "application/json" && json) return "200, application/json.";
      return broken("The response does not have the form that RFC 8693 gives it.", {
        expected: "200, application/json and an object",
        actual: `${status}, ${mediaType || "no Content-Type"}${json ? "" : " and no object"}`,
        proof: [proofOf(grant, requestOf(grant), "content-type")],
      });
    }),
  },
  {
    id: "txn-token/response/no-store",
    title: "The response may not be cached",
    requirements: ["txn-token:not-cached"],
    ...ofEveryGrant((_, grant) => {
      const value = grant.reply.header("cache-control");
      if (/(^|,)\s*no-store\s*(,|$)/i.test(value ?? "")) return `Cache-Control is ${show(value)}.`;
      return broken("A cache may keep the token.", {
        expected: "Cache-Control: no-store",
        actual: show(value),
        cause: foundNearby("cache-control", { "the headers": grant.reply.headers }),
        proof: [proofOf(grant, requestOf(grant), "cache-control")],
      });
    }),
  },
  {
    id: "txn-token/response/token-type",
    title: "token_type is N_A",
    requirements: ["txn-token:token-type-member"],
    ...ofEveryGrant((_, grant) => {
      const { token_type } = membersOf(grant);
      // RFC 8693 section 2.2.1: its case does not matter.
      if (typeof token_type === "string" && token_type.toUpperCase() === "N_A")
        return `token_type is ${show(token_type)}.`;
      return wrongMember(grant, "token_type", "token_type is not N_A.", '"N_A"');
    }),
  },
  {
    id: "txn-token/response/issued-token-type",
    title: "issued_token_type is the URN that ends in txn_token",
    requirements: ["txn-token:issued-token-type-member"],
    ...ofEveryGrant((context, grant) => {
      const { issued_token_type: type } = membersOf(grant);
      if (type === TXN_TOKEN_TYPE) return "issued_token_type is right.";
      if (type !== grant.form.requested_token_type)
        wrongMember(grant, "issued_token_type", "issued_token_type does not name a Txn-Token.", show(TXN_TOKEN_TYPE));
      context.warn(
        `issued_token_type is ${show(type)}: the misspelling that txn-token/request/token-type-urn reports.`,
        {
          proof: [proofOf(grant, requestOf(grant), "issued_token_type")],
        },
      );
      return "";
    }),
  },
  {
    id: "txn-token/response/no-refresh-token",
    title: "The response has no refresh_token",
    requirements: ["txn-token:no-refresh-token-member"],
    async run(context) {
      const service = await context.use(usualExchange);
      const seen = noRefreshToken(context, service.first);
      const offline = await askForOfflineAccess(context, service);
      return offline && isGrant(offline) ? noRefreshToken(context, offline) : seen;
    },
    everyAnswer: forEveryGrant(noRefreshToken),
  },
  {
    id: "txn-token/response/no-expires-in-or-scope",
    title: "The response has neither expires_in nor scope",
    requirements: ["txn-token:no-expires-in-or-scope-member"],
    run: async (context) =>
      judgeEach(context, await withLessScope(context), (grant) => noExpiresInOrScope(context, grant)),
    everyAnswer: forEveryGrant(noExpiresInOrScope),
  },
  {
    id: "txn-token/response/matches-token",
    title:
      "The response says so where the token has less scope than was asked for, and what it says of the token is true",
    requirements: ["txn-token:scope-stated"],
    run: async (context) => judgeEach(context, await withLessScope(context), (grant) => matchesToken(context, grant)),
    everyAnswer: forEveryGrant(matchesToken),
  },
];
