import { createPublicKey } from "node:crypto";
import type { JsonObject } from "../../protocol/json.ts";
import { nowInSeconds, signJwt, unsignedJwt } from "../../protocol/jwt.ts";
import { publicJwk, type SigningKey, secretKey } from "../../protocol/keys.ts";
import { REVOCATION_JWT_TYPE, revocationAudience, revocationClaims } from "../../protocol/revocation.ts";
import { toBase64url } from "../../protocol/text.ts";
import { mockKey } from "../net/mock-keys.ts";

/** An IdP as the caller of one endpoint. */
export interface JwtCaller {
  issuer: string;
  clientId: string;
  key: SigningKey;
  endpoint: string;
  typ?: string;
}

export type MakeJwt = (caller: JwtCaller) => Promise<string>;

/** Far past any leeway that a server may allow for clocks. */
const LONG_AGO = 600;

function claimsOf({ issuer, clientId, endpoint }: JwtCaller): JsonObject {
  return revocationClaims(issuer, clientId, endpoint);
}

/** The JWT of section 3.5. A change to `undefined` drops the claim. */
export function revocationJwt(caller: JwtCaller, changes: JsonObject = {}, header: JsonObject = {}): Promise<string> {
  return signJwt({ ...claimsOf(caller), ...changes }, caller.key, {
    typ: caller.typ ?? REVOCATION_JWT_TYPE,
    ...header,
  });
}

function withClaims(changes: (caller: JwtCaller, audience: string) => JsonObject): MakeJwt {
  return (caller) => revocationJwt(caller, changes(caller, revocationAudience(caller.endpoint)));
}

async function strangerLike({ key }: JwtCaller): Promise<SigningKey> {
  return { ...(await mockKey("stranger", key.alg.startsWith("ES") ? "ES256" : "RS256")), kid: key.kid };
}

function macWith(secret: (key: SigningKey) => string): MakeJwt {
  return (caller) => revocationJwt({ ...caller, key: secretKey(secret(caller.key), caller.key.kid) });
}

/** JWTs that are each wrong in one way. */
export const FLAWED_JWTS = {
  "without iss": withClaims(() => ({ iss: undefined })),
  "without sub": withClaims(() => ({ sub: undefined })),
  "without aud": withClaims(() => ({ aud: undefined })),
  "without jti": withClaims(() => ({ jti: undefined })),
  "without iat": withClaims(() => ({ iat: undefined })),
  "without exp": withClaims(() => ({ exp: undefined })),
  "with an array as iss": withClaims(({ issuer }) => ({ iss: [issuer] })),
  "with an object as sub": withClaims(({ clientId }) => ({ sub: { id: clientId } })),
  "with an object as aud": withClaims((_, audience) => ({ aud: { [audience]: true } })),
  "with an array as jti": withClaims(() => ({ jti: [crypto.randomUUID()] })),
  "with a word as iat": withClaims(() => ({ iat: "now" })),
  "with a word as exp": withClaims(() => ({ exp: "never" })),
  "with an unknown iss": withClaims(() => ({ iss: "https://unknown-idp.example.test" })),
  "with a longer path in iss": withClaims(({ issuer }) => ({ iss: `${issuer.replace(/\/$/, "")}/unknown-tenant` })),
  "with an unknown sub": withClaims(() => ({ sub: "unknown-integration" })),
  "with another server as aud": withClaims((_, audience) => ({
    aud: `https://other.example.test${new URL(audience).pathname}`,
  })),
  "with the start of the endpoint's URL as aud": withClaims((_, audience) => ({
    aud: new URL(audience).pathname === "/" ? audience.replace(/.\/?$/, "") : new URL(audience).origin,
  })),
  "with a longer path in aud": withClaims((_, audience) => ({ aud: `${audience}-other` })),
  "with a query in aud": withClaims((_, audience) => ({ aud: `${audience}?tenant=1` })),
  "with a fragment in aud": withClaims((_, audience) => ({ aud: `${audience}#1` })),
  "that has expired": withClaims(() => ({ iat: nowInSeconds() - LONG_AGO - 300, exp: nowInSeconds() - LONG_AGO })),
  "that has expired, with a fresh iat": withClaims(() => ({ exp: nowInSeconds() - LONG_AGO })),
  "with alg none": async (caller) =>
    unsignedJwt(claimsOf(caller), { typ: caller.typ ?? REVOCATION_JWT_TYPE, kid: caller.key.kid }),
  "with a MAC under the public key in PEM": macWith(({ key }) =>
    String(createPublicKey(key).export({ format: "pem", type: "spki" })),
  ),
  "with a MAC under the public JWK": macWith((key) => JSON.stringify(publicJwk(key))),
  "signed by a stranger's key": async (caller) => revocationJwt({ ...caller, key: await strangerLike(caller) }),
  "signed by a key that its own header carries": async (caller) => {
    const key = { ...(await strangerLike(caller)), kid: "stranger" };
    return revocationJwt({ ...caller, key }, {}, { jwk: publicJwk(key) });
  },
  "changed after signing": async (caller) => {
    const [header, , signature] = (await revocationJwt(caller)).split(".");
    return `${header}.${toBase64url(JSON.stringify(claimsOf(caller)))}.${signature}`;
  },
} satisfies Record<string, MakeJwt>;

export type Flaw = keyof typeof FLAWED_JWTS;
