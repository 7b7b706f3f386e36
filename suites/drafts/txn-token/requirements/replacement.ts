import { ledger } from "../../../kit/index.ts";

const role = "token service";

/** A Txn-Token as the subject token. */
export const replacementRequirements = ledger("txn-token", {
  originalValidated: {
    level: "MUST",
    role,
    text: "The service takes care with a Txn-Token as subject: it validates it, and the workload that brings it.",
    sections: { "02": "7.3", "04": "7.3", "2026-07": "13.15" },
  },
  replacementTokenType: {
    level: "MUST",
    role: "token service and requesting workload",
    text: "A replacement is requested with the `subject_token_type` that ends in `txn_token`. The keyword is in section 7.1.",
    sections: { "04": "7.5.2" },
  },
  originalNotExpired: {
    level: "MUST",
    role,
    text: "An expired Txn-Token is not replaced.",
    sections: { "02": "2.3", "04": "2.3", "2026-07": "13.15" },
  },
  replacementKeepsSubAndAud: {
    level: "MUST",
    role,
    text: "A replacement has the original's `sub` and `aud`.",
    sections: { "02": "7.5.1", "04": "7.5.1", "2026-07": "13.15" },
  },
  replacementKeepsTxn: {
    level: "MUST",
    role,
    text: "A replacement has the original's `txn`.",
    sections: { "2026-07": "13.15" },
  },
  txnNamesCallChain: {
    level: "SHOULD",
    role,
    text: "One `txn` stands for a whole call chain, so a replacement keeps it. The text says so without a keyword.",
    sections: { "02": "5.2", "04": "9.7" },
  },
  replacementKeepsContext: {
    level: "MUST",
    role,
    text: "A replacement has the original's `rctx`, unchanged but for `req_wl`.",
    sections: { "02": "7.5", "04": "7.5" },
  },
  detailsImmutable: {
    level: "MUST",
    role,
    text: "The details of a transaction stay the same along its call chain.",
    sections: { "02": "7.1", "04": "7.1", "2026-07": "9.2.3" },
  },
  replacementKeepsChain: {
    level: "MUST",
    role,
    text: "A replacement still names every workload that asked for the token before.",
    sections: { "02": "7.5.1", "04": "7.5.1", "2026-07": "13.15" },
  },
  replacementNamesRequester: {
    level: "MUST",
    role,
    text: "The workload that asks for a replacement is added to `rctx.req_wl`.",
    sections: { "02": "7.5", "04": "7.5" },
  },
  replacementNotWider: {
    level: "MUST",
    role,
    text: "A replacement permits no more than the original.",
    sections: { "02": "9.5", "04": "9.6", "2026-07": "13.15" },
  },
  replacementWithinOriginal: {
    level: "MUST",
    role,
    text: "A replacement expires no later than the original.",
    sections: { "04": "7.5.1" },
  },
  replacementValuesNotWider: {
    level: "SHOULD",
    role,
    text: "No asserted value is changed so that it permits more.",
    sections: { "02": "7.5.1", "04": "7.5.1" },
  },
  replacementsLimited: {
    level: "SHOULD",
    role,
    text: "A service whose replacements extend a token's life limits how often it replaces one.",
    sections: { "2026-07": "13.15" },
    untestable: "The draft sets no number, so no finite run of replacements shows that there is no limit.",
  },
});
