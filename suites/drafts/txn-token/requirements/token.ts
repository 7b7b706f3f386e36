import { ledger } from "../../../kit/index.ts";

const role = "token service";

/** What a Txn-Token holds. */
export const tokenRequirements = ledger("txn-token", {
  signed: {
    level: "MUST",
    role,
    text: "A Txn-Token is a JWT that the service has signed.",
    sections: { "02": "5", "04": "5", "2026-07": "9" },
  },
  typ: {
    level: "MUST",
    role,
    text: "The header has `typ`, and it is `txntoken+jwt`.",
    sections: { "02": "5.1", "04": "5.1", "2026-07": "9.1" },
  },
  kid: {
    level: "SHOULD",
    role,
    text: "The header names its key with `kid`, so that keys can be rotated.",
    sections: { "02": "5.1", "04": "5.1", "2026-07": "9.1" },
  },
  issOmittedIfUnset: {
    level: "MUST",
    role,
    text: "`iss` either names the signer or is left out.",
    sections: { "02": "7.3", "04": "7.3", "2026-07": "RFC 7519 4.1.1" },
  },
  issWhereKeysVary: {
    level: "MUST",
    role,
    text: "`iss` is present where the signing keys are not agreed in advance, or the service is to sign with keys of its own.",
    sections: { "02": "5.2", "04": "5.2" },
    untestable: "What the workloads of a deployment know about keys in advance does not show on the wire.",
  },
  iat: {
    level: "MUST",
    role,
    text: "`iat` is present, and is the time of issue as a NumericDate.",
    sections: { "02": "7.3", "04": "7.3", "2026-07": "11.3" },
  },
  exp: {
    level: "MUST",
    role,
    text: "`exp` is present, and is the time of expiry as a NumericDate.",
    sections: { "02": "7.3", "04": "7.3", "2026-07": "11.3" },
  },
  aud: {
    level: "MUST",
    role,
    text: "`aud` is present, and identifies the service's trust domain: with several, the right one for the request.",
    sections: { "02": "7.3", "04": "7.3", "2026-07": "11.3" },
  },
  audUnique: {
    level: "MUST",
    role: "deployment",
    text: "No other trust domain has the identifier in `aud`.",
    sections: { "02": "5.2", "04": "5.2" },
    untestable: "An observer of one trust domain cannot see what others are called.",
  },
  txn: {
    level: "MUST",
    role,
    text: "`txn` is present, and is a string.",
    sections: { "02": "5.2", "04": "5.2", "2026-07": "9.2" },
  },
  txnUnique: {
    level: "MUST",
    role,
    text: "Each transaction gets a `txn` of its own. Revision 02 lets a service that cannot do this write `N_A`.",
    sections: { "02": "7.3", "04": "7.3", "2026-07": "11.3" },
  },
  txnUniqueInDomain: {
    level: "SHOULD",
    role,
    text: "No `txn` occurs twice in a trust domain.",
    sections: { "02": "5.2", "04": "9.7", "2026-07": "13.2" },
  },
  sub: {
    level: "MUST",
    role,
    text: "`sub` is present, and is a string that names the principal.",
    sections: { "02": "5.2", "04": "5.2", "2026-07": "9.2" },
  },
  subUnique: {
    level: "MUST",
    role,
    text: "Two principals of a trust domain never share a `sub`.",
    sections: { "02": "7.3", "04": "7.3", "2026-07": "11.3" },
  },
  purpose: {
    level: "MUST",
    role,
    text: "A string claim states the transaction's purpose: `purp` in revisions 02 and 04, `scope` later.",
    sections: { "02": "5.2", "04": "5.2", "2026-07": "9.2" },
  },
  purposeFromScope: {
    level: "MUST",
    role,
    text: "The service takes the request's `scope` into account when it decides the purpose.",
    sections: { "02": "7.3", "04": "7.3", "2026-07": "11.3" },
  },
  requester: {
    level: "MUST",
    role,
    text: "`req_wl` is present, and is a string that identifies the workload which asked.",
    sections: { "2026-07": "9.2" },
  },
  requesterInContext: {
    level: "SHOULD",
    role,
    text: "`rctx.req_wl` identifies the workload that authenticated.",
    sections: { "02": "7.3", "04": "7.3" },
  },
  contextClaimsAreObjects: {
    level: "MUST",
    role,
    text: "`rctx` and the details claim (`azd` in revision 02, `tctx` later) are JSON objects where present.",
    sections: { "02": "5.2", "04": "5.2", "2026-07": "9.2" },
  },
  contextPresent: {
    level: "SHOULD",
    role,
    text: "The token has `rctx`.",
    sections: { "02": "5.2.2", "04": "5.2.2", "2026-07": "9.2.2" },
  },
  detailsPresent: {
    level: "SHOULD",
    role,
    text: "The token has the details claim: `azd` in revision 02, `tctx` later.",
    sections: { "02": "5.2.3", "04": "5.2.3", "2026-07": "9.2.3" },
  },
  contextCopied: {
    level: "SHOULD",
    role,
    text: "The data of `request_context` goes into `rctx`.",
    sections: { "02": "7.3", "04": "7.3" },
  },
  detailsCopied: {
    level: "SHOULD",
    role,
    text: "The data of `request_details` goes into the details claim, as far as the service's policy allows.",
    sections: { "02": "7.3", "04": "7.3" },
    untestable: "Anything that is left out may have been left out by policy.",
  },
  lifetimeShort: {
    level: "MUST",
    role,
    text: "A Txn-Token lives for minutes at most.",
    sections: { "2026-07": "13.1" },
  },
  lifetimeExpectedShort: {
    level: "SHOULD",
    role,
    text: "A Txn-Token lives for minutes at most. The text says so without a keyword.",
    sections: { "02": "9.1", "04": "9.1" },
  },
  lifetimeWithinSubject: {
    level: "MUST",
    role,
    text: "A Txn-Token expires no later than the token exchanged for it, unless that was self-signed.",
    sections: { "02": "2.3", "04": "2.3" },
  },
  longerLifetimeAssessed: {
    level: "SHOULD",
    role,
    text: "The service weighs the risk of a Txn-Token that outlives its subject token.",
    sections: { "2026-07": "6" },
    untestable: "It is a judgement of the operator's, and either result is legal.",
  },
  noAccessToken: {
    level: "MUST",
    role,
    text: "The access token that came to the external endpoint is not inside the Txn-Token.",
    sections: { "02": "9.2", "04": "9.2", "2026-07": "13.4" },
  },
});
