import { entries } from "../../../kit/index.ts";

/** Taking a Txn-Token, and passing it on. */
export const workloadRequirements = entries("workload", {
  "txn-token:header": {
    level: "MUST",
    text: "Between workloads, a Txn-Token travels in the `Txn-Token` header.",
    where: { section: { "02": "8.1", "2026-07": "12.1" } },
  },
  "txn-token:receiver-reads-header": {
    level: "MUST",
    reading: true,
    text: "A workload that is called over HTTP finds the Txn-Token in that header.",
    where: { section: { "02": "8.1", "2026-07": "12.1" } },
  },
  "txn-token:header-holds-one-token": {
    level: "MUST",
    text: "The header's value is one Txn-Token and nothing else.",
    where: { section: { "02": "8.1", "2026-07": "12.1" } },
  },
  "txn-token:not-in-authorization": {
    level: "MUST",
    text: "The `Authorization` header does not carry a Txn-Token.",
    where: { section: { "02": "8", "2026-07": "12" } },
  },
  "txn-token:not-an-access-token": {
    level: "MUST",
    text: "A Txn-Token is not used as an OAuth access token.",
    where: { section: "13.13", since: "2026-07" },
  },
  "txn-token:receiver-refuses-misplaced": {
    level: "SHOULD",
    reading: true,
    text: "A workload takes no Txn-Token that its sender must not send so: in `Authorization`, or beside another.",
    where: { section: { "02": "8", "2026-07": "12" } },
  },
  "txn-token:receiver-verifies-signature": {
    level: "MUST",
    reading: { until: "2026-07" },
    text: "A workload verifies a Txn-Token's signature before it acts on it.",
    where: { section: { "02": "9.4", "04": "9.5", "2026-07": "12.2" } },
  },
  "txn-token:receiver-verifies-audience": {
    level: "MUST",
    text: "A workload takes a Txn-Token only if `aud` is its own trust domain.",
    where: { section: { "02": "RFC 7519 4.1.3", "2026-07": "12.2" } },
  },
  "txn-token:receiver-verifies-expiry": {
    level: "MUST",
    text: "A workload does not take an expired Txn-Token.",
    where: { section: { "02": "RFC 7519 4.1.4", "2026-07": "12.2" } },
  },
  "txn-token:receiver-ignores-unknown-claims": {
    level: "MUST",
    text: "A workload ignores the claims of a Txn-Token that it does not understand.",
    where: { section: "9.2", since: "11" },
  },
  "txn-token:passed-on-unchanged": {
    level: "MUST",
    text: "A workload's own calls carry the Txn-Token exactly as it came.",
    where: { section: "12.2", since: "2026-07" },
  },
  "txn-token:used-for-one-invocation": {
    level: "MUST",
    text: "A Txn-Token is used only while the invocation that it was issued for lasts.",
    where: { section: "6", since: "2026-07" },
  },
  "txn-token:not-logged": {
    level: "MUST",
    role: "token service and workload",
    text: "No log holds a whole Txn-Token.",
    where: { section: "15.2", since: "2026-07" },
    untestable: "Logs do not show on the wire.",
  },
  "txn-token:not-logged-whole": {
    level: "SHOULD",
    reading: true,
    role: "token service and workload",
    text: "No log holds a whole Txn-Token.",
    where: { section: "10.2", since: "04", until: "2026-07" },
    untestable: "Logs do not show on the wire.",
  },
  "txn-token:personal-data-not-logged": {
    level: "SHOULD",
    role: "token service and workload",
    text: "A Txn-Token with personal data in it is not logged.",
    where: { section: "10.2", until: "04" },
    untestable: "Logs do not show on the wire.",
  },
  "txn-token:chaining-across-domains": {
    level: "SHOULD",
    text: "To carry a transaction's context into another trust domain, a workload uses OAuth identity chaining.",
    where: { section: "14", since: "2026-07" },
    untestable: "Only the deployment knows which calls leave the trust domain and need the context there.",
  },
});
