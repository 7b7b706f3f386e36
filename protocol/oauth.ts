import { createHash, randomBytes, randomUUID } from "node:crypto";
import { nowInSeconds, signJwt } from "./jwt.ts";
import type { SigningKey } from "./keys.ts";

export const JWT_BEARER_ASSERTION = "urn:ietf:params:oauth:client-assertion-type:jwt-bearer";

/** An unguessable value. Never seeded: a repeated run must not look like a replay. */
export function randomToken(): string {
  return randomBytes(24).toString("base64url");
}

/** RFC 7636, method S256. */
export function pkceChallenge(verifier: string): string {
  return createHash("sha256").update(verifier).digest("base64url");
}

export function newPkce(): { verifier: string; challenge: string } {
  const verifier = randomBytes(32).toString("base64url");
  return { verifier, challenge: pkceChallenge(verifier) };
}

export function scopesOf(scope: unknown): string[] {
  return typeof scope === "string" ? scope.split(" ").filter(Boolean) : [];
}

/** RFC 7523: the JWT of `private_key_jwt`. */
export function clientAssertion(clientId: string, audience: string, key: SigningKey): Promise<string> {
  const iat = nowInSeconds();
  return signJwt({ iss: clientId, sub: clientId, aud: audience, jti: randomUUID(), iat, exp: iat + 60 }, key);
}

/** The URL with these query parameters added; `undefined` ones are left out. */
export function withQuery(url: string, parameters: Record<string, string | undefined | null>): string {
  const result = new URL(url);
  for (const [name, value] of Object.entries(parameters)) {
    if (typeof value === "string") result.searchParams.set(name, value);
  }
  return result.href;
}

/** RFC 8628 section 3.4. */
export const DEVICE_GRANT = "urn:ietf:params:oauth:grant-type:device_code";
