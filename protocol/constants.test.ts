// The reference and the checks share these constants, so they would agree on a wrong one. Take each value here from
// its spec, never from the source.
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";

const PINNED = {
  // RFC 7523 section 2.2.
  JWT_BEARER_ASSERTION: "urn:ietf:params:oauth:client-assertion-type:jwt-bearer",
  // RFC 8628 section 3.4.
  DEVICE_GRANT: "urn:ietf:params:oauth:grant-type:device_code",

  // Global Token Revocation 06, sections 3.5 and 5, neither of which is in 03, and section 3.2 of both.
  REVOCATION_JWT_LIFETIME: 5 * 60,
  REVOCATION_TRAITS: {
    "03": { signedJwt: false, events: false, subjectInProse: true },
    "06": { signedJwt: true, events: true, subjectInProse: false },
  },
  // In no spec: Okta's Universal Logout sends it, and Auth0's metadata names it.
  REVOCATION_JWT_TYPE: "global-token-revocation+jwt",
  // OpenID CAEP 1.0 section 3.1.
  SESSION_REVOKED: "https://schemas.openid.net/secevent/caep/event-type/session-revoked",
  // RFC 8417 section 2.3.
  SET_TYPE: "secevent+jwt",

  // RFC 9493 sections 3.2.1 to 3.2.8.
  SUBJECT_MEMBERS: {
    account: ["uri"],
    email: ["email"],
    iss_sub: ["iss", "sub"],
    opaque: ["id"],
    phone_number: ["phone_number"],
    did: ["url"],
    uri: ["uri"],
  },
  SIMPLE_FORMATS: new Set(["account", "email", "iss_sub", "opaque", "phone_number", "did", "uri"]),
  SUBJECT_FORMATS: new Set(["account", "email", "iss_sub", "opaque", "phone_number", "did", "uri", "aliases"]),
  // Shared Signals Framework 1.0 sections 3.3 and 3.5, and the collision-resistant names of RFC 9493 section 3.
  FOREIGN_FORMAT: expect.toSatisfy(
    (pattern) =>
      ["complex", "jwt_id", "saml_assertion_id", "ip-addresses", "urn:example:a", "test.example.a"].every((name) =>
        pattern.test(name),
      ) && !["email", "iss_sub", "aliases", "jwt_ids"].some((name) => pattern.test(name)),
  ),

  // Token Status List 20, sections 4.1, 7.1, 8.1, and 5.1 with 5.2.
  WIDTHS: [1, 2, 4, 8],
  VALID: 0x00,
  INVALID: 0x01,
  SUSPENDED: 0x02,
  MEDIA_TYPES: { jwt: "application/statuslist+jwt", cwt: "application/statuslist+cwt" },
  TOKEN_TYPES: { jwt: "statuslist+jwt", cwt: "application/statuslist+cwt" },
  STATUS_TRAITS: {
    "00": {
      compression: "gzip", // 4.1.2
      formats: ["jwt"], // 8 leaves the CWT to be defined.
      nestedReference: false, // 4.2.1
      sharedIssuer: true, // 4.1
      typRequired: false, // 4.1 has it only in the example.
      macAllowed: false, // 4.1
      ttl: false,
      history: false,
      aggregation: false,
      codings: "gzip", // 7.2
      getRequired: true, // 7.1
      statusForUnknownTime: expect.any(Number), // It has no `time`.
    },
    "14": {
      compression: "zlib", // 4.1
      formats: ["jwt", "cwt"], // 5.1, 5.2
      nestedReference: true, // 6.2
      sharedIssuer: false, // 5.1
      typRequired: true, // 5.1
      macAllowed: true, // 5.1
      ttl: true, // 5.1
      history: true, // 8.4
      aggregation: true, // 9
      codings: "gzip", // 8.2
      getRequired: false, // 8.1
      statusForUnknownTime: 406, // 8.4
    },
    "20": {
      compression: "zlib", // 4.1
      formats: ["jwt", "cwt"], // 5.1, 5.2
      nestedReference: true, // 6.2
      sharedIssuer: false, // 5.1
      typRequired: true, // 5.1
      macAllowed: true, // 5.1
      ttl: true, // 5.1
      history: true, // 8.4
      aggregation: true, // 9
      codings: "gzip, deflate, br", // 8.2 allows any. The names are those of RFC 9110 section 8.4.1 and RFC 7932.
      getRequired: true, // 8.1
      statusForUnknownTime: 404, // 8.4
    },
  },
  // The IANA registries of CoAP Content-Formats and of PKIX key purposes, and RFC 5280 section 4.2.1.12.
  COAP_CONTENT_FORMAT: 279,
  STATUS_SIGNING: "1.3.6.1.5.5.7.3.45",
  ANY_PURPOSE: "2.5.29.37.0",

  // OpenID4VCI 1.0, section 4.1.1 and appendices F.1, A.3 and A.2.
  PRE_AUTHORIZED_GRANT: "urn:ietf:params:oauth:grant-type:pre-authorized_code",
  KEY_PROOF_TYPE: "openid4vci-proof+jwt",
  SD_JWT_VC: "dc+sd-jwt",
  MDOC: "mso_mdoc",

  // RFC 9052 section 2, RFC 8392 section 6 and RFC 8230 section 6.1.
  COSE_MAC0_TAG: 17,
  COSE_SIGN1_TAG: 18,
  CWT_TAG: 61,
  MIN_RSA_BITS: 2048,

  // Transaction Tokens 04, sections 5.1, 7.1 and 8.1. The other revisions have the same values.
  TXN_TOKEN_TYP: "txntoken+jwt",
  TOKEN_EXCHANGE: "urn:ietf:params:oauth:grant-type:token-exchange",
  TXN_TOKEN_TYPE: "urn:ietf:params:oauth:token-type:txn_token",
  TXN_TOKEN_HEADER: "Txn-Token".toLowerCase(),
  TXN_TRAITS: {
    "02": {
      purposeClaim: "purp", // 5.2
      detailsClaim: "azd", // 5.2
      requesterIn: "rctx", // 5.2.2
      encoding: "base64url", // 7.1
      recommendedParameters: ["request_context"], // 7.1
      txnPlaceholder: "N_A", // 5.2
      mayOutliveSubject: false, // 2.3
    },
    "04": {
      purposeClaim: "purp", // 5.2
      detailsClaim: "tctx", // 5.2
      requesterIn: "rctx", // 5.2.2
      encoding: "base64url", // 7.1
      recommendedParameters: ["request_context"], // 7.1
      unsignedJson: { encoding: "base64url", fields: ["sub", "exp"] }, // 7.2.2
      mayOutliveSubject: false, // 2.3
    },
    "2026-07": {
      purposeClaim: "scope", // 9.2
      detailsClaim: "tctx", // 9.2
      requesterIn: "top level", // 9.2
      encoding: "json", // 11.1
      recommendedParameters: ["request_context", "request_details"], // 11.1
      unsignedJson: { encoding: "json", fields: ["sub"] }, // 11.2.2
      mayOutliveSubject: true, // 6
    },
    "11": {
      purposeClaim: "scope", // 9.2
      detailsClaim: "tctx", // 9.2
      requesterIn: "top level", // 9.2
      encoding: "json", // 11.1
      recommendedParameters: ["request_context", "request_details"], // 11.1
      unsignedJson: { encoding: "json", fields: ["sub"] }, // 11.2.2
      mayOutliveSubject: true, // 6
    },
  },

  // Distributed OAuth 01, section 2.
  RESOURCE_URI: "resource_uri",
  SERVER_METADATA_URI: "oauth_server_metadata_uri",
  DISCOVERY_TRAITS: {
    // Sections 2 and 4.
    "01": { links: true, alwaysInvalidToken: true, exactAudience: true, resourceIndicators: false },
    // RFC 9728 sections 5.1 and 7.4, RFC 6750 section 3.1 and RFC 8707 section 2.
    rfc9728: { links: false, alwaysInvalidToken: false, exactAudience: false, resourceIndicators: true },
  },

  // Model Context Protocol, "Ping" and "Streamable HTTP", and JSON-RPC 2.0 section 4.
  MCP_PING: {
    method: "POST",
    headers: { accept: "application/json, text/event-stream" },
    json: { jsonrpc: "2.0", id: expect.any(Number), method: "ping" },
  },
};

const NOT_ON_THE_WIRE = [
  // Limits of our own. RFC 9449 section 11.1 leaves the life of a proof to the server.
  ...["MAX_CBOR_ITEMS", "MAX_CHAIN_LENGTH", "MAX_DEPTH", "MAX_LIST_BYTES", "MAX_VALUES", "PROOF_LIFETIME"],
  // Our names for suites and revisions.
  ...["ALL_DRAFTS", "DEFAULT_DRAFTS", "DRAFTS"],
  // Words for messages.
  ...["SURROUNDED_BY_SPACE", "SURROUNDINGS"],
];

const sources = readdirSync(import.meta.dirname, { recursive: true }).filter(
  (path) => path.endsWith(".ts") && !/\.test\.ts$|(^|[\\/])testing[\\/]/.test(path),
);
const modules = await Promise.all(sources.map((path) => import(join(import.meta.dirname, path))));
const constants = modules.flatMap(Object.entries).filter(([, value]) => typeof value !== "function");

test("every constant that protocol/ exports is pinned, or listed as not on the wire", () => {
  expect(constants.map(([name]) => name).sort()).toEqual([...Object.keys(PINNED), ...NOT_ON_THE_WIRE].sort());
});

test.each(constants.filter(([name]) => name in PINNED))("%s is as its spec has it", (name, value) => {
  expect(PINNED[name] instanceof Set ? new Set(value) : value).toEqual(PINNED[name]);
});
