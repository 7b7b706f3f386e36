import { asList, isText, type JsonObject } from "../../../protocol/json.ts";
import { decodeIfJwt, isNumericDate, isSignedBy, type Jwt } from "../../../protocol/jwt.ts";
import type { VerificationKey } from "../../../protocol/keys.ts";
import type { TokenService } from "./model.ts";
import { invalidRequest } from "./request.ts";

export function readJwt(token: string): Jwt {
  const jwt = decodeIfJwt(token);
  if (!jwt) throw invalidRequest("subject_token is not a JWT");
  return jwt;
}

export async function requireSignature(jwt: Jwt, key: VerificationKey | undefined): Promise<void> {
  if (!key || !(await isSignedBy(jwt, [key]))) throw invalidRequest("subject_token has no signature by a trusted key");
}

/** Section 6. */
export function requireUnexpired({ exp }: JsonObject): void {
  if (!isNumericDate(exp) || exp <= Date.now() / 1000) throw invalidRequest("subject_token has expired, or has no exp");
}

/** RFC 7519 section 4.1.5. */
export function requireStarted({ nbf }: JsonObject): void {
  if (nbf !== undefined && (!isNumericDate(nbf) || nbf > Date.now() / 1000))
    throw invalidRequest("subject_token is not valid yet");
}

export function requireOwnAudience({ server }: TokenService, { aud }: JsonObject): void {
  if (!asList(aud).includes(server.issuer)) throw invalidRequest(`the aud of subject_token must be ${server.issuer}`);
}

export function requireSub({ sub }: JsonObject): string {
  if (!isText(sub)) throw invalidRequest("subject_token has no sub");
  return sub;
}
