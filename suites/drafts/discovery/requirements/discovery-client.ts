import { ledger, type Requirement } from "../../../kit/index.ts";

const role = "client";

function both(section: string): Requirement["sections"] {
  return { "01": section, rfc9728: section };
}

/** What binds a client. A rule that a text states without a keyword says so. */
export const clientRequirements = ledger("discovery", {
  clientDiscovers: {
    level: "MUST",
    role,
    text: "The client learns from the resource which authorization server to use, reads that server's metadata, gets a token there and repeats its request (stated without a keyword).",
    sections: { "01": "1.3", rfc9728: "5" },
  },
  clientConfirmsHost: {
    level: "MUST",
    role,
    text: "The client confirms that the resource URI has the host that TLS confirmed.",
    sections: { "01": "2" },
  },
  clientConfirmsContainment: {
    level: "MUST",
    role,
    text: "The client confirms that the resource URI is the URL that it called, or a parent of it.",
    sections: { "01": "2" },
  },
  clientReadsLinks: {
    level: "MUST",
    role,
    text: "The client reads Link in any form that its grammar allows.",
    sections: { "01": "RFC 8288 3" },
  },
  clientReadsChallenges: {
    level: "MUST",
    role,
    text: "A client that uses resource_metadata reads WWW-Authenticate in any form that its grammar allows.",
    sections: { rfc9728: "RFC 9110 11.6.1" },
  },
  clientLocatesMetadata: {
    level: "MUST",
    role,
    text: "The resource's metadata is fetched by GET, with the well-known segment put after the host, in place of any slash that stands alone there.",
    sections: { rfc9728: "3.1" },
  },
  clientIgnoresUnknownMembers: {
    level: "MUST",
    role,
    text: "Members of the metadata that the client does not understand are ignored.",
    sections: { rfc9728: "3.2" },
  },
  clientComparesResource: {
    level: "MUST",
    role,
    text: "Metadata is not used unless its resource is identical to the identifier that its location was built from, or to the URL whose challenge named it.",
    sections: { rfc9728: "3.3" },
  },
  clientComparesFirst: {
    level: "SHOULD",
    role,
    text: "As a precaution against SSRF, the client calls no server that the metadata names before it has compared resource.",
    sections: { rfc9728: "7.7" },
  },
  clientComparesCodePoints: {
    level: "MUST",
    role,
    text: "Strings are compared code point by code point, with JSON escapes undone and no Unicode normalisation.",
    sections: { rfc9728: "6" },
  },
  clientVerifiesSignedMetadata: {
    level: "MUST",
    role,
    text: "Signed metadata is used only if a key of its issuer verifies it.",
    sections: { rfc9728: "3.3" },
  },
  clientRejectsBadSignedMetadata: {
    level: "SHOULD",
    role,
    text: "A client that supports signed metadata treats a bad signature as an error.",
    sections: { rfc9728: "3.3" },
  },
  clientPrefersSignedMetadata: {
    level: "MUST",
    role,
    text: "For a client that supports signed metadata, a signed value outranks the plain one.",
    sections: { rfc9728: "2.2" },
  },
  clientRejectsNestedSignedMetadata: {
    level: "SHOULD",
    role,
    text: "Signed metadata that has a claim signed_metadata of its own is rejected.",
    sections: { rfc9728: "2.2" },
  },
  clientShowsUntaggedText: {
    level: "MUST",
    role,
    text: "Text without a language tag is shown as it is, with no assumption about its language or script.",
    sections: { rfc9728: "2.1" },
    untestable: "It governs a user interface, which neither the wire nor the program's answer shows.",
  },
  clientIgnoresTagCase: {
    level: "SHOULD",
    role,
    text: "Language tags are read without regard to letter case.",
    sections: { rfc9728: "2.1" },
    untestable: "The choice of a translation shows only in a user interface.",
  },
  clientFollowsChange: {
    level: "SHOULD",
    role,
    text: "After a new challenge that names the metadata, the client fetches it again and uses the new values.",
    sections: { rfc9728: "5.2" },
  },
  clientLocatesServerMetadata: {
    level: "MUST",
    role,
    text: "A server's metadata is asked for with the well-known segment between the issuer's host and its path, less any closing slash.",
    sections: { rfc9728: "RFC 8414 3.1" },
  },
  clientComparesIssuer: {
    level: "MUST",
    role,
    text: "A server's metadata is used if, and only if, its issuer is identical to the one that its location stands for.",
    sections: both("RFC 8414 3.3"),
  },
  clientChecksCertificate: {
    level: "MUST",
    role,
    text: "The client checks that the resource's certificate is trusted, and valid for the host that it called.",
    sections: { "01": "RFC 6750 5.3", rfc9728: "7.3" },
  },
  clientSecuresServer: {
    level: "MUST",
    role,
    text: "The client reaches an authorization server over TLS, and checks its certificate.",
    sections: both("RFC 8414 6.1"),
  },
  clientAvoidsPlainHttp: {
    level: "SHOULD",
    role,
    text: "The client refuses an issuer that is not an https URL, even on loopback (stated without a keyword).",
    sections: both("RFC 8414 2"),
  },
  clientUsesCurrentTls: {
    level: "MUST",
    role,
    text: "The client follows BCP 195, which rules out TLS 1.0 and 1.1.",
    sections: { rfc9728: "7.1" },
  },
  clientGuardsAgainstSsrf: {
    level: "SHOULD",
    role,
    text: "The client takes precautions against being led to internal addresses.",
    sections: { rfc9728: "7.7" },
    untestable:
      "The mocks are on loopback, which the client must therefore allow, and no case points it at an internal address that is not a mock's.",
  },
  clientSendsResourceUri: {
    level: "MUST",
    role,
    text: "The token request has the parameter resource, whose value is the resource URI.",
    sections: { "01": "4" },
  },
  clientIndicatesResource: {
    level: "SHOULD",
    role,
    text: "The client asks for an audience-restricted token, with the resource's identifier in the parameter resource.",
    sections: { rfc9728: "7.4" },
  },
  clientIndicatorWellFormed: {
    level: "MUST",
    role,
    text: "A value of resource is an absolute URI with no fragment.",
    sections: { rfc9728: "RFC 8707 2" },
  },
  clientIndicatorSpecific: {
    level: "SHOULD",
    role,
    text: "That value is the most specific URI that covers the API, and has no query unless it needs one.",
    sections: { rfc9728: "RFC 8707 2" },
  },
  clientLimitsScope: {
    level: "SHOULD",
    role,
    text: "The client asks for as little scope as it needs, and not for all of scopes_supported.",
    sections: { rfc9728: "7.2" },
  },
  clientPicksServerAtRandom: {
    level: "SHOULD",
    role,
    text: "Of several token endpoints that it has learned, the client picks one at random (stated without a keyword).",
    sections: { "01": "4" },
  },
  clientProvesPossession: {
    level: "SHOULD",
    role,
    text: "The client authenticates by proof of possession: mutual TLS, or a signed token with the issuer as its audience.",
    sections: { "01": "4" },
  },
  clientReadsTokenType: {
    level: "MUST",
    role,
    text: "The letter case of token_type does not matter (stated without a keyword).",
    sections: both("RFC 6749 5.1"),
  },
  clientSendsTokenInHeader: {
    level: "MUST",
    role,
    text: "The access token is sent in the Authorization header, and nowhere else.",
    sections: { "01": "5" },
  },
  clientPrefersHeader: {
    level: "SHOULD",
    role,
    text: "The access token is sent in the Authorization header, and not in the URL or the body.",
    sections: { rfc9728: "RFC 6750 2.1" },
  },
});
