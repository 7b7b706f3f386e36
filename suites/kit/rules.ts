import type { JsonObject } from "../../protocol/json.ts";
import { hasType } from "../../protocol/jwt.ts";
import type { Check } from "../harness/check.ts";
import type { Context, Fixture } from "../harness/context.ts";
import { type Judgement, judgementOf, type Warning } from "../harness/judgement.ts";
import { type Citing, type Ledger, levelOf, requirementsAt } from "../harness/ledger.ts";
import { isOutcome, Outcome, show } from "../harness/outcome.ts";
import type { Proof } from "../harness/proof.ts";
import { WHOLE_SUITE } from "../harness/run/rerun.ts";
import { attempt, valueOrThrow } from "../harness/shared-work.ts";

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
    const result = await attempt(() => judge({ ...evidence, warn }));
    const end = result instanceof Outcome ? { error: result } : { value: result };
    findings.push({
      id,
      title,
      requirements: rule.requirements,
      ...judgementOf({ ...end, warnings }, levelOf(requirements)),
    });
  }
  return findings;
}

/** Whether a JWT's `typ` is this type. RFC 7515 section 4.1.9 allows other spellings, which many verifiers refuse. */
export function isOfType(header: JsonObject, type: string, warn: Context["warn"]): boolean {
  if (header.typ !== type && hasType(header, type)) {
    warn(`typ means ${type}, but a verifier that compares the text refuses it.`, {
      expected: type,
      actual: show(header.typ),
    });
  }
  return hasType(header, type);
}

/** A rule knows nothing of HTTP, so what it finds is given its proof here. */
export async function withProof(
  proof: Proof[],
  warn: Context["warn"],
  judge: (warn: Context["warn"]) => string | Promise<string>,
): Promise<string> {
  const result = await attempt(() => judge((message, detail) => warn(message, { ...detail, proof })));
  if (isOutcome(result, "broken")) throw new Outcome("broken", result.message, { ...result.detail, proof });
  return valueOrThrow(result);
}

/** Judges what any check of the run has seen. It is never run again: the exchange is its proof. */
interface RuleForRun<Seen> extends Omit<Check, "lease" | "run"> {
  /** When the other checks are done: adds what there must be to judge, as under `--only`, and gives all of it. */
  gather: Fixture<Seen>;
  judge(seen: Seen): string;
}

export function ruleForRun<Seen>({ gather, judge, ...declaration }: RuleForRun<Seen>): Check {
  const run = async (context: Context): Promise<string> => {
    const result = await attempt(async () => judge(await gather(context)));
    if (isOutcome(result, "broken")) result.detail.rerun = WHOLE_SUITE;
    return valueOrThrow(result);
  };
  return { ...declaration, lease: "target", run };
}
