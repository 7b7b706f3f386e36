import { ledger } from "../../../kit/index.ts";

const role = "Issuer";

/** What a referenced token holds, and how its entry is allocated and changed. */
export const referenced = ledger("status-list", {
  referencedIss: {
    level: "MUST",
    role,
    text: "The referenced token has an iss claim: a string that identifies its issuer.",
    sections: { "00": "4.2" },
  },
  referencedFormat: {
    level: "SHOULD",
    role,
    text: "A referenced token is JSON secured with JOSE, or CBOR secured with COSE.",
    sections: { "20": "3" },
    untestable: "A token in any other format cannot be recognised as a referenced token.",
  },
  referencedSignature: {
    level: "MUST",
    role,
    text: "A signed token has the signature that its algorithm gives, by the key of any certificate in its header.",
    sections: { "00": "RFC 7515 5.1", "20": "RFC 7515 5.1" },
  },
  statusClaim: {
    level: "MUST",
    role,
    text: "The status claim is an object with the reference: in its status_list member in 20, directly in 00.",
    sections: { "00": "4.2.1", "20": "6.2" },
  },
  idx: {
    level: "MUST",
    role,
    text: "The reference has idx, a non-negative integer.",
    sections: { "00": "4.2.1", "20": "6.2" },
  },
  uri: {
    level: "MUST",
    role,
    text: "The reference has uri, a string that is a URI by RFC 3986.",
    sections: { "00": "4.2.1", "20": "6.2" },
  },
  coseStatusClaim: {
    level: "MUST",
    role,
    text: "In a CWT, claim 65535 is a map with text keys, whose status_list has an unsigned idx and a text uri.",
    sections: { "20": "6.3" },
  },
  coseSharedStructure: {
    level: "SHOULD",
    role,
    text: "Other tokens in CBOR, such as an mdoc, use the same structure for their reference as a CWT.",
    sections: { "20": "6.3" },
  },
  indexInList: {
    level: "MUST",
    role: "Status Issuer",
    text: "The list is large enough to have an entry at the index of each of its tokens.",
    sections: { "00": "4.1.2", "20": "4.1" },
  },
  distinctEntries: {
    level: "MUST",
    role: "Status Issuer",
    text: "Each token, whether issued in a batch or not, has an entry of its own.",
    sections: { "00": "10.4", "20": "13.3" },
  },
  dedicatedBatchEntries: {
    level: "MUST",
    role,
    text: "Each one-time token of a batch has a dedicated entry.",
    sections: { "20": "13.2" },
  },
  freshEntryOnReissue: {
    level: "MUST",
    role,
    text: "A token that is issued again gets a fresh entry.",
    sections: { "20": "13.2" },
  },
  noDoubleAllocation: {
    level: "SHOULD",
    role: "Status Issuer",
    text: "The same uri and idx are not given to two tokens, even on purpose.",
    sections: { "20": "13.3" },
  },
  randomIndices: {
    level: "SHOULD",
    role: "Status Issuer",
    text: "Indices are random or pseudo-random, not sequential.",
    sections: { "00": "10.4", "20": "12.5.1" },
  },
  decoyEntries: {
    level: "SHOULD",
    role: "Status Issuer",
    text: "Decoy entries hide how many tokens a list really has.",
    sections: { "00": "10.4", "20": "12.5.1" },
    untestable: "A decoy is made to look like any other entry.",
  },
  severalLists: {
    level: "SHOULD",
    role: "Status Issuer",
    text: "Several lists are in use at the same time.",
    sections: { "00": "10.4", "20": "12.5.1" },
    untestable: "The lists that other holders' tokens refer to cannot be seen.",
  },
  batchIssuance: {
    level: "SHOULD",
    role,
    text: "The issuer can issue batches of one-time tokens.",
    sections: { "20": "12.5.1" },
    untestable: "Batches belong to the issuance protocol, which the draft leaves open.",
  },
  defaultValue: {
    level: "SHOULD",
    role: "Status Issuer",
    text: "A new list is filled with a default that the issuer supplies, and that is its tokens' most common status.",
    sections: { "20": "13.3" },
    untestable: "Neither the unused entries nor the issuer's most common status can be told from outside.",
  },
  entryHoldsStatus: {
    level: "MUST",
    role: "Status Issuer",
    text: "The bits at a token's index, counted from each byte's least significant end, hold that token's status.",
    sections: { "00": "4.1.2", "20": "4.1" },
  },
  oneValuePerEntry: {
    level: "MUST",
    role: "Status Issuer",
    text: "All the bits of an entry together are one status, a number from 0 to 255.",
    sections: { "00": "5", "20": "7" },
  },
  registeredValues: {
    level: "MUST",
    role: "Status Issuer",
    text: "A valid token reads 0, a revoked one 1 and a suspended one 2 until the suspension is lifted.",
    sections: { "00": "5.1", "20": "7.1" },
  },
  adequateBits: {
    level: "MUST",
    role: "Status Issuer",
    text: "bits is large enough for every status that the application uses.",
    sections: { "00": "5.1", "20": "7" },
  },
  invalidIsFinal: {
    level: "MUST",
    role: "Status Issuer",
    text: "INVALID is never taken back.",
    sections: { "00": "5.1" },
  },
});
