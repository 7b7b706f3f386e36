import { entries } from "../../../kit/index.ts";

/** A Txn-Token as the subject token. */
export const replacementRequirements = entries("token service", {
  "txn-token:original-validated": {
    level: "MUST",
    text: "The service takes care with a Txn-Token as subject: it validates it, and the workload that brings it.",
    where: { section: { "02": "7.3", "2026-07": "13.15" } },
  },
  "txn-token:replacement-token-type": {
    level: "MUST",
    reading: true,
    role: "token service and requesting workload",
    text: "A replacement is requested with the `subject_token_type` that ends in `txn_token`. A service that took another would serve no requester that keeps this rule.",
    where: { section: "7.5.2", since: "04", until: "2026-07" },
  },
  "txn-token:original-not-expired": {
    level: "MUST",
    reading: { until: "2026-07" },
    text: "An expired Txn-Token is not replaced.",
    where: { section: { "02": "2.3", "2026-07": "13.15" } },
  },
  "txn-token:replacement-keeps-sub-and-aud": {
    level: "MUST",
    text: "A replacement has the original's `sub` and `aud`.",
    where: { section: { "02": "7.5.1", "2026-07": "13.15" } },
  },
  "txn-token:replacement-keeps-txn": {
    level: "MUST",
    text: "A replacement has the original's `txn`.",
    where: { section: "13.15", since: "2026-07" },
  },
  "txn-token:txn-names-call-chain": {
    level: "SHOULD",
    reading: true,
    text: "One `txn` stands for a whole call chain, so a replacement keeps it.",
    where: { section: { "02": "5.2", "04": "9.7" }, until: "2026-07" },
  },
  "txn-token:replacement-keeps-context": {
    level: "MUST",
    text: "A replacement has the original's `rctx`, unchanged but for `req_wl`.",
    where: { section: "7.5", until: "2026-07" },
  },
  "txn-token:details-immutable": {
    level: "MUST",
    reading: { since: "2026-07" },
    text: "The details of a transaction stay the same along its call chain.",
    where: { section: { "02": "7.1", "2026-07": "9.2.3" } },
  },
  "txn-token:replacement-keeps-chain": {
    level: "MUST",
    text: "A replacement still names every workload that asked for the token before.",
    where: { section: { "02": "7.5.1", "2026-07": "13.15" } },
  },
  "txn-token:replacement-names-requester": {
    level: "MUST",
    text: "The workload that asks for a replacement is added to `rctx.req_wl`.",
    where: { section: "7.5", until: "2026-07" },
  },
  "txn-token:replacement-not-wider": {
    level: "MUST",
    text: "A replacement permits no more than the original, by its scope or by any value in it.",
    where: { section: { "02": "9.5", "04": "9.6", "2026-07": "13.15" } },
  },
  "txn-token:replacement-within-original": {
    level: "MUST",
    text: "A replacement expires no later than the original.",
    where: { section: "7.5.1", since: "04", until: "2026-07" },
  },
  "txn-token:replacement-values-not-wider": {
    level: "SHOULD",
    text: "No asserted value is changed so that it permits more.",
    where: { section: "7.5.1", until: "2026-07" },
  },
  "txn-token:replacements-limited": {
    level: "SHOULD",
    text: "A service whose replacements extend a token's life limits how often it replaces one.",
    where: { section: "13.15", since: "2026-07" },
    untestable: "The draft sets no number, so no finite run of replacements shows that there is no limit.",
  },
});
