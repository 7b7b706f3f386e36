import { entries } from "../../../kit/index.ts";

/** What a Status List Token holds. */
export const listRequirements = entries("Status Issuer", {
  "status-list:list-is-jwt": {
    level: "MUST",
    text: "A Status List Token in JWT format is a valid JWT.",
    where: { section: { "00": "4.1", "14": "5.1" } },
  },
  "status-list:list-is-cwt": {
    level: "MUST",
    text: "A Status List Token in CWT format is a valid CWT.",
    where: { section: "5.2", since: "14" },
  },
  "status-list:cose-tag": {
    level: "MUST",
    text: "The CWT is tagged as COSE_Sign1 (18) or COSE_Mac0 (17), and has no CWT tag (61).",
    where: { section: "5.2", since: "20" },
  },
  "status-list:jwt-typ": {
    level: "MUST",
    text: "The JWT's typ header is statuslist+jwt.",
    where: { section: "5.1", since: "14" },
  },
  "status-list:cwt-typ": {
    level: "MUST",
    text: "The CWT's protected header gives its type (16) as application/statuslist+cwt, or by its CoAP number.",
    where: { section: "5.2", since: "14" },
  },
  "status-list:jwt-signed": {
    level: "MUST",
    text: "The JWT is signed with an asymmetric algorithm, and never carries a MAC.",
    where: { section: "4.1", until: "14" },
  },
  "status-list:jwt-secured": {
    level: "MUST",
    text: "The JWT carries a signature or a MAC.",
    where: { section: "5.1", since: "14" },
  },
  "status-list:cwt-secured": {
    level: "MUST",
    text: "The CWT carries a signature or a MAC.",
    where: { section: "5.2", since: "14" },
  },
  "status-list:jwt-security-practice": {
    level: "MUST",
    text: "The JWT follows the security advice of RFC 7519 and RFC 8725, such as a sound algorithm and key.",
    where: { section: "11.2", since: "20" },
  },
  "status-list:jwt-security-advice": {
    level: "SHOULD",
    text: "The JWT follows the security advice of RFC 7519 and RFC 8725, such as a sound algorithm and key.",
    where: { section: "11.2", since: "14", until: "20" },
  },
  "status-list:cwt-security-practice": {
    level: "MUST",
    text: "The CWT follows the security advice of RFC 8392.",
    where: { section: "11.2", since: "20" },
  },
  "status-list:cwt-security-advice": {
    level: "SHOULD",
    text: "The CWT follows the security advice of RFC 8392.",
    where: { section: "11.2", since: "14", until: "20" },
  },
  "status-list:signature-by-default": {
    level: "SHOULD",
    text: "An implementer who is unsure whether a MAC suits the deployment uses a signature.",
    where: { section: "11.6", since: "14" },
    untestable: "A MAC is legal, and the wire does not show how sure its implementer was.",
  },
  "status-list:mac-understood": {
    level: "SHOULD",
    text: "A MAC is used only by an implementer who understands its risks.",
    where: { section: "11.6", since: "14", until: "20" },
    untestable: "A MAC is legal, and the wire does not show what its implementer knows.",
  },
  "status-list:status-signing-purpose": {
    level: "SHOULD",
    reading: true,
    text: "A Status Issuer that is not the Issuer has a certificate with the key purpose of status signing, 1.3.6.1.5.5.7.3.45.",
    where: { section: "11.3", since: "20" },
  },
  "status-list:list-iss": {
    level: "MUST",
    text: "The Status List Token has an iss claim: a string that identifies its issuer.",
    where: { section: "4.1", until: "14" },
  },
  "status-list:same-iss": {
    level: "MUST",
    text: "The Status List Token and the referenced token have the same iss, character for character.",
    where: { section: "4.1", until: "14" },
  },
  "status-list:jwt-sub": {
    level: "MUST",
    text: "The JWT's sub claim is the list's URI, and equals the uri in the referenced token.",
    where: { section: { "00": "4.1", "14": "5.1" } },
  },
  "status-list:cwt-sub": {
    level: "MUST",
    text: "The CWT's subject (2) is the list's URI, and equals the uri in the referenced token.",
    where: { section: "5.2", since: "14" },
  },
  "status-list:jwt-iat": {
    level: "MUST",
    text: "The JWT's iat claim gives the time at which it was issued.",
    where: { section: { "00": "4.1", "14": "5.1" } },
  },
  "status-list:cwt-iat": {
    level: "MUST",
    text: "The CWT's issued-at claim (6) gives the time at which it was issued.",
    where: { section: "5.2", since: "14" },
  },
  "status-list:jwt-exp": {
    level: "MUST",
    reading: { until: "14" },
    text: "Any exp claim in the JWT gives the time after which the list can no longer be used.",
    where: { section: { "00": "4.1", "14": "5.1" } },
  },
  "status-list:cwt-exp": {
    level: "MUST",
    text: "Any expiration time (4) in the CWT gives the time after which the list can no longer be used.",
    where: { section: "5.2", since: "14" },
  },
  "status-list:jwt-ttl": {
    level: "MUST",
    text: "Any ttl claim in the JWT is a positive JSON number: the seconds for which the list may be cached.",
    where: { section: "5.1", since: "14" },
  },
  "status-list:cwt-ttl": {
    level: "MUST",
    text: "Any time to live (65534) in the CWT is a positive unsigned integer, in seconds.",
    where: { section: "5.2", since: "14" },
  },
  "status-list:exp-present": {
    level: "SHOULD",
    text: "The Status List Token has an expiry.",
    where: { section: "13.7", since: "14" },
  },
  "status-list:ttl-present": {
    level: "SHOULD",
    text: "The Status List Token has a time to live.",
    where: { section: "13.7", since: "14" },
  },
  "status-list:jwt-status-list": {
    level: "MUST",
    text: "The JWT has a status_list claim, which is a JSON object.",
    where: { section: { "00": "4.1.1", "14": "5.1" } },
  },
  "status-list:cwt-status-list": {
    level: "MUST",
    text: "The CWT has a status list claim (65533), which is a CBOR map.",
    where: { section: "5.2", since: "14" },
  },
  "status-list:json-bits": {
    level: "MUST",
    text: "In JSON, bits is the number 1, 2, 4 or 8.",
    where: { section: { "00": "4.1.1", "14": "4.2" } },
  },
  "status-list:cbor-bits": {
    level: "MUST",
    text: "In CBOR, bits is the unsigned integer 1, 2, 4 or 8.",
    where: { section: "4.3", since: "14" },
  },
  "status-list:json-lst": {
    level: "MUST",
    text: "In JSON, lst is the compressed array in base64url, without padding.",
    where: { section: { "00": "4.1.2", "14": "4.2" } },
  },
  "status-list:cbor-lst": {
    level: "MUST",
    text: "In CBOR, lst is the compressed array as a byte string.",
    where: { section: "4.3", since: "14" },
  },
  "status-list:gzip-compression": {
    level: "MUST",
    text: "The array is compressed with gzip.",
    where: { section: "4.1.1", until: "14" },
  },
  "status-list:zlib-compression": {
    level: "MUST",
    text: "The array is compressed with DEFLATE in the ZLIB format.",
    where: { section: "4.2", since: "14" },
  },
  "status-list:highest-compression": {
    level: "SHOULD",
    text: "The array is compressed at the highest level available.",
    where: { section: "4.1", since: "14" },
  },
  "status-list:whole-bytes": {
    level: "SHOULD",
    text: "The list's size in bits is a multiple of eight.",
    where: { section: "13.4", since: "14" },
    untestable: "A list always travels as whole bytes, and padding looks like unused entries.",
  },
  "status-list:reserved-values": {
    level: "SHOULD",
    reading: true,
    text: "Status values that are reserved for future registration are left unused.",
    where: { section: "7.1", since: "14" },
  },
  "status-list:test-vectors": {
    level: "SHOULD",
    role: "Implementer",
    text: "An implementation is checked against the draft's test vectors.",
    where: { section: "11.1", since: "14" },
    untestable: "It concerns how the software was developed.",
  },
});
