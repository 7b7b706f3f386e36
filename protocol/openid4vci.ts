import { insertWellKnown } from "./well-known.ts";

/** Names of OpenID for Verifiable Credential Issuance 1.0. */
export const PRE_AUTHORIZED_GRANT = "urn:ietf:params:oauth:grant-type:pre-authorized_code";
export const KEY_PROOF_TYPE = "openid4vci-proof+jwt";
export const SD_JWT_VC = "dc+sd-jwt";
export const MDOC = "mso_mdoc";

/** Section 12.2.2, and then where the drafts before 1.0 had it. */
export function credentialIssuerLocations(issuer: string): string[] {
  const suffix = "openid-credential-issuer";
  return [...new Set([insertWellKnown(issuer, suffix), `${issuer.replace(/\/$/, "")}/.well-known/${suffix}`])];
}
