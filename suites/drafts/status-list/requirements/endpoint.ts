import { entries } from "../../../kit/index.ts";

/** How a Status List Token is served. */
export const endpointRequirements = entries("Status Provider", {
  "status-list:served-on-get": {
    level: "MUST",
    reading: { until: "14" },
    text: "A GET of the URI in the referenced token gives the Status List Token, for as long as that token is in force.",
    where: { section: { "00": "7.2", "14": "8.1" }, except: "14" },
  },
  "status-list:should-serve-on-get": {
    level: "SHOULD",
    text: "A GET of the URI in the referenced token gives the Status List Token, unless it is distributed in another way.",
    where: { section: "8.1", since: "14", until: "20" },
  },
  "status-list:served-by-accept": {
    level: "MUST",
    text: "A GET that asks for the list's media type, among others or alone, gets the Status List Token.",
    where: { section: "8.1", since: "20" },
  },
  "status-list:accept-list-read": {
    level: "SHOULD",
    reading: true,
    text: "A request whose Accept names further types beside the list's gets the list.",
    where: { section: { "00": "7.1", "14": "8.1" }, until: "20" },
  },
  "status-list:success-status": {
    level: "MUST",
    text: "A response that holds a Status List Token has a 2xx status.",
    where: { section: "8.2", since: "14" },
  },
  "status-list:endpoint-tls": {
    level: "MUST",
    text: "The endpoint is reached over TLS.",
    where: { section: "7.1", until: "14" },
  },
  "status-list:content-type": {
    level: "MUST",
    text: "A successful response is labelled application/statuslist+jwt or application/statuslist+cwt, as its body is.",
    where: { section: { "00": "7.2", "14": "8.2" } },
  },
  "status-list:raw-body": {
    level: "MUST",
    text: "The body is the token itself: a JWT in compact form, or a CWT in binary.",
    where: { section: { "00": "7.2", "14": "8.2" } },
  },
  "status-list:response-keeps-rules": {
    level: "MUST",
    text: "Every token that is served keeps the rules of its format.",
    where: { section: { "00": "7.2", "14": "8.2" } },
  },
  "status-list:equivalent-requests": {
    level: "SHOULD",
    reading: true,
    text: "Accept, Accept-Encoding and conditions are read as HTTP defines them, in any spelling.",
    where: { section: "RFC 9110 12.5" },
  },
  "status-list:cache-headers": {
    level: "SHOULD",
    reading: true,
    text: "Dates, validators and cache directives keep HTTP's grammar, and Vary names Accept where that chooses the format.",
    where: { section: "RFC 9110 12.5.5" },
  },
  "status-list:validator-changes": {
    level: "MUST",
    text: "An entity tag that is not marked as weak changes when the list does. A weak validator should.",
    where: { section: "RFC 9110 8.8.3" },
  },
  "status-list:cors": {
    level: "SHOULD",
    text: "The endpoint supports CORS, unless its ecosystem has no clients in browsers.",
    where: { section: "8.1", since: "14" },
  },
  "status-list:content-encoding": {
    level: "SHOULD",
    text: "A JWT is sent with a content coding such as gzip, negotiated as RFC 9110 describes.",
    where: { section: { "00": "7.2", "14": "8.2" } },
  },
  "status-list:cache-control": {
    level: "SHOULD",
    text: "Where caching is wanted, it is controlled with Cache-Control.",
    where: { section: "7.3", until: "14" },
  },
  "status-list:history-valid-at-time": {
    level: "SHOULD",
    text: "A request with a time parameter gets a list that was valid at that time, or an error.",
    where: { section: "8.4", since: "14" },
  },
  "status-list:history-unsupported": {
    level: "SHOULD",
    text: "A provider answers 501 if it does not support the time parameter, and 404 (in 14: 406) for a time that it cannot serve.",
    where: { section: "8.4", since: "14" },
  },
  "status-list:history-only-with-reason": {
    level: "SHOULD",
    text: "Historical requests are supported only for a strong reason, with their effect on privacy weighed.",
    where: { section: "12.7", since: "14" },
    untestable: "The provider's reasons are not on the wire.",
  },
  "status-list:aggregation-uri": {
    level: "MUST",
    reading: true,
    role: "Status Issuer",
    text: "Any aggregation_uri in a list is a string that holds a URI.",
    where: { section: "9.2", since: "14" },
  },
  "status-list:aggregation-metadata": {
    level: "SHOULD",
    role: "Issuer",
    text: "An authorization server that offers aggregation names it in status_list_aggregation_endpoint.",
    where: { section: "9.1", since: "14" },
  },
  "status-list:aggregation-media-type": {
    level: "MUST",
    text: "An aggregation is served as application/json.",
    where: { section: "9.3", since: "14" },
  },
  "status-list:aggregation-lists": {
    level: "MUST",
    text: "An aggregation has status_lists: an array of the URIs of Status List Tokens.",
    where: { section: "9.3", since: "14" },
  },
});
