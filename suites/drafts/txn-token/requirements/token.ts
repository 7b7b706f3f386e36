import { entries } from "../../../kit/index.ts";

/** What a Txn-Token holds. */
export const tokenRequirements = entries("token service", {
  "txn-token:signed": {
    level: "MUST",
    reading: true,
    text: "A Txn-Token is a JWT that the service has signed.",
    where: { section: { "02": "5", "2026-07": "9" } },
  },
  "txn-token:typ": {
    level: "MUST",
    text: "The header has `typ`, and it is `txntoken+jwt`.",
    where: { section: { "02": "5.1", "2026-07": "9.1" } },
  },
  "txn-token:kid": {
    level: "SHOULD",
    text: "The header names its key with `kid`, so that keys can be rotated.",
    where: { section: { "02": "5.1", "2026-07": "9.1" } },
  },
  "txn-token:iss-omitted-if-unset": {
    level: "MUST",
    reading: { since: "2026-07" },
    text: "`iss` either names the signer or is left out.",
    where: { section: { "02": "7.3", "2026-07": "RFC 7519 4.1.1" } },
  },
  "txn-token:iss-where-keys-vary": {
    level: "MUST",
    text: "`iss` is present where the signing keys are not agreed in advance, or the service is to sign with keys of its own.",
    where: { section: "5.2", until: "2026-07" },
    untestable: "What the workloads of a deployment know about keys in advance does not show on the wire.",
  },
  "txn-token:iat": {
    level: "MUST",
    text: "`iat` is present, and is the time of issue.",
    where: { section: { "02": "7.3", "2026-07": "11.3" } },
  },
  "txn-token:exp": {
    level: "MUST",
    text: "`exp` is present, and is the time of expiry.",
    where: { section: { "02": "7.3", "2026-07": "11.3" } },
  },
  "txn-token:registered-claim-types": {
    level: "MUST",
    reading: true,
    text: "`sub` is a string, and `iat` and `exp` are NumericDates.",
    where: { section: "RFC 7519 4.1" },
  },
  "txn-token:aud": {
    level: "MUST",
    text: "`aud` is present, and identifies the service's trust domain: with several, the right one for the request.",
    where: { section: { "02": "7.3", "2026-07": "11.3" } },
  },
  "txn-token:aud-unique": {
    level: "MUST",
    role: "deployment",
    text: "No other trust domain has the identifier in `aud`.",
    where: { section: "5.2", until: "2026-07" },
    untestable: "An observer of one trust domain cannot see what others are called.",
  },
  "txn-token:txn": {
    level: "MUST",
    text: "`txn` is present, and is a string.",
    where: { section: { "02": "5.2", "2026-07": "9.2" } },
  },
  "txn-token:txn-unique": {
    level: "MUST",
    text: "Each transaction gets a `txn` of its own. Revision 02 lets a service that cannot do this write `N_A`.",
    where: { section: { "02": "7.3", "2026-07": "11.3" } },
  },
  "txn-token:txn-unique-in-domain": {
    level: "SHOULD",
    text: "No `txn` occurs twice in a trust domain.",
    where: { section: { "02": "5.2", "04": "9.7", "2026-07": "13.2" } },
  },
  "txn-token:sub": {
    level: "MUST",
    text: "`sub` is present, and names the principal.",
    where: { section: { "02": "5.2", "2026-07": "9.2" } },
  },
  "txn-token:sub-unique": {
    level: "MUST",
    text: "Two principals of a trust domain never share a `sub`.",
    where: { section: { "02": "7.3", "2026-07": "11.3" } },
  },
  "txn-token:purpose": {
    level: "MUST",
    text: "A string claim states the transaction's purpose: `purp` in revisions 02 and 04, `scope` later.",
    where: { section: { "02": "5.2", "2026-07": "9.2" } },
  },
  "txn-token:purpose-from-scope": {
    level: "MUST",
    text: "The service takes the request's `scope` into account when it decides the purpose.",
    where: { section: { "02": "7.3", "2026-07": "11.3" } },
  },
  "txn-token:requester": {
    level: "MUST",
    text: "`req_wl` is present, and is a string that identifies the workload which asked.",
    where: { section: "9.2", since: "2026-07" },
  },
  "txn-token:requester-in-context": {
    level: "SHOULD",
    text: "`rctx.req_wl` identifies the workload that authenticated.",
    where: { section: "7.3", until: "2026-07" },
  },
  "txn-token:context-claims-are-objects": {
    level: "MUST",
    reading: true,
    text: "`rctx` and the details claim (`azd` in revision 02, `tctx` later) are JSON objects where present.",
    where: { section: { "02": "5.2", "2026-07": "9.2" } },
  },
  "txn-token:context-present": {
    level: "SHOULD",
    text: "The token has `rctx`.",
    where: { section: { "02": "5.2.2", "2026-07": "9.2.2" } },
  },
  "txn-token:details-present": {
    level: "SHOULD",
    text: "The token has the details claim: `azd` in revision 02, `tctx` later.",
    where: { section: { "02": "5.2.3", "2026-07": "9.2.3" } },
  },
  "txn-token:context-copied": {
    level: "SHOULD",
    text: "The data of `request_context` goes into `rctx`.",
    where: { section: "7.3", until: "2026-07" },
  },
  "txn-token:details-copied": {
    level: "SHOULD",
    text: "The data of `request_details` goes into the details claim, as far as the service's policy allows.",
    where: { section: "7.3", until: "2026-07" },
  },
  "txn-token:lifetime-short": {
    level: "MUST",
    text: "A Txn-Token lives for minutes at most.",
    where: { section: "13.1", since: "2026-07" },
  },
  "txn-token:lifetime-expected-short": {
    level: "SHOULD",
    reading: true,
    text: "A Txn-Token lives for minutes at most.",
    where: { section: "9.1", until: "2026-07" },
  },
  "txn-token:lifetime-within-subject": {
    level: "MUST",
    text: "A Txn-Token expires no later than the token exchanged for it, unless that was self-signed.",
    where: { section: "2.3", until: "2026-07" },
  },
  "txn-token:longer-lifetime-assessed": {
    level: "SHOULD",
    text: "The service weighs the risk of a Txn-Token that outlives its subject token.",
    where: { section: "6", since: "2026-07" },
    untestable: "It is a judgement of the operator's, and either result is legal.",
  },
  "txn-token:no-access-token": {
    level: "MUST",
    text: "The access token that came to the external endpoint is not inside the Txn-Token.",
    where: { section: { "02": "9.2", "2026-07": "13.4" } },
  },
});
