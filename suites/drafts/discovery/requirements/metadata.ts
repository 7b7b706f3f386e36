import { entries } from "../../../kit/index.ts";

/** The documents of resources and authorization servers, and the way to them. */
export const metadataRequirements = entries("protected resource", {
  "discovery:metadata-at-well-known": {
    level: "MUST",
    text: "The metadata is served at the URL made by putting the well-known segment between the identifier's host and its path.",
    where: { section: "3", since: "rfc9728" },
  },
  "discovery:metadata-url-in-challenge": {
    level: "MUST",
    reading: true,
    text: "Where a challenge has resource_metadata, it is the URL of the resource's metadata.",
    where: { section: "5.1", since: "rfc9728" },
  },
  "discovery:metadata-response": {
    level: "MUST",
    text: "The metadata is a JSON object, sent with 200 and the media type application/json.",
    where: { section: "3.2", since: "rfc9728" },
  },
  "discovery:resource-identical": {
    level: "MUST",
    text: "The member resource is present, and identical to the identifier that the location stands for and to the URL that was challenged.",
    where: { section: "3.3", since: "rfc9728" },
  },
  "discovery:identifier-without-fragment": {
    level: "MUST",
    reading: true,
    text: "The resource identifier is a URL with no fragment.",
    where: { section: "1.2", since: "rfc9728" },
  },
  "discovery:identifier-without-query": {
    level: "SHOULD",
    text: "The resource identifier has no query, unless it needs one.",
    where: { section: "1.2", since: "rfc9728" },
  },
  "discovery:member-types": {
    level: "MUST",
    reading: true,
    text: "Each registered member has the type that its definition gives.",
    where: { section: "2", since: "rfc9728" },
  },
  "discovery:empty-members-omitted": {
    level: "MUST",
    text: "A member with no values is left out. Section 2 excepts bearer_methods_supported.",
    where: { section: "3.2", since: "rfc9728" },
  },
  "discovery:no-unsigned-responses": {
    level: "MUST",
    text: "resource_signing_alg_values_supported does not list none.",
    where: { section: "2", since: "rfc9728" },
  },
  "discovery:keys-over-https": {
    level: "MUST",
    text: "jwks_uri is the https URL of a JWK Set.",
    where: { section: "2", since: "rfc9728" },
  },
  "discovery:key-use-stated": {
    level: "MUST",
    text: "Where the set has keys for both signing and encryption, every key states its use.",
    where: { section: "2", since: "rfc9728" },
  },
  "discovery:scopes-listed": {
    level: "SHOULD",
    text: "The metadata has scopes_supported.",
    where: { section: "2", since: "rfc9728" },
  },
  "discovery:resource-named": {
    level: "SHOULD",
    text: "The metadata has resource_name.",
    where: { section: "2", since: "rfc9728" },
  },
  "discovery:untagged-text-present": {
    level: "SHOULD",
    text: "A member that is given with language tags is also given without one.",
    where: { section: "2.1", since: "rfc9728" },
  },
  "discovery:language-tag-case": {
    level: "SHOULD",
    text: "A language tag in a member's name is written in the letter case in which it is registered.",
    where: { section: "2.1", since: "rfc9728" },
  },
  "discovery:untagged-text-displayable": {
    level: "SHOULD",
    text: "Text without a language tag can be shown on most systems.",
    where: { section: "2.1", since: "rfc9728" },
    untestable: "The RFC names no character set or system to measure against.",
  },
  "discovery:signed-metadata-attested": {
    level: "MUST",
    text: "signed_metadata is a compact JWS with a signature or a MAC, made by the party that its iss claim names.",
    where: { section: "2.2", since: "rfc9728" },
  },
  "discovery:signed-metadata-not-nested": {
    level: "SHOULD",
    text: "The signed metadata has no claim signed_metadata of its own.",
    where: { section: "2.2", since: "rfc9728" },
  },
  "discovery:suffix-registered": {
    level: "MUST",
    role: "application profile",
    text: "An application says which well-known suffix it uses, and that suffix is registered with IANA.",
    where: { section: "3", since: "rfc9728" },
    untestable: "It binds the authors of a profile, not a server. The suite uses the default suffix.",
  },
  "discovery:tls-used": {
    level: "MUST",
    text: "The resource, its metadata, and the authorization servers that it names are reached over TLS.",
    where: { section: { "01": "RFC 6750 5.2", rfc9728: "7.1" } },
  },
  "discovery:current-tls-only": {
    level: "MUST",
    text: "TLS is run as BCP 195 advises, which rules out versions 1.0 and 1.1.",
    where: { section: "7.1", since: "rfc9728" },
  },
  "discovery:server-metadata-served": {
    level: "MUST",
    role: "authorization server",
    text: "Each authorization server that a resource names serves its metadata as a JSON object, with 200 and application/json.",
    where: { section: "RFC 8414 3.2" },
  },
  "discovery:server-metadata-complete": {
    level: "MUST",
    role: "authorization server",
    text: "That metadata has the required members, among them the token endpoint, each of the right type.",
    where: { section: "RFC 8414 2" },
  },
  "discovery:server-metadata-omits-empty": {
    level: "MUST",
    text: "That metadata leaves out a member with no values.",
    where: { section: "RFC 8414 3.2" },
  },
  "discovery:server-keys-served": {
    level: "MUST",
    reading: true,
    role: "authorization server",
    text: "Where that metadata has jwks_uri, the URL gives a JWK Set of the server's public keys.",
    where: { section: "RFC 8414 2" },
  },
  "discovery:issuer-identical": {
    level: "MUST",
    role: "authorization server",
    text: "Its issuer is identical to the identifier that its location stands for.",
    where: { section: "RFC 8414 3.3" },
  },
  "discovery:protected-resources-listed": {
    level: "MUST",
    reading: true,
    role: "authorization server",
    text: "Where it has protected_resources, that is an array of resource identifiers.",
    where: { section: "4", since: "rfc9728" },
  },
});
