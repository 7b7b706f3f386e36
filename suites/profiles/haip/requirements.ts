import { entries } from "../../kit/index.ts";

/** What section 6.1 asks of SD-JWT VCs and their status lists. The rest of HAIP is about other protocols. */
export const requirements = entries("Issuer", {
  "haip:status-is-status-list": {
    level: "MUST",
    text: "A status claim has the member status_list.",
    where: { section: "HAIP 6.1", since: "14" },
  },
  "haip:list-key-in-x5c": {
    level: "MUST",
    text: "The key that verifies a Status List Token is in its x5c header.",
    where: { section: "HAIP 6.1" },
  },
  "haip:list-without-anchor": {
    level: "MUST",
    text: "That x5c does not have the trust anchor's certificate.",
    where: { section: "HAIP 6.1" },
  },
  "haip:list-signer-not-self-signed": {
    level: "MUST",
    text: "The certificate of the list's signer is not self-signed.",
    where: { section: "HAIP 6.1" },
  },
  "haip:list-es256": {
    level: "SHOULD",
    reading: true,
    text: "A list is signed with ES256, the one algorithm that every verifier has to know.",
    where: { section: "HAIP 7" },
  },
  "haip:unique-index": {
    level: "MUST",
    text: "Each credential has an index of its own.",
    where: { section: "HAIP 6.1" },
  },
  "haip:unpredictable-index": {
    level: "MUST",
    text: "A credential's index cannot be predicted.",
    where: { section: "HAIP 6.1" },
  },
  "haip:compact-serialization": {
    level: "MUST",
    text: "An SD-JWT VC can be had in the compact serialization.",
    where: { section: "HAIP 6.1" },
  },
  "haip:limited-validity": {
    level: "SHOULD",
    text: "The validity of an SD-JWT VC is limited, by exp, by status or by both.",
    where: { section: "HAIP 6.1" },
  },
  "haip:holder-key": {
    level: "MUST",
    text: "Where its configuration binds a credential to its holder, cnf has the holder's key as jwk.",
    where: { section: "HAIP 6.1" },
  },
  "haip:credential-x5c": {
    level: "MUST",
    text: "An SD-JWT VC has its signer's certificate and chain in x5c. The trust anchor is not among them, and the signer's is not self-signed.",
    where: { section: "HAIP 6.1.1" },
  },
  "haip:mdoc-revocation": {
    level: "MUST",
    text: "An mdoc that can be revoked uses a mechanism of ISO 18013-5.",
    where: { section: "HAIP 5.3.1" },
    untestable: "One of the two is a status list, which the draft's checks judge. The other is outside this draft.",
  },
  "haip:algorithms-stated": {
    level: "SHOULD",
    text: "Algorithms beside ES256 are named in the party's metadata.",
    where: { section: "HAIP 7" },
    untestable: "No member of any metadata is defined for the algorithms of a status list.",
  },
  "haip:verifier-takes-es256": {
    level: "MUST",
    role: "Verifier",
    text: "A verifier can validate status information that is signed with ES256.",
    where: { section: "HAIP 7" },
  },
  "haip:verifier-resolves-x5c": {
    level: "MUST",
    role: "Verifier",
    text: "A wallet or a verifier can find an issuer's key by its certificate.",
    where: { section: "HAIP 6.1.1" },
    untestable:
      "A program under test is given its keys. Validating a credential is outside the Token Status List draft.",
  },
  "haip:key-binding": {
    level: "MUST",
    role: "Wallet",
    text: "A credential that is bound to its holder is presented with a Key Binding JWT.",
    where: { section: "HAIP 6.1.1.1" },
    untestable: "No credential is presented in a run. That belongs to OpenID4VP.",
  },
  "haip:assurance-syntax": {
    level: "SHOULD",
    text: "How claims were verified is said in the syntax of OpenID Identity Assurance, where it has to be said.",
    where: { section: "HAIP 6.1" },
    untestable: "Each ecosystem decides whether it has to be said.",
  },
});
