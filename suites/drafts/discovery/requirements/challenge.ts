import { ledger } from "../../../kit/index.ts";

/** How a resource answers a request that it refuses. */
export const challengeRequirements = ledger("discovery", {
  challengeSent: {
    level: "MUST",
    role: "protected resource",
    text: "A request with no token, or with an invalid one, is refused with a WWW-Authenticate challenge. In 01 the status is 401.",
    sections: { "01": "2", rfc9728: "RFC 6750 3" },
  },
  challengeWellFormed: {
    level: "MUST",
    role: "protected resource",
    text: "The challenge follows the HTTP grammar, names each parameter once, and keeps scope and error texts to the allowed characters.",
    sections: { "01": "RFC 6750 3", rfc9728: "RFC 6750 3" },
  },
  challengeSaysInvalidToken: {
    level: "MUST",
    role: "protected resource",
    text: "The challenge carries the error invalid_token (stated without a keyword).",
    sections: { "01": "2" },
  },
  invalidTokenReported: {
    level: "SHOULD",
    role: "protected resource",
    text: "An invalid token is answered with 401 and the error invalid_token.",
    sections: { rfc9728: "RFC 6750 3.1" },
  },
  noErrorWithoutToken: {
    level: "SHOULD",
    role: "protected resource",
    text: "The challenge to a request that had no credentials names no error.",
    sections: { rfc9728: "RFC 6750 3.1" },
  },
  linkHeader: {
    level: "MUST",
    role: "protected resource",
    text: "The challenge comes with a Link header in the syntax of RFC 8288.",
    sections: { "01": "2" },
  },
  oneResourceUri: {
    level: "MUST",
    role: "protected resource",
    text: "Exactly one link has the relation type resource_uri.",
    sections: { "01": "2" },
  },
  serverMetadataLinked: {
    level: "MUST",
    role: "protected resource",
    text: "At least one link has the relation type oauth_server_metadata_uri.",
    sections: { "01": "2" },
  },
  resourceUriOnOwnHost: {
    level: "MUST",
    role: "protected resource",
    text: "The host of the resource URI is the host that TLS confirmed, since every client has to refuse any other.",
    sections: { "01": "2" },
  },
  resourceUriCoversUrl: {
    level: "MUST",
    role: "protected resource",
    text: "The resource URI is the URL called or a parent of it, since every client has to refuse any other.",
    sections: { "01": "2" },
  },
});
