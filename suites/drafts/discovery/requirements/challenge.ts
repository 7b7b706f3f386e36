import { entries } from "../../../kit/index.ts";

/** How a resource answers a request that it refuses. */
export const challengeRequirements = entries("protected resource", {
  "discovery:challenge-sent": {
    level: "MUST",
    reading: { until: "rfc9728" },
    text: "A request with no token, or with an invalid one, is refused with a WWW-Authenticate challenge. In 01 the status is 401.",
    where: { section: { "01": "2", rfc9728: "RFC 6750 3" } },
  },
  "discovery:challenge-well-formed": {
    level: "MUST",
    text: "The challenge follows the HTTP grammar, names each parameter once, and keeps scope and error texts to the allowed characters.",
    where: { section: "RFC 6750 3" },
  },
  "discovery:challenge-says-invalid-token": {
    level: "MUST",
    reading: true,
    text: "The challenge carries the error invalid_token.",
    where: { section: "2", until: "rfc9728" },
  },
  "discovery:invalid-token-reported": {
    level: "SHOULD",
    text: "An invalid token is answered with 401 and the error invalid_token.",
    where: { section: "RFC 6750 3.1", since: "rfc9728" },
  },
  "discovery:no-error-without-token": {
    level: "SHOULD",
    text: "The challenge to a request that had no credentials names no error.",
    where: { section: "RFC 6750 3.1", since: "rfc9728" },
  },
  "discovery:link-header": {
    level: "MUST",
    text: "The challenge comes with a Link header in the syntax of RFC 8288.",
    where: { section: "2", until: "rfc9728" },
  },
  "discovery:one-resource-uri": {
    level: "MUST",
    text: "Exactly one link has the relation type resource_uri.",
    where: { section: "2", until: "rfc9728" },
  },
  "discovery:server-metadata-linked": {
    level: "MUST",
    text: "At least one link has the relation type oauth_server_metadata_uri.",
    where: { section: "2", until: "rfc9728" },
  },
  "discovery:resource-uri-on-own-host": {
    level: "MUST",
    reading: true,
    text: "The host of the resource URI is the host that TLS confirmed, since every client has to refuse any other.",
    where: { section: "2", until: "rfc9728" },
  },
  "discovery:resource-uri-covers-url": {
    level: "MUST",
    reading: true,
    text: "The resource URI is the URL called or a parent of it, since every client has to refuse any other.",
    where: { section: "2", until: "rfc9728" },
  },
});
