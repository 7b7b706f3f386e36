import { createHash, randomUUID } from "node:crypto";
import { ifWellFormed } from "./errors.ts";
import { isObject, isText, type JsonObject } from "./json.ts";
import { decodeIfJwt, hasType, isMac, isNumericDate, isSignedBy, nowInSeconds, signJwt } from "./jwt.ts";
import { keysOfJwks, type SigningKey, thumbprint, verificationKey } from "./keys.ts";

const PROOF_TYP = "dpop+jwt";
export const PROOF_LIFETIME = 60;

/** The request that a proof is for. */
export interface ProofSubject {
  method: string;
  url: string;
  accessToken?: string;
}

/** RFC 9449 section 4.2. */
function claimsFor({ method, url, accessToken }: ProofSubject): JsonObject {
  const { origin, pathname } = new URL(url);
  const ath = accessToken && createHash("sha256").update(accessToken).digest("base64url");
  return { htm: method, htu: origin + pathname, ath };
}

export function dpopProof(key: SigningKey, subject: ProofSubject, nonce?: string): Promise<string> {
  const jwk = verificationKey(key).key.export({ format: "jwk" });
  const claims = { jti: randomUUID(), iat: nowInSeconds(), ...claimsFor(subject), nonce };
  return signJwt(claims, key, { typ: PROOF_TYP, jwk, kid: undefined });
}

export interface Proof {
  /** The thumbprint of its key. */
  jkt: string;
  jti: string;
  nonce: unknown;
}

/** RFC 9449 section 4.3, but for the nonce and replay, which need the server's memory. */
export async function verifiedProof(proof: string | null, subject: ProofSubject): Promise<Proof | undefined> {
  const jwt = decodeIfJwt(proof);
  const jwk = jwt?.header.jwk;
  if (!jwt || !hasType(jwt.header, PROOF_TYP) || isMac(jwt.header.alg) || !isObject(jwk)) return undefined;
  const [key] = ifWellFormed(() => keysOfJwks(jwk)) ?? [];
  const { jti, iat, nonce } = jwt.claims;
  const isFresh = isNumericDate(iat) && Math.abs(nowInSeconds() - iat) <= PROOF_LIFETIME;
  const fits = Object.entries(claimsFor(subject)).every(([name, value]) => jwt.claims[name] === value);
  if (key?.key.type !== "public" || !isText(jti) || !isFresh || !fits) return undefined;
  return (await isSignedBy(jwt, [key])) ? { jkt: thumbprint(key.key), jti, nonce } : undefined;
}
