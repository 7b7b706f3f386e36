import { entries } from "../../../kit/index.ts";

/** How a relying party finds, validates and reads a list. */
export const verifierRequirements = entries("Relying Party", {
  "status-list:verifier-validates-token": {
    level: "MUST",
    text: "The referenced token is validated first, and is rejected if that fails, whatever its entry says.",
    where: { section: "8.3", since: "14" },
  },
  // The draft says MUST NOT, but lets any use case make an exception, which is what SHOULD means.
  "status-list:verifier-stops-early": {
    level: "MUST",
    text: "No list is fetched for an invalid referenced token, unless its own rules or the use case call for that.",
    where: { section: "8.3", since: "20" },
  },
  "status-list:verifier-checks-reference": {
    level: "MUST",
    text: "The status claim is checked: it is there, with a non-negative integer as idx and a URI as uri.",
    where: { section: { "00": "4.2.1", "14": "8.3" } },
  },
  "status-list:verifier-fetches-list": {
    level: "MUST",
    reading: { until: "14" },
    text: "The Status List Token is obtained from the uri in the referenced token.",
    where: { section: { "00": "7.1", "14": "8.3" } },
  },
  "status-list:verifier-uses-tls": {
    level: "MUST",
    text: "A list is fetched only over TLS.",
    where: { section: "7.1", until: "14" },
  },
  "status-list:verifier-checks-certificate": {
    level: "MUST",
    text: "The certificate of the list's server is checked, as RFC 6125 describes.",
    where: { section: "7.1", until: "14" },
  },
  "status-list:verifier-sends-accept": {
    level: "SHOULD",
    text: "The request's Accept header names the media type of the list. In 14, a party that reads both formats need not send it.",
    where: { section: { "00": "7.1", "14": "8.1" }, until: "20" },
  },
  "status-list:verifier-follows-redirects": {
    level: "SHOULD",
    text: "A redirect from the list's URI is followed.",
    where: { section: "8.2", since: "14" },
  },
  "status-list:verifier-limits-redirects": {
    level: "MUST",
    text: "A client that follows redirects does so as RFC 9110 advises, and is not caught in a loop.",
    where: { section: "11.4", since: "20" },
  },
  "status-list:verifier-should-limit-redirects": {
    level: "SHOULD",
    text: "A client that follows redirects does so as RFC 9110 advises, and is not caught in a loop.",
    where: { section: "11.4", since: "14", until: "20" },
  },
  "status-list:verifier-checks-jwt-signature": {
    level: "MUST",
    text: "A list in JWT format whose signature is invalid is rejected.",
    where: { section: { "00": "4.1", "14": "5.1" } },
  },
  "status-list:verifier-checks-cwt-signature": {
    level: "MUST",
    text: "A list in CWT format whose signature is invalid is rejected.",
    where: { section: "5.2", since: "14" },
  },
  "status-list:verifier-rejects-mac": {
    level: "MUST",
    text: "A list that is secured with a MAC is rejected.",
    where: { section: "4.1", until: "14" },
  },
  "status-list:verifier-validates-jwt": {
    level: "MUST",
    text: "A list that is not a valid JWT in every other respect is rejected.",
    where: { section: { "00": "4.1", "14": "5.1" } },
  },
  "status-list:verifier-validates-cwt": {
    level: "MUST",
    text: "A list that is not a valid CWT in every other respect is rejected.",
    where: { section: "5.2", since: "14" },
  },
  "status-list:verifier-security-practice": {
    level: "MUST",
    reading: true,
    text: "A list is validated as RFC 8725 and RFC 8392 advise, so the algorithm has to fit the key.",
    where: { section: "11.2", since: "20" },
  },
  "status-list:verifier-security-advice": {
    level: "SHOULD",
    reading: true,
    text: "A list is validated as RFC 8725 and RFC 8392 advise, so the algorithm has to fit the key.",
    where: { section: "11.2", since: "14", until: "20" },
  },
  "status-list:verifier-checks-typ": {
    level: "SHOULD",
    reading: true,
    text: "A token is taken for a list only if its type says so. The draft's steps of validation leave the header out.",
    where: { section: "RFC 8725 3.11", since: "14" },
  },
  "status-list:verifier-requires-claims": {
    level: "MUST",
    text: "The list is checked for each claim that it must have.",
    where: { section: { "00": "4.1", "14": "8.3" } },
  },
  "status-list:verifier-checks-claims": {
    level: "MUST",
    text: "Each claim that the list has is checked against the rule for that claim.",
    where: { section: { "00": "4.1.1", "14": "8.3" } },
  },
  "status-list:verifier-compares-sub": {
    level: "MUST",
    text: "The list's subject is checked to equal the uri in the referenced token.",
    where: { section: { "00": "4.1", "14": "8.3" } },
  },
  "status-list:verifier-compares-iss": {
    level: "MUST",
    text: "The iss of the list and of the referenced token are checked to be equal, as plain strings.",
    where: { section: "4.1", until: "14" },
  },
  "status-list:verifier-checks-exp": {
    level: "MUST",
    text: "A list's expiry is checked, and an expired list is not relied on.",
    where: { section: { "00": "4.1", "14": "8.3" } },
  },
  "status-list:verifier-checks-freshness": {
    level: "SHOULD",
    text: "Where local policy limits the age of a list, its iat is checked.",
    where: { section: "8.3", since: "14" },
    untestable: "The policy is local, and having none is legal.",
  },
  "status-list:verifier-decompresses": {
    level: "MUST",
    reading: { until: "14" },
    text: "Any stream in the revision's compression format is decompressed: gzip in 00, ZLIB later.",
    where: { section: { "00": "4.1.2", "14": "8.3" } },
  },
  "status-list:verifier-reads-entry": {
    level: "MUST",
    reading: { until: "14" },
    text: "The status is read at the token's index, counting from the least significant bit of each byte.",
    where: { section: { "00": "4.1.2", "14": "8.3" } },
  },
  "status-list:verifier-heeds-status": {
    level: "MUST",
    reading: true,
    text: "All the bits of an entry are taken as one value, and only 0 means that the token is valid.",
    where: { section: { "00": "5", "14": "8.3" } },
  },
  "status-list:verifier-checks-index": {
    level: "MUST",
    text: "A token whose index is outside the list is rejected.",
    where: { section: "8.3", since: "20" },
  },
  "status-list:verifier-should-check-index": {
    level: "SHOULD",
    text: "A token whose index is outside the list is rejected.",
    where: { section: "8.3", since: "14", until: "20" },
  },
  "status-list:verifier-states-no-status": {
    level: "MUST",
    reading: true,
    text: "Every step of validation is carried out, and where one fails no status is stated for the token.",
    where: { section: "8.3", since: "14" },
  },
  "status-list:verifier-rejects-unknown": {
    level: "SHOULD",
    reading: { until: "14" },
    text: "A token whose status cannot be found out is rejected.",
    where: { section: { "00": "4.1", "14": "8.3" } },
  },
  "status-list:verifier-refreshes-by-ttl": {
    level: "SHOULD",
    text: "A cached list is fetched again once its ttl has passed since it was fetched.",
    where: { section: "8.3", since: "14" },
  },
  "status-list:verifier-refreshes-by-exp": {
    level: "SHOULD",
    text: "A cached list with no ttl is fetched again at its expiry, at the latest.",
    where: { section: "13.7", since: "14" },
  },
  "status-list:verifier-prefers-claims": {
    level: "MUST",
    text: "For caching, the list's exp and ttl count for more than HTTP headers.",
    where: { section: "8.2", since: "14" },
  },
  "status-list:verifier-heeds-cache-control": {
    level: "SHOULD",
    text: "A cache of lists is governed by Cache-Control.",
    where: { section: "7.3", until: "14" },
  },
  "status-list:verifier-bounds-refresh": {
    level: "SHOULD",
    text: "exp and ttl are checked to be in a reasonable range before they decide how often a list is fetched.",
    where: { section: "11.5", since: "14" },
    untestable: "What is reasonable depends on the use case, and fetching a list for each token is legal.",
  },
  "status-list:verifier-has-bounds": {
    level: "SHOULD",
    text: "Lower and upper bounds for exp and ttl are configured.",
    where: { section: "11.5", since: "14", until: "20" },
    untestable: "The bounds depend on the use case, and a configuration is not on the wire.",
  },
  "status-list:verifier-sends-time": {
    level: "MUST",
    text: "A past list is asked for by a GET of the uri, with the query parameter time as a Unix timestamp.",
    where: { section: "8.4", since: "14" },
  },
  "status-list:verifier-checks-time": {
    level: "MUST",
    text: "The answer to a request for a past list is rejected unless that time lies between its iat and exp.",
    where: { section: "8.4", since: "14" },
  },
  "status-list:verifier-continues-aggregation": {
    level: "SHOULD",
    text: "When one list of an aggregation is invalid, the others are still processed.",
    where: { section: "9", since: "14" },
    untestable: "An aggregation only fills a cache ahead of time, at a moment of the relying party's own choosing.",
  },
  "status-list:verifier-forgets": {
    level: "SHOULD",
    text: "The status claim and old lists are deleted once they are no longer needed.",
    where: { section: "13.8", since: "14" },
    untestable: "What a relying party stores cannot be seen from outside.",
  },
});
