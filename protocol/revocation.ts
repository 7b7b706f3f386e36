import { randomUUID } from "node:crypto";
import { traitsByRevision } from "./draft.ts";
import { DRAFTS, type Revision } from "./drafts.ts";
import type { JsonObject } from "./json.ts";
import { nowInSeconds } from "./jwt.ts";

export interface Traits {
  /** The caller should authenticate by the JWT of section 3.5. */
  signedJwt: boolean;
  /** The server may send an event when a revocation is complete. */
  events: boolean;
  /** The prose calls the body's member `subject`, and the examples call it `sub_id`. */
  subjectInProse: boolean;
}

export const REVOCATION_TRAITS = traitsByRevision<Revision<"revocation">, Traits>(
  DRAFTS.revocation,
  { signedJwt: false, events: false, subjectInProse: true },
  { "06": { signedJwt: true, events: true, subjectInProse: false } },
);

/** The draft sets no `typ`, but some receivers expect this one. */
export const REVOCATION_JWT_TYPE = "global-token-revocation+jwt";

/** Section 3.5 of revision 06 recommends five minutes. */
export const REVOCATION_JWT_LIFETIME = 300;

export const SESSION_REVOKED = "https://schemas.openid.net/secevent/caep/event-type/session-revoked";
export const SET_TYPE = "secevent+jwt";

/** Section 3.5: `aud` is the endpoint's URL without its query or fragment. */
export function revocationAudience(endpoint: string): string {
  return endpoint.replace(/[?#].*/s, "");
}

export function revocationClaims(issuer: string, caller: string, endpoint: string): JsonObject {
  const iat = nowInSeconds();
  const aud = revocationAudience(endpoint);
  return { iss: issuer, sub: caller, aud, jti: randomUUID(), iat, exp: iat + REVOCATION_JWT_LIFETIME };
}
