import type { JsonObject } from "../../../protocol/json.ts";
import { decodeJwt, nowInSeconds, unsignedJwt } from "../../../protocol/jwt.ts";
import { secretKey } from "../../../protocol/keys.ts";
import { callerActions } from "../../actors/revocation-caller.ts";
import { FLAWED_JWTS, type JwtCaller, type MakeJwt, revocationJwt } from "../../actors/revocation-jwt.ts";
import { type Fault, replace } from "../fault.ts";

function claims(changes: (caller: JwtCaller) => JsonObject): MakeJwt {
  return (caller) => revocationJwt(caller, changes(caller));
}

export const callerJwtFaults: Fault[] = [
  {
    id: "revocation/caller-jwt-unsigned",
    description: "The caller sends a JWT with alg none.",
    caughtBy: ["revocation/caller/jwt-algorithm"],
    since: "06",
    changes: [
      replace(callerActions, { makeJwt: async (caller) => unsignedJwt(decodeJwt(await revocationJwt(caller)).claims) }),
    ],
  },
  {
    id: "revocation/caller-jwt-mac",
    description: "The caller uses HS256.",
    caughtBy: ["revocation/caller/jwt-algorithm"],
    since: "06",
    changes: [
      replace(callerActions, { makeJwt: (caller) => revocationJwt({ ...caller, key: secretKey(caller.key.kid) }) }),
    ],
  },
  {
    id: "revocation/caller-jwt-bad-signature",
    description: "The caller changes the JWT after signing it.",
    caughtBy: ["revocation/caller/jwt-signature", "revocation/caller/jwt-usual-key"],
    since: "06",
    changes: [replace(callerActions, { makeJwt: FLAWED_JWTS["changed after signing"] })],
  },
  {
    id: "revocation/caller-jwt-client-as-iss",
    description: "The caller puts its client id in iss, as RFC 7523 clients do.",
    caughtBy: ["revocation/caller/jwt-iss"],
    since: "06",
    changes: [replace(callerActions, { makeJwt: claims(({ clientId }) => ({ iss: clientId })) })],
  },
  {
    id: "revocation/caller-jwt-slash-in-iss",
    description: "The caller adds a slash to iss.",
    caughtBy: ["revocation/caller/jwt-iss"],
    since: "06",
    changes: [replace(callerActions, { makeJwt: claims(({ issuer }) => ({ iss: `${issuer}/` })) })],
  },
  {
    id: "revocation/caller-jwt-without-sub",
    description: "The caller leaves out sub.",
    caughtBy: ["revocation/caller/jwt-sub"],
    since: "06",
    changes: [replace(callerActions, { makeJwt: FLAWED_JWTS["without sub"] })],
  },
  {
    id: "revocation/caller-jwt-origin-as-aud",
    description: "The caller puts the server's origin in aud.",
    caughtBy: ["revocation/caller/jwt-aud"],
    since: "06",
    changes: [replace(callerActions, { makeJwt: FLAWED_JWTS["with the start of the endpoint's URL as aud"] })],
  },
  {
    id: "revocation/caller-jwt-further-aud",
    description: "The caller's JWT names another audience beside the endpoint.",
    caughtBy: ["revocation/caller/jwt-aud"],
    since: "06",
    changes: [replace(callerActions, { makeJwt: claims(({ endpoint, issuer }) => ({ aud: [endpoint, issuer] })) })],
  },
  {
    id: "revocation/caller-jwt-query-in-aud",
    description: "The caller keeps the endpoint's query in aud.",
    caughtBy: ["revocation/caller/jwt-aud-without-query"],
    since: "06",
    changes: [replace(callerActions, { makeJwt: claims(({ endpoint }) => ({ aud: endpoint })) })],
  },
  {
    id: "revocation/caller-jwt-without-jti",
    description: "The caller leaves out jti.",
    caughtBy: ["revocation/caller/jwt-jti"],
    since: "06",
    changes: [replace(callerActions, { makeJwt: FLAWED_JWTS["without jti"] })],
  },
  {
    id: "revocation/caller-jwt-fixed-jti",
    description: "The caller uses one jti for every request.",
    caughtBy: ["revocation/caller/jwt-jti"],
    since: "06",
    changes: [replace(callerActions, { makeJwt: claims(({ clientId }) => ({ jti: clientId })) })],
  },
  {
    id: "revocation/caller-jwt-iat-in-milliseconds",
    description: "The caller gives iat in milliseconds.",
    caughtBy: ["revocation/caller/jwt-iat"],
    since: "06",
    changes: [replace(callerActions, { makeJwt: claims(() => ({ iat: Date.now() })) })],
  },
  {
    id: "revocation/caller-jwt-without-exp",
    description: "The caller leaves out exp.",
    caughtBy: ["revocation/caller/jwt-exp"],
    since: "06",
    changes: [replace(callerActions, { makeJwt: FLAWED_JWTS["without exp"] })],
  },
  {
    id: "revocation/caller-jwt-duration-as-exp",
    description: "The caller gives exp as a duration.",
    caughtBy: ["revocation/caller/jwt-exp"],
    since: "06",
    changes: [replace(callerActions, { makeJwt: claims(() => ({ exp: 300 })) })],
  },
  {
    id: "revocation/caller-jwt-long-lived",
    description: "The caller makes its JWT last an hour.",
    caughtBy: ["revocation/caller/jwt-lifetime"],
    since: "06",
    changes: [replace(callerActions, { makeJwt: claims(() => ({ exp: nowInSeconds() + 3600 })) })],
  },
];
