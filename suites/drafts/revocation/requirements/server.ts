import { entries } from "../../../kit/index.ts";

/**
 * What binds the server. The draft says that its error codes "can be used", so each refusal is a MUST not to act, and
 * the code that goes with it is a SHOULD.
 */
export const serverRequirements = entries("authorization server", {
  "revocation:https": {
    level: "MUST",
    where: { section: "3.1" },
    text: "The endpoint's URL has the https scheme.",
  },
  "revocation:post-json": {
    level: "MUST",
    reading: true,
    where: { section: "3.1" },
    text: "The endpoint takes a POST whose body is application/json.",
  },
  "revocation:only-post-json": {
    level: "SHOULD",
    reading: true,
    where: { section: "3.1" },
    text: "A request with another method or media type signs nobody out.",
  },
  "revocation:advertised": {
    level: "SHOULD",
    where: { section: "3.1" },
    text: "A server that has RFC 8414 metadata names the endpoint in it.",
  },
  "revocation:metadata-endpoint": {
    level: "MUST",
    reading: true,
    where: { section: { "03": "5", "06": "6" } },
    text: "global_token_revocation_endpoint holds a URL.",
  },
  "revocation:metadata-auth-methods": {
    level: "MUST",
    reading: true,
    where: { section: { "03": "5", "06": "6" } },
    text: "global_token_revocation_endpoint_auth_methods_supported, if present, is an array of method names.",
  },
  "revocation:subject-identifier": {
    level: "MUST",
    reading: true,
    where: { section: "3.2" },
    text: "The user is the one whom the RFC 9493 subject identifier in sub_id names.",
  },
  "revocation:authenticated": {
    level: "MUST",
    where: { section: "3.2" },
    text: "Only an authenticated request is acted on.",
  },
  "revocation:authorized": {
    level: "MUST",
    reading: true,
    where: { section: "3.3" },
    text: "Only a request that the caller is authorized to make is acted on.",
  },
  "revocation:valid-user": {
    level: "MUST",
    reading: true,
    where: { section: "3.3" },
    text: "A request that names no known user is not acted on, and gets no success.",
  },
  "revocation:only-that-user": {
    level: "MUST",
    reading: true,
    where: { section: "3" },
    text: "A request revokes the tokens of its subject, and nobody else's.",
  },
  "revocation:refresh-tokens": {
    level: "MUST",
    where: { section: "3.3" },
    text: "Every active refresh token of the user is revoked, offline_access ones too.",
  },
  "revocation:invalid-grant": {
    level: "SHOULD",
    reading: true,
    where: { section: "RFC 6749 5.2" },
    text: "A revoked refresh token gets 400 with the error invalid_grant.",
  },
  "revocation:every-client": {
    level: "MUST",
    where: { section: "3.3" },
    text: "Refresh tokens are revoked whichever client holds them.",
  },
  "revocation:access-tokens": {
    level: "SHOULD",
    where: { section: "3.3" },
    text: "Every access token of the user is invalidated.",
  },
  "revocation:reauthentication": {
    level: "MUST",
    where: { section: "3.3" },
    text: "No new access token or refresh token is issued until the user has authenticated again.",
  },
  "revocation:app-session": {
    level: "SHOULD",
    reading: true,
    text: "The user's session at an application ends too, although it gives no token.",
    where: { section: "3.3" },
  },
  "revocation:fresh-sign-in": {
    level: "SHOULD",
    reading: true,
    where: { section: "3.3" },
    text: "A user who has authenticated again gets tokens that work.",
  },
  "revocation:success": {
    level: "MUST",
    reading: true,
    where: { section: "3.4.1" },
    text: "Success is a 204, and means that revocation has begun.",
  },
  "revocation:no-false-success": {
    level: "MUST",
    reading: true,
    where: { section: "3.4.1" },
    text: "Success is not reported for a user whom the server cannot sign out.",
  },
  "revocation:error-codes": {
    level: "SHOULD",
    reading: true,
    where: { section: "3.4.2" },
    text: "A refusal is 400 if malformed, 401 if not authenticated, 403 if not authorized, 404 for an unknown user, and 422 if the user cannot be signed out.",
  },
  "revocation:jwt-signature": {
    level: "MUST",
    where: { section: "3.5", since: "06" },
    text: "The JWT's signature is validated.",
  },
  "revocation:jwt-issuer": {
    level: "MUST",
    text: "The JWT's iss is the IdP whose key signed it, compared as a plain string.",
    where: { section: "RFC 7523 3", since: "06" },
  },
  "revocation:jwt-asymmetric": {
    level: "MUST",
    reading: true,
    where: { section: "3.5", since: "06" },
    text: "Only a JWT signed with an asymmetric algorithm is taken.",
  },
  "revocation:jwt-claims": {
    level: "MUST",
    where: { section: "3.5", since: "06" },
    text: "The JWT is checked for well-formed iss, sub, aud, jti, iat and exp.",
  },
  "revocation:jwt-audience": {
    level: "MUST",
    where: { section: "3.5", since: "06" },
    text: "aud is checked to be exactly the endpoint's URL.",
  },
  "revocation:jwt-expiry": {
    level: "MUST",
    where: { section: "3.5", since: "06" },
    text: "A JWT whose exp has passed is refused.",
  },
  "revocation:jwt-not-before": {
    level: "SHOULD",
    reading: true,
    where: { section: "RFC 7519 4.1.5", since: "06" },
    text: "A JWT is not accepted before its nbf. The keyword binds only a server that implements that claim.",
  },
  "revocation:jwt-replay": {
    level: "MUST",
    where: { section: "3.5", since: "06" },
    text: "A jti that was used before is refused. The list of claims makes this a SHOULD, and the section's end a MUST.",
  },
  "revocation:jwt-published-keys": {
    level: "SHOULD",
    reading: true,
    where: { section: "3.5", since: "06" },
    text: "A JWT is verified with the keys that the IdP publishes, such as RS256 and ES256 ones.",
  },
  "revocation:completion-event": {
    level: "SHOULD",
    reading: true,
    where: { section: "5", since: "06" },
    text: "A server that offers completion events, which is optional, sends session-revoked to the caller's stream.",
  },
  "revocation:event-valid": {
    level: "MUST",
    reading: true,
    where: { section: "5", since: "06" },
    text: "A completion event is a signed Security Event Token, as Shared Signals defines it, about the revoked user.",
  },
  "revocation:event-after-revocation": {
    level: "MUST",
    reading: true,
    where: { section: "5", since: "06" },
    text: "A completion event is sent only when the tokens are revoked and the user has to authenticate again.",
  },
  "revocation:events-documented": {
    level: "SHOULD",
    where: { section: "5", since: "06" },
    text: "A server that sends completion events documents that, and their types.",
    untestable: "Documentation is not on the wire.",
  },
  "revocation:narrow-credential": {
    level: "SHOULD",
    where: { section: { "03": "6.1", "06": "7.1" } },
    text: "The right to revoke goes only with a credential that was given out for it, and with no other token.",
  },
  "revocation:single-scope": {
    level: "SHOULD",
    where: { section: { "03": "6.1", "06": "7.1" } },
    text: "A bearer token for revocation has one scope, which allows nothing else.",
  },
  "revocation:tenant-credential": {
    level: "SHOULD",
    where: { section: { "03": "6.1", "06": "7.1" } },
    text: "An IdP's credential is good only for the users of its own tenant.",
  },
  "revocation:limited-users": {
    level: "SHOULD",
    where: { section: { "03": "6.2", "06": "7.2" } },
    text: "The users whom a caller can revoke are limited, by who the caller is.",
  },
});
