import type { Context } from "../harness/context.ts";
import { type Judgement, judgementOf, type Warning } from "../harness/judgement.ts";
import { type Citing, type Ledger, levelOf, requirementsAt } from "../harness/ledger.ts";
import { Outcome } from "../harness/outcome.ts";

/** Judges one document with no network, so that a run and `inspect` apply the same rule. */
export interface Rule<Evidence> extends Citing {
  /** That of the check that applies it in a run. */
  id: string;
  title: string;
  /** Ends as a check does. */
  judge(evidence: Evidence & Pick<Context, "warn">): string | Promise<string>;
}

export interface Finding extends Judgement {
  id: string;
  title: string;
  requirements: string[];
}

/** One finding for each rule that the revision has. */
export async function applyRules<Evidence>(
  ledger: Ledger,
  rules: readonly Rule<Evidence>[],
  revision: string,
  evidence: Evidence,
): Promise<Finding[]> {
  const findings: Finding[] = [];
  for (const { id, title, judge, ...rule } of rules) {
    const requirements = requirementsAt(ledger, rule, revision);
    if (!requirements[0]) continue;
    const warnings: Warning[] = [];
    const warn: Context["warn"] = (message, detail = {}) => void warnings.push({ message, detail });
    let end: { value: string } | { error: Outcome };
    try {
      end = { value: await judge({ ...evidence, warn }) };
    } catch (error) {
      if (!(error instanceof Outcome)) throw error;
      end = { error };
    }
    findings.push({
      id,
      title,
      requirements: rule.requirements,
      ...judgementOf({ ...end, warnings }, levelOf(requirements)),
    });
  }
  return findings;
}
