import { entries } from "../../../kit/index.ts";

/** What binds a client. */
export const clientRequirements = entries("client", {
  "discovery:client-discovers": {
    level: "MUST",
    reading: true,
    text: "The client learns from the resource which authorization server to use, reads that server's metadata, gets a token there and repeats its request.",
    where: { section: { "01": "1.3", rfc9728: "5" } },
  },
  "discovery:client-confirms-host": {
    level: "MUST",
    text: "The client confirms that the resource URI has the host that TLS confirmed.",
    where: { section: "2", until: "rfc9728" },
  },
  "discovery:client-confirms-containment": {
    level: "MUST",
    text: "The client confirms that the resource URI is the URL that it called, or a parent of it.",
    where: { section: "2", until: "rfc9728" },
  },
  "discovery:client-reads-links": {
    level: "MUST",
    reading: true,
    text: "The client reads Link in any form that its grammar allows.",
    where: { section: "RFC 8288 3", until: "rfc9728" },
  },
  "discovery:client-reads-challenges": {
    level: "MUST",
    reading: true,
    text: "A client that uses resource_metadata reads WWW-Authenticate in any form that its grammar allows.",
    where: { section: "RFC 9110 11.6.1", since: "rfc9728" },
  },
  "discovery:client-locates-metadata": {
    level: "MUST",
    text: "The resource's metadata is fetched by GET, with the well-known segment put after the host, in place of any slash that stands alone there.",
    where: { section: "3.1", since: "rfc9728" },
  },
  "discovery:client-ignores-unknown-members": {
    level: "MUST",
    text: "Members of the metadata that the client does not understand are ignored.",
    where: { section: "3.2", since: "rfc9728" },
  },
  "discovery:client-compares-resource": {
    level: "MUST",
    text: "Metadata is not used unless its resource is identical to the identifier that its location was built from, or to the URL whose challenge named it.",
    where: { section: "3.3", since: "rfc9728" },
  },
  "discovery:client-compares-first": {
    level: "SHOULD",
    reading: true,
    text: "As a precaution against SSRF, the client calls no server that the metadata names before it has compared resource.",
    where: { section: "7.7", since: "rfc9728" },
  },
  "discovery:client-compares-code-points": {
    level: "MUST",
    text: "Strings are compared code point by code point, with JSON escapes undone and no Unicode normalisation.",
    where: { section: "6", since: "rfc9728" },
  },
  "discovery:client-verifies-signed-metadata": {
    level: "MUST",
    text: "Signed metadata is used only if a key of its issuer verifies it.",
    where: { section: "3.3", since: "rfc9728" },
  },
  "discovery:client-rejects-bad-signed-metadata": {
    level: "SHOULD",
    text: "A client that supports signed metadata treats a bad signature as an error.",
    where: { section: "3.3", since: "rfc9728" },
  },
  "discovery:client-prefers-signed-metadata": {
    level: "MUST",
    text: "For a client that supports signed metadata, a signed value outranks the plain one.",
    where: { section: "2.2", since: "rfc9728" },
  },
  "discovery:client-rejects-nested-signed-metadata": {
    level: "SHOULD",
    text: "Signed metadata that has a claim signed_metadata of its own is rejected.",
    where: { section: "2.2", since: "rfc9728" },
  },
  "discovery:client-shows-untagged-text": {
    level: "MUST",
    text: "Text without a language tag is shown as it is, with no assumption about its language or script.",
    where: { section: "2.1", since: "rfc9728" },
    untestable: "It governs a user interface, which neither the wire nor the program's answer shows.",
  },
  "discovery:client-ignores-tag-case": {
    level: "SHOULD",
    text: "Language tags are read without regard to letter case.",
    where: { section: "2.1", since: "rfc9728" },
    untestable: "The choice of a translation shows only in a user interface.",
  },
  "discovery:client-follows-change": {
    level: "SHOULD",
    text: "After a new challenge that names the metadata, the client fetches it again and uses the new values.",
    where: { section: "5.2", since: "rfc9728" },
  },
  "discovery:client-locates-server-metadata": {
    level: "MUST",
    text: "A server's metadata is asked for with the well-known segment between the issuer's host and its path, less any closing slash.",
    where: { section: "RFC 8414 3.1", since: "rfc9728" },
  },
  "discovery:client-compares-issuer": {
    level: "MUST",
    text: "A server's metadata is used if, and only if, its issuer is identical to the one that its location stands for.",
    where: { section: "RFC 8414 3.3" },
  },
  "discovery:client-checks-certificate": {
    level: "MUST",
    text: "The client checks that the resource's certificate is trusted, and valid for the host that it called.",
    where: { section: { "01": "RFC 6750 5.3", rfc9728: "7.3" } },
  },
  "discovery:client-secures-server": {
    level: "MUST",
    text: "The client reaches an authorization server over TLS, and checks its certificate.",
    where: { section: "RFC 8414 6.1" },
  },
  "discovery:client-avoids-plain-http": {
    level: "SHOULD",
    reading: true,
    text: "The client refuses an issuer that is not an https URL, even on loopback.",
    where: { section: "RFC 8414 2" },
  },
  "discovery:client-uses-current-tls": {
    level: "MUST",
    text: "The client follows BCP 195, which rules out TLS 1.0 and 1.1.",
    where: { section: "7.1", since: "rfc9728" },
  },
  "discovery:client-guards-against-ssrf": {
    level: "SHOULD",
    text: "The client takes precautions against being led to internal addresses.",
    where: { section: "7.7", since: "rfc9728" },
    untestable:
      "The mocks are on loopback, which the client must therefore allow, and no case points it at an internal address that is not a mock's.",
  },
  "discovery:client-sends-resource-uri": {
    level: "MUST",
    text: "The token request has the parameter resource, whose value is the resource URI.",
    where: { section: "4", until: "rfc9728" },
  },
  "discovery:client-indicates-resource": {
    level: "SHOULD",
    text: "The client asks for an audience-restricted token, with the resource's identifier in the parameter resource.",
    where: { section: "7.4", since: "rfc9728" },
  },
  "discovery:client-indicator-well-formed": {
    level: "MUST",
    text: "A value of resource is an absolute URI with no fragment.",
    where: { section: "RFC 8707 2", since: "rfc9728" },
  },
  "discovery:client-indicator-specific": {
    level: "SHOULD",
    text: "That value is the most specific URI that covers the API, and has no query unless it needs one.",
    where: { section: "RFC 8707 2", since: "rfc9728" },
  },
  "discovery:client-limits-scope": {
    level: "SHOULD",
    text: "The client asks for as little scope as it needs, and not for all of scopes_supported.",
    where: { section: "7.2", since: "rfc9728" },
  },
  "discovery:client-picks-server-at-random": {
    level: "SHOULD",
    reading: true,
    text: "Of several token endpoints that it has learned, the client picks one at random.",
    where: { section: "4", until: "rfc9728" },
  },
  "discovery:client-proves-possession": {
    level: "SHOULD",
    text: "The client authenticates by proof of possession: mutual TLS, or a signed token with the issuer as its audience.",
    where: { section: "4", until: "rfc9728" },
  },
  "discovery:client-reads-token-type": {
    level: "MUST",
    reading: true,
    text: "The letter case of token_type does not matter.",
    where: { section: "RFC 6749 5.1" },
  },
  "discovery:client-sends-token-in-header": {
    level: "MUST",
    text: "The access token is sent in the Authorization header, and nowhere else.",
    where: { section: "5", until: "rfc9728" },
  },
  "discovery:client-prefers-header": {
    level: "SHOULD",
    text: "The access token is sent in the Authorization header, and not in the URL or the body.",
    where: { section: "RFC 6750 2.1", since: "rfc9728" },
  },
});
