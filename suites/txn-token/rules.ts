import type { Jwt } from "../../protocol/jwt.ts";
import { objectOrEmpty, type TxnRevision } from "../../protocol/txn-token.ts";
import type { Status } from "../../reports/report.ts";
import { type Detail, levelOf, Outcome, type Requirement } from "../kit/index.ts";
import { claimRules } from "./rules/claims.ts";
import { headerRules } from "./rules/header.ts";
import type { Circumstances, Rule } from "./rules/rule.ts";
import { timeRules } from "./rules/times.ts";

export const RULES: Rule[] = [...headerRules, ...timeRules, ...claimRules];

export interface Finding extends Detail {
  /** The id of the check that applies the same rule. */
  check: string;
  status: Status;
  message: string;
  requirements: Requirement[];
}

/** The revision that a JWT most resembles, or `undefined` where nothing marks it as a Txn-Token. */
export function txnTokenRevision({ header, claims }: Jwt): TxnRevision | undefined {
  const older = ["purp" in claims, "azd" in claims, "req_wl" in objectOrEmpty(claims.rctx)].filter(Boolean).length;
  const newer = ["scope" in claims, "tctx" in claims, "req_wl" in claims].filter(Boolean).length;
  const typed = typeof header.typ === "string" && /txn[-_]?token/i.test(header.typ);
  // Alone, `txn` marks nothing: a Security Event Token has it too.
  const marks = ["txn", "purp", "azd", "tctx", "rctx", "req_wl"].filter((name) => name in claims).length;
  if (!typed && marks < 2) return undefined;
  return older > newer ? "02" : "2026-07";
}

function apply(rule: Rule, token: Jwt, circumstances: Omit<Circumstances, "warn">): Finding {
  const requirements = rule.requirements.filter(({ sections }) => circumstances.draft in sections);
  const about = { check: rule.id, requirements };
  let warning: Finding | undefined;
  const warn: Circumstances["warn"] = (message, detail) => {
    warning = { ...about, ...detail, status: "warn", message };
  };
  try {
    const message = rule.judge(token, { ...circumstances, warn });
    return warning ?? { ...about, status: "pass", message };
  } catch (error) {
    if (!(error instanceof Outcome)) throw error;
    const whenBroken = levelOf(requirements) === "MUST" ? "fail" : "warn";
    const status = error.kind === "broken" ? whenBroken : error.kind;
    return { ...about, ...error.detail, status, message: error.message };
  }
}

/** One finding per rule. Whether the signature verifies, and whether the token has expired by now, is left open. */
export function judgeTxnToken(token: Jwt, draft: TxnRevision, trustDomain?: string): Finding[] {
  return RULES.map((rule) => apply(rule, token, { draft, trustDomain }));
}
