import { entries } from "../../../kit/index.ts";

/** Issuing a token for a resource, and taking it there alone. */
export const tokenRequirements = entries("authorization server", {
  "discovery:token-bound-to-resource": {
    level: "MUST",
    text: "In every grant, the token is tied to the requested resource URI in a way that the resource can verify.",
    where: { section: "4", until: "rfc9728" },
  },
  "discovery:audience-in-jwt": {
    level: "MUST",
    text: "A JWT access token has the resource URI in aud.",
    where: { section: "4", until: "rfc9728" },
  },
  "discovery:audience-in-introspection": {
    level: "MUST",
    text: "An introspection response has the resource URI in aud.",
    where: { section: "4", until: "rfc9728" },
  },
  "discovery:indicators-supported": {
    level: "SHOULD",
    text: "The server can issue audience-restricted tokens, by the resource parameter of RFC 8707.",
    where: { section: "7.4", since: "rfc9728" },
  },
  "discovery:audience-restricted": {
    level: "SHOULD",
    text: "A token's audience is limited to the requested resource, named as requested or by a more general or abstract identifier.",
    where: { section: "RFC 8707 2", since: "rfc9728" },
  },
  "discovery:refresh-keeps-resource": {
    level: "SHOULD",
    reading: true,
    text: "A refresh token stays bound to the resources of its grant, so a refresh that names none keeps them.",
    where: { section: { "01": "6.1", rfc9728: "RFC 8707 2.2" } },
  },
  "discovery:resource-applies-to-grant": {
    level: "SHOULD",
    reading: true,
    text: "In the code flow, the resource of the authorization request applies to the whole grant.",
    where: { section: "RFC 8707 2.1", since: "rfc9728" },
  },
  "discovery:subset-of-grant": {
    level: "SHOULD",
    reading: true,
    text: "A code for several resources gives a token for just those that the token request names, and a refresh token for all.",
    where: { section: "RFC 8707 2.2", since: "rfc9728" },
  },
  "discovery:scope-narrowed": {
    level: "SHOULD",
    reading: true,
    text: "A token's scope is cut down to what its resource can use and needs to know.",
    where: { section: "RFC 8707 2.2", since: "rfc9728" },
    untestable: "Only the resource knows what it needs, and scopes_supported may leave scopes out.",
  },
  "discovery:effective-scope-stated": {
    level: "MUST",
    text: "Where a token for a resource has less scope than was asked for, the response says which (RFC 8707 section 2.2 recalls this).",
    where: { section: "RFC 6749 5.1", since: "rfc9728" },
  },
  "discovery:malformed-indicator-refused": {
    level: "SHOULD",
    reading: true,
    text: "A resource value that is not an absolute URI, or that has a fragment, is refused.",
    where: { section: "RFC 8707 2.1", since: "rfc9728" },
  },
  "discovery:invalid-target-reported": {
    level: "SHOULD",
    reading: true,
    text: "A resource value that is not acceptable is refused with invalid_target.",
    where: { section: "RFC 8707 2.1", since: "rfc9728" },
  },
  "discovery:response-has-state": {
    level: "MUST",
    text: "An authorization response has exactly the state of its request.",
    where: { section: "RFC 6749 4.1.2" },
  },
  "discovery:response-names-issuer": {
    level: "MUST",
    text: "Where an authorization response has iss, that is identical to the issuer in the server's metadata.",
    where: { section: "RFC 9207 2.3" },
  },
  "discovery:refusal-is-oauth-error": {
    level: "MUST",
    reading: true,
    text: "A token request that is refused gets an OAuth error response, not a server error.",
    where: { section: "RFC 6749 5.2" },
  },
  "discovery:resource-uri-verified": {
    level: "MUST",
    role: "protected resource",
    text: "The resource accepts a token only if the resource URI in it, or behind it, is its own.",
    where: { section: "5", until: "rfc9728" },
  },
  "discovery:other-audience-refused": {
    level: "MUST",
    role: "protected resource",
    text: "The resource refuses a token that is not meant for it, whether the token is a JWT or opaque.",
    where: { section: "RFC 9700 2.3", since: "rfc9728" },
  },
  "discovery:token-only-in-header": {
    level: "SHOULD",
    reading: true,
    role: "protected resource",
    text: "The resource takes an access token from the Authorization header alone. The keyword binds the client, which passes the token.",
    where: { section: "5", until: "rfc9728" },
  },
  "discovery:scheme-in-any-case": {
    level: "SHOULD",
    reading: true,
    role: "protected resource",
    text: "The name of an authentication scheme is read without regard to case, and an unknown header is passed over.",
    where: { section: "RFC 9110 11.1" },
  },
  "discovery:bearer-methods-accurate": {
    level: "SHOULD",
    reading: true,
    role: "protected resource",
    text: "bearer_methods_supported lists the ways in which the resource takes a token.",
    where: { section: "2", since: "rfc9728" },
  },
});
