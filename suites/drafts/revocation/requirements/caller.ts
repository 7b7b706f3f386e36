import { entries, type LedgerEntry } from "../../../kit/index.ts";

function ofJwt(level: LedgerEntry["level"], text: string): LedgerEntry {
  return { level, text, where: { section: "3.5", since: "06" } };
}

/** What binds the party that asks for revocation. */
export const callerRequirements = entries("caller", {
  "revocation:caller-uses-endpoint": {
    level: "MUST",
    reading: true,
    text: "The request goes to the server's revocation endpoint, which its metadata gives as global_token_revocation_endpoint.",
    where: { section: "3.1" },
  },
  "revocation:caller-inserts-well-known": {
    level: "MUST",
    text: "Metadata is asked for with the well-known segment between the issuer's host and its path.",
    where: { section: "RFC 8414 3.1" },
  },
  "revocation:caller-compares-issuer": {
    level: "MUST",
    text: "Metadata that names another issuer than the one it was fetched for is not used.",
    where: { section: "RFC 8414 3.3" },
  },
  "revocation:caller-knows-method-otherwise": {
    level: "MUST",
    text: "Where the metadata lists no authentication methods for the endpoint, the caller learns them some other way.",
    where: { section: { "03": "5", "06": "6" } },
  },
  "revocation:caller-uses-tls": {
    level: "MUST",
    text: "A bearer credential is sent only over TLS, to a server whose certificate has been validated.",
    where: { section: "RFC 6750 5.3" },
  },
  "revocation:caller-avoids-plain-http": {
    level: "SHOULD",
    reading: true,
    text: "The caller sends nothing to an http endpoint. The mock is on loopback, where an exception does no harm, so this is held as a SHOULD.",
    where: { section: "RFC 6750 5.3" },
  },
  "revocation:caller-posts-json": {
    level: "MUST",
    reading: true,
    text: "The request is a POST with a body of the type application/json.",
    where: { section: "3.2" },
  },
  "revocation:caller-sends-sub-id": {
    level: "MUST",
    reading: true,
    text: "The body is an object whose one member is sub_id. In 03, whose prose still says subject, either name will do.",
    where: { section: "3.2" },
  },
  "revocation:caller-identifies-subject": {
    level: "MUST",
    reading: true,
    text: "sub_id is a subject identifier of RFC 9493 for the user whose tokens are to be revoked.",
    where: { section: "3.2" },
  },
  "revocation:caller-authenticates": {
    level: "MUST",
    text: "The caller authenticates every request.",
    where: { section: "3.2" },
  },
  "revocation:caller-reads-status": {
    level: "MUST",
    reading: true,
    text: "The status code gives the outcome: 204 is success, and an error code is not.",
    where: { section: "3.4" },
  },
  "revocation:caller-prefers-jwt": {
    level: "SHOULD",
    text: "The caller authenticates with a private key JWT.",
    where: { section: "3.2", since: "06" },
  },
  "revocation:caller-jwt-as-bearer": {
    ...ofJwt("MUST", "The JWT goes in Authorization, as a Bearer token."),
    reading: true,
  },
  "revocation:caller-jwt-iss": ofJwt(
    "MUST",
    "The JWT has iss: the IdP's issuer identifier, the same as in its ID tokens.",
  ),
  "revocation:caller-jwt-sub": ofJwt("MUST", "The JWT has sub, which identifies the caller within the IdP."),
  "revocation:caller-jwt-aud": ofJwt(
    "MUST",
    "The JWT has aud: the endpoint's URL exactly, less any query or fragment.",
  ),
  "revocation:caller-jwt-jti": ofJwt("MUST", "The JWT has a jti that no other JWT has."),
  "revocation:caller-jwt-iat": ofJwt("MUST", "The JWT has iat, the time at which it was made."),
  "revocation:caller-jwt-exp": ofJwt("MUST", "The JWT has exp, the time at which it expires."),
  "revocation:caller-jwt-short-lived": ofJwt(
    "SHOULD",
    "The JWT is short-lived. Five minutes is the recommended window.",
  ),
  "revocation:caller-jwt-signed": ofJwt("MUST", "The JWT is signed, with an asymmetric algorithm."),
  "revocation:caller-jwt-usual-key": ofJwt(
    "SHOULD",
    "The JWT is signed by the key that signs the IdP's ID tokens or SAML assertions.",
  ),
  "revocation:caller-separates-credentials": {
    level: "SHOULD",
    text: "Each integration has credentials of its own, so narrow that their receiver can use them nowhere else.",
    where: { section: { "03": "6.3", "06": "7.3" } },
    untestable:
      "One receiver cannot see what the caller holds for others, or where else a token works. For a JWT, the checks of aud show that it is bound to one endpoint.",
  },
});
