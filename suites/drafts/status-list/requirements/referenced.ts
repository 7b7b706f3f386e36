import { entries } from "../../../kit/index.ts";

/** What a referenced token holds, and how its entry is allocated and changed. */
export const referencedRequirements = entries("Status Issuer", {
  "status-list:referenced-iss": {
    level: "MUST",
    role: "Issuer",
    text: "The referenced token has an iss claim: a string that identifies its issuer.",
    where: { section: "4.2", until: "14" },
  },
  "status-list:referenced-format": {
    level: "SHOULD",
    role: "Issuer",
    text: "A referenced token is JSON secured with JOSE, or CBOR secured with COSE.",
    where: { section: "3", since: "14" },
    untestable: "A token in any other format cannot be recognised as a referenced token.",
  },
  "status-list:referenced-signature": {
    level: "MUST",
    reading: true,
    role: "Issuer",
    text: "A signed token has the signature that its algorithm gives, by its issuer's key, and by that of any certificate in its header.",
    where: { section: "RFC 7515 5.1" },
  },
  "status-list:every-token-refers": {
    level: "MUST",
    reading: true,
    role: "Issuer",
    text: "Where a request gives referenced tokens, each that it gives has the status claim.",
    where: { section: { "00": "4.2", "14": "6.2" } },
  },
  "status-list:status-claim": {
    level: "MUST",
    role: "Issuer",
    text: "The status claim is an object with the reference: in its status_list member, or in 00 directly.",
    where: { section: { "00": "4.2.1", "14": "6.2" } },
  },
  "status-list:idx": {
    level: "MUST",
    role: "Issuer",
    text: "The reference has idx, a non-negative integer.",
    where: { section: { "00": "4.2.1", "14": "6.2" } },
  },
  "status-list:uri": {
    level: "MUST",
    role: "Issuer",
    text: "The reference has uri, a string that is a URI by RFC 3986.",
    where: { section: { "00": "4.2.1", "14": "6.2" } },
  },
  "status-list:cose-status-claim": {
    level: "MUST",
    role: "Issuer",
    text: "In a CWT, claim 65535 is a map with text keys, whose status_list has an unsigned idx and a text uri.",
    where: { section: "6.3", since: "14" },
  },
  "status-list:cose-shared-structure": {
    level: "SHOULD",
    reading: { until: "20" },
    role: "Issuer",
    text: "Other tokens in CBOR, such as an mdoc, use the same structure for their reference as a CWT, under the label status.",
    where: { section: "6.3", since: "14" },
  },
  "status-list:index-in-list": {
    level: "MUST",
    reading: true,
    text: "The list is large enough to have an entry at the index of each of its tokens.",
    where: { section: { "00": "4.1.2", "14": "4.1" } },
  },
  "status-list:distinct-entries": {
    level: "MUST",
    text: "No two tokens have the same entry, unless that is meant.",
    where: { section: "13.3", since: "14" },
  },
  "status-list:own-entry": {
    level: "SHOULD",
    reading: true,
    text: "Each token has an entry of its own. The keyword is for batches alone.",
    where: { section: "10.4", until: "14" },
  },
  "status-list:dedicated-batch-entries": {
    level: "MUST",
    role: "Issuer",
    text: "Each one-time token of a batch has a dedicated entry.",
    where: { section: "13.2", since: "14" },
  },
  "status-list:batch-entries": {
    level: "MUST",
    untestable: "No request for a batch is defined, so nothing shows which tokens belong to one.",
    text: "Each token of a batch has a dedicated entry.",
    where: { section: "10.4", until: "14" },
  },
  "status-list:fresh-entry-on-reissue": {
    level: "MUST",
    role: "Issuer",
    text: "A token that is issued again so that its uses cannot be linked gets a fresh entry.",
    where: { section: "13.2", since: "14" },
    untestable:
      "The wire does not show why a token was issued again. For a refresh, see status-list:no-double-allocation.",
  },
  "status-list:no-double-allocation": {
    level: "SHOULD",
    text: "The same uri and idx are not given to two tokens, even on purpose.",
    where: { section: "13.3", since: "14" },
  },
  "status-list:herd-privacy": {
    level: "SHOULD",
    reading: true,
    text: "Many tokens share a list and its URI, so that a request for it does not tell the issuer which token is in use.",
    where: { section: { "00": "10.2", "14": "12.2" } },
  },
  "status-list:random-indices": {
    level: "SHOULD",
    text: "Indices are random or pseudo-random, not sequential.",
    where: { section: { "00": "10.4", "14": "12.5.1" } },
  },
  "status-list:decoy-entries": {
    level: "SHOULD",
    text: "Decoy entries hide how many tokens a list really has.",
    where: { section: { "00": "10.4", "14": "12.5.1" } },
    untestable: "A decoy is made to look like any other entry.",
  },
  "status-list:several-lists": {
    level: "SHOULD",
    text: "Several lists are in use at the same time.",
    where: { section: { "00": "10.4", "14": "12.5.1" } },
    untestable: "The lists that other holders' tokens refer to cannot be seen.",
  },
  "status-list:batch-issuance": {
    level: "SHOULD",
    role: "Issuer",
    text: "The issuer can issue batches of one-time tokens.",
    where: { section: "12.5.1", since: "14" },
    untestable: "Batches belong to the issuance protocol, which the draft leaves open.",
  },
  "status-list:default-value": {
    level: "SHOULD",
    text: "A new list is filled with a default that the issuer supplies, and that is its tokens' most common status.",
    where: { section: "13.3", since: "14" },
    untestable: "Neither the unused entries nor the issuer's most common status can be told from outside.",
  },
  "status-list:entry-holds-status": {
    level: "MUST",
    reading: true,
    text: "The bits at a token's index, counted from each byte's least significant end, hold that token's status.",
    where: { section: { "00": "4.1.2", "14": "4.1" } },
  },
  "status-list:one-value-per-entry": {
    level: "MUST",
    text: "All the bits of an entry together are one status, a number from 0 to 255.",
    where: { section: { "00": "5", "14": "7" } },
  },
  "status-list:registered-values": {
    level: "MUST",
    reading: { until: "20" },
    text: "A valid token reads 0, a revoked one 1 and a suspended one 2 until the suspension is lifted.",
    where: { section: { "00": "5.1", "14": "7.1" } },
  },
  "status-list:adequate-bits": {
    level: "MUST",
    text: "bits is large enough for every status that the application uses.",
    where: { section: { "00": "5.1", "14": "7" } },
  },
  "status-list:invalid-is-final": {
    level: "MUST",
    reading: true,
    text: "INVALID is never taken back.",
    where: { section: "5.1", until: "14" },
  },
});
