import { createPublicKey, randomUUID } from "node:crypto";
import { type JwtCaller, revocationJwt } from "../../../../mocks/actors/revocation-jwt.ts";
import { isText, type JsonObject } from "../../../../protocol/json.ts";
import { nowInSeconds } from "../../../../protocol/jwt.ts";
import { publicJwk, secretKey } from "../../../../protocol/keys.ts";
import { revocationAudience } from "../../../../protocol/revocation.ts";
import {
  BAD_SIGNATURES,
  blocked,
  broken,
  type Check,
  type Context,
  expectRefused,
  type Forgery,
  needsExtra,
  UNSIGNED,
} from "../../../kit/index.ts";
import { optionalEndpoint } from "../../../kit/oauth.ts";
import { type Authentication, bearer, jwtCaller } from "../drivers/server/credential.ts";
import { SERVER } from "../drivers/server/refusal.ts";
import { effectiveRevocation, takeAccount } from "../drivers/server.ts";

const ANY_TOKEN = "revocation/auth/wrong-credential";

/**
 * Good revocation requests but for their bearer token. A good one is a JWT signed by the IdP, with its iss, the caller as
 * sub, the endpoint as aud, a fresh jti and iat, and an exp five minutes on. A case replaces claims; `undefined` drops one.
 */
function refusesJwts(
  statuses: number[],
  cases: (caller: JwtCaller, context: Context) => Record<string, JsonObject>,
): Check["run"] {
  return (context) => {
    const caller = jwtCaller(context);
    const requests = Object.entries(cases(caller, context)).map(([how, claims]) => {
      const authenticate = async (): Promise<Authentication> => bearer(await revocationJwt(caller, claims));
      return { what: `a JWT ${how}`, statuses, marks: Object.keys(claims), authenticate };
    });
    return expectRefused(context, SERVER, requests);
  };
}

/** The same with good claims, and a signature that is not the IdP's. */
function refusesForged(statuses: number[], forgeries: (caller: JwtCaller) => Forgery[]): Check["run"] {
  return (context) => {
    const caller = jwtCaller(context);
    const requests = forgeries(caller).map(([how, forge]) => {
      const authenticate = async (): Promise<Authentication> => bearer(await forge(await revocationJwt(caller)));
      return { what: `a JWT ${how}`, statuses, marks: ["authorization"], authenticate };
    });
    return expectRefused(context, SERVER, requests);
  };
}

async function expectAlgorithmAccepted(context: Context, alg: string): Promise<string> {
  const caller = jwtCaller(context);
  const key = [caller.key, context.target.settings.idp?.secondKey].find((known) => known?.alg === alg);
  if (!key) needsExtra("idp.secondKey", `an ${alg} key that the server knows`);
  const accepted = "It was accepted, and had its effect.";
  await effectiveRevocation(context);
  if (key === caller.key) return accepted;
  const account = await takeAccount(context);
  const authenticate = async (): Promise<Authentication> => bearer(await revocationJwt({ ...caller, key }));
  const { reply, survivors } = await account.tryVariation({ authenticate });
  if (!survivors[0]) return accepted;
  const proof = account.proofOf(survivors, `a JWT signed with ${alg}`, "alg");
  await account.freshControl();
  return broken(`The server does not act on a JWT signed with ${alg}.`, {
    expected: "204",
    actual: reply.summary,
    cause: "It may take one algorithm only, or may not have this key.",
    proof,
  });
}

export const jwtChecks: Check[] = [
  {
    id: "revocation/jwt/malformed-iss",
    title: "A JWT whose iss is missing or mistyped is refused",
    requirements: ["revocation:jwt-claims", "revocation:error-codes"],
    since: "06",
    explainedBy: [ANY_TOKEN],
    run: refusesJwts([401, 400], ({ issuer }) => ({
      "without iss": { iss: undefined },
      "with an array as iss": { iss: [issuer] },
    })),
  },
  {
    id: "revocation/jwt/malformed-sub",
    title: "A JWT whose sub is missing or mistyped is refused",
    requirements: ["revocation:jwt-claims", "revocation:error-codes"],
    since: "06",
    explainedBy: [ANY_TOKEN],
    run: refusesJwts([401, 400], ({ clientId }) => ({
      "without sub": { sub: undefined },
      "with an object as sub": { sub: { id: clientId } },
    })),
  },
  {
    id: "revocation/jwt/malformed-aud",
    title: "A JWT whose aud is missing or mistyped is refused",
    requirements: ["revocation:jwt-claims", "revocation:error-codes"],
    since: "06",
    explainedBy: [ANY_TOKEN],
    run: refusesJwts([401, 400], ({ endpoint }) => ({
      "without aud": { aud: undefined },
      "with an object as aud": { aud: { [endpoint]: true } },
    })),
  },
  {
    id: "revocation/jwt/malformed-jti",
    title: "A JWT whose jti is missing or mistyped is refused",
    requirements: ["revocation:jwt-claims", "revocation:error-codes"],
    since: "06",
    explainedBy: [ANY_TOKEN],
    run: refusesJwts([401, 400], () => ({
      "without jti": { jti: undefined },
      "with an array as jti": { jti: [randomUUID()] },
    })),
  },
  {
    id: "revocation/jwt/malformed-iat",
    title: "A JWT whose iat is missing or mistyped is refused",
    requirements: ["revocation:jwt-claims", "revocation:error-codes"],
    since: "06",
    explainedBy: [ANY_TOKEN],
    run: refusesJwts([401, 400], () => ({
      "without iat": { iat: undefined },
      "with a word as iat": { iat: "now" },
    })),
  },
  {
    id: "revocation/jwt/malformed-exp",
    title: "A JWT whose exp is missing or mistyped is refused",
    requirements: ["revocation:jwt-claims", "revocation:error-codes"],
    since: "06",
    explainedBy: [ANY_TOKEN],
    run: refusesJwts([401, 400], () => ({
      "without exp": { exp: undefined },
      "with a word as exp": { exp: "never" },
    })),
  },
  {
    id: "revocation/jwt/unknown-issuer",
    title: "A JWT of an unknown issuer is refused",
    requirements: ["revocation:jwt-issuer", "revocation:error-codes"],
    since: "06",
    explainedBy: [ANY_TOKEN],
    run: refusesJwts([401, 403], ({ issuer }) => ({
      "with an unknown iss": { iss: "https://unknown-idp.example.test" },
      "with a longer path in iss": { iss: `${issuer.replace(/\/$/, "")}/unknown-tenant` },
    })),
  },
  {
    id: "revocation/jwt/unknown-caller",
    title: "A JWT of another integration is refused",
    requirements: ["revocation:narrow-credential", "revocation:error-codes"],
    since: "06",
    explainedBy: [ANY_TOKEN],
    run: refusesJwts([401, 403], () => ({ "with an unknown sub": { sub: "unknown-integration" } })),
  },
  {
    id: "revocation/jwt/wrong-audience",
    title: "A JWT whose aud is not exactly the endpoint is refused",
    requirements: ["revocation:jwt-audience", "revocation:error-codes"],
    since: "06",
    explainedBy: [ANY_TOKEN],
    run: refusesJwts([401, 403], ({ endpoint }, context) => {
      const aud = revocationAudience(endpoint);
      const { origin, pathname } = new URL(aud);
      // A server may reuse its check of client assertions, for which these two are the right audiences.
      const ofAssertions = Object.entries({
        "the server's issuer": context.issuer.metadata?.issuer ?? context.target.settings.issuer,
        "the token endpoint": optionalEndpoint(context, "token"),
      }).filter(([, other]) => isText(other) && other !== aud && other !== origin);
      return {
        "with another server as aud": { aud: `https://other.example.test${pathname}` },
        "with the start of the endpoint's URL as aud": { aud: pathname === "/" ? aud.replace(/.\/?$/, "") : origin },
        "with a longer path in aud": { aud: `${aud}-other` },
        "with a query in aud": { aud: `${aud}?tenant=1` },
        "with a fragment in aud": { aud: `${aud}#1` },
        ...Object.fromEntries(ofAssertions.map(([name, other]) => [`with ${name} as aud`, { aud: other }])),
      };
    }),
  },
  {
    id: "revocation/jwt/expired",
    title: "An expired JWT is refused",
    requirements: ["revocation:jwt-expiry", "revocation:error-codes"],
    since: "06",
    explainedBy: [ANY_TOKEN],
    run: refusesJwts([401], (_, { http }) => {
      if (http.skew) blocked(http.skew);
      // Far past any leeway that a server may allow for clocks.
      const exp = nowInSeconds() - 600;
      return { "that has expired": { exp, iat: exp - 300 }, "that has expired, with a fresh iat": { exp } };
    }),
  },
  {
    id: "revocation/jwt/not-yet-valid",
    title: "A JWT is refused before its nbf",
    requirements: ["revocation:jwt-not-before"],
    since: "06",
    explainedBy: ["revocation/jwt/expired", ANY_TOKEN],
    run: refusesJwts([401], (_, { http }) => {
      if (http.skew) blocked(http.skew);
      return { "whose nbf is an hour on": { nbf: nowInSeconds() + 3600 } };
    }),
  },
  {
    id: "revocation/jwt/forged",
    title: "A JWT that the IdP did not sign is refused",
    requirements: ["revocation:jwt-signature", "revocation:error-codes"],
    since: "06",
    explainedBy: [ANY_TOKEN],
    run: refusesForged([401], () => BAD_SIGNATURES),
  },
  {
    id: "revocation/jwt/unsigned",
    title: "An unsigned JWT is refused",
    requirements: ["revocation:jwt-signature", "revocation:error-codes"],
    since: "06",
    explainedBy: ["revocation/jwt/forged", ANY_TOKEN],
    run: refusesForged([401, 400], () => [UNSIGNED]),
  },
  {
    id: "revocation/jwt/mac",
    title: "A JWT with a MAC is refused",
    requirements: ["revocation:jwt-asymmetric", "revocation:error-codes"],
    since: "06",
    explainedBy: ["revocation/jwt/forged", ANY_TOKEN],
    run: refusesForged([401, 400], (caller) => {
      const { key, kid } = caller.key;
      const macUnder = (secret: string) => (): Promise<string> =>
        revocationJwt({ ...caller, key: secretKey(secret, kid) });
      return [
        [
          "with a MAC under the public key in PEM",
          macUnder(String(createPublicKey(key).export({ format: "pem", type: "spki" }))),
        ],
        ["with a MAC under the public JWK", macUnder(JSON.stringify(publicJwk(caller.key)))],
      ];
    }),
  },
  {
    id: "revocation/jwt/rs256",
    title: "A JWT signed with RS256 is accepted",
    requirements: ["revocation:jwt-published-keys"],
    run: (context) => expectAlgorithmAccepted(context, "RS256"),
  },
  {
    id: "revocation/jwt/es256",
    title: "A JWT signed with ES256 is accepted",
    requirements: ["revocation:jwt-published-keys"],
    run: (context) => expectAlgorithmAccepted(context, "ES256"),
  },
];
