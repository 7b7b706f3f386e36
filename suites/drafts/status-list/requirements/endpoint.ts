import { ledger } from "../../../kit/index.ts";

const role = "Status Provider";

/** How a Status List Token is served. */
export const endpoint = ledger("status-list", {
  servedOnGet: {
    level: "MUST",
    role,
    text: "A GET of the URI in the referenced token gives the Status List Token, for as long as that token is in force.",
    sections: { "00": "7.2", "20": "8.1" },
  },
  successStatus: {
    level: "MUST",
    role,
    text: "A response that holds a Status List Token has a 2xx status.",
    sections: { "20": "8.2" },
  },
  endpointTls: { level: "MUST", role, text: "The endpoint is reached over TLS.", sections: { "00": "7.1" } },
  contentType: {
    level: "MUST",
    role,
    text: "A successful response is labelled application/statuslist+jwt or application/statuslist+cwt, as its body is.",
    sections: { "00": "7.2", "20": "8.2" },
  },
  rawBody: {
    level: "MUST",
    role,
    text: "The body is the token itself: a JWT in compact form, or a CWT in binary.",
    sections: { "00": "7.2", "20": "8.2" },
  },
  responseKeepsRules: {
    level: "MUST",
    role,
    text: "Every token that is served keeps the rules of its format.",
    sections: { "00": "7.2", "20": "8.2" },
  },
  validatorChanges: {
    level: "MUST",
    role,
    text: "An entity tag that is not marked as weak changes when the list does. A weak validator should.",
    sections: { "00": "RFC 9110 8.8.3", "20": "RFC 9110 8.8.3" },
  },
  cors: {
    level: "SHOULD",
    role,
    text: "The endpoint supports CORS, unless its ecosystem has no clients in browsers.",
    sections: { "20": "8.1" },
  },
  contentEncoding: {
    level: "SHOULD",
    role,
    text: "A JWT is sent with a content coding such as gzip, negotiated as RFC 9110 describes.",
    sections: { "00": "7.2", "20": "8.2" },
  },
  cacheControl: {
    level: "SHOULD",
    role,
    text: "Where caching is wanted, it is controlled with Cache-Control.",
    sections: { "00": "7.3" },
  },
  historyValidAtTime: {
    level: "SHOULD",
    role,
    text: "A request with a time parameter gets a list that was valid at that time, or an error.",
    sections: { "20": "8.4" },
  },
  historyUnsupported: {
    level: "SHOULD",
    role,
    text: "A provider answers 501 if it does not support the time parameter, and 404 for a time that it cannot serve.",
    sections: { "20": "8.4" },
  },
  historyOnlyWithReason: {
    level: "SHOULD",
    role,
    text: "Historical requests are supported only for a strong reason, with their effect on privacy weighed.",
    sections: { "20": "12.7" },
    untestable: "The provider's reasons are not on the wire.",
  },
  aggregationUri: {
    level: "MUST",
    role: "Status Issuer",
    text: "Any aggregation_uri in a list is a string that holds a URI.",
    sections: { "20": "9.2" },
  },
  aggregationMetadata: {
    level: "SHOULD",
    role: "Issuer",
    text: "An authorization server that offers aggregation names it in status_list_aggregation_endpoint.",
    sections: { "20": "9.1" },
  },
  aggregationMediaType: {
    level: "MUST",
    role,
    text: "An aggregation is served as application/json.",
    sections: { "20": "9.3" },
  },
  aggregationLists: {
    level: "MUST",
    role,
    text: "An aggregation has status_lists: an array of the URIs of Status List Tokens.",
    sections: { "20": "9.3" },
  },
});
