import { ledger } from "../../../kit/index.ts";

const role = "workload";

/** Taking a Txn-Token, and passing it on. */
export const workloadRequirements = ledger("txn-token", {
  header: {
    level: "MUST",
    role,
    text: "Between workloads, a Txn-Token travels in the `Txn-Token` header.",
    sections: { "02": "8.1", "04": "8.1", "2026-07": "12.1" },
  },
  headerHoldsOneToken: {
    level: "MUST",
    role,
    text: "The header's value is one Txn-Token and nothing else.",
    sections: { "02": "8.1", "04": "8.1", "2026-07": "12.1" },
  },
  notInAuthorization: {
    level: "MUST",
    role,
    text: "The `Authorization` header does not carry a Txn-Token.",
    sections: { "02": "8", "04": "8", "2026-07": "12" },
  },
  notAnAccessToken: {
    level: "MUST",
    role,
    text: "A Txn-Token is not used as an OAuth access token.",
    sections: { "2026-07": "13.13" },
  },
  receiverVerifiesSignature: {
    level: "MUST",
    role,
    text: "A workload verifies a Txn-Token's signature before it acts on it.",
    sections: { "02": "9.4", "04": "9.5", "2026-07": "12.2" },
  },
  receiverVerifiesAudience: {
    level: "MUST",
    role,
    text: "A workload takes a Txn-Token only if `aud` is its own trust domain.",
    sections: { "02": "RFC 7519 4.1.3", "04": "RFC 7519 4.1.3", "2026-07": "12.2" },
  },
  receiverVerifiesExpiry: {
    level: "MUST",
    role,
    text: "A workload does not take an expired Txn-Token.",
    sections: { "02": "RFC 7519 4.1.4", "04": "RFC 7519 4.1.4", "2026-07": "12.2" },
  },
  passedOnUnchanged: {
    level: "MUST",
    role,
    text: "A workload's own calls carry the Txn-Token exactly as it came.",
    sections: { "2026-07": "12.2" },
  },
  usedForOneInvocation: {
    level: "MUST",
    role,
    text: "A Txn-Token is used only while the invocation that it was issued for lasts.",
    sections: { "2026-07": "6" },
  },
  notLogged: {
    level: "MUST",
    role: "token service and workload",
    text: "No log holds a whole Txn-Token.",
    sections: { "2026-07": "15.2" },
    untestable: "Logs do not show on the wire.",
  },
  notLoggedWhole: {
    level: "SHOULD",
    role: "token service and workload",
    text: "No log holds a whole Txn-Token. This revision says so without a keyword.",
    sections: { "04": "10.2" },
    untestable: "Logs do not show on the wire.",
  },
  personalDataNotLogged: {
    level: "SHOULD",
    role: "token service and workload",
    text: "A Txn-Token with personal data in it is not logged.",
    sections: { "02": "10.2" },
    untestable: "Logs do not show on the wire.",
  },
  chainingAcrossDomains: {
    level: "SHOULD",
    role,
    text: "To carry a transaction's context into another trust domain, a workload uses OAuth identity chaining.",
    sections: { "2026-07": "14" },
    untestable: "Only the deployment knows which calls leave the trust domain and need the context there.",
  },
});
