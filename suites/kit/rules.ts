import type { JsonObject } from "../../protocol/json.ts";
import { hasType } from "../../protocol/jwt.ts";
import type { EveryAnswer } from "../harness/check.ts";
import type { Context } from "../harness/context.ts";
import { type Judgement, judgementOf, type Warning } from "../harness/judgement.ts";
import { type Citing, type Ledger, levelOf, requirementsAt } from "../harness/ledger.ts";
import { type Detail, isOutcome, Outcome, show } from "../harness/outcome.ts";
import type { Proof } from "../harness/proof.ts";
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

/** A list of what a run has seen of one kind, whichever check asked for it. Each set of revisions has its own. */
export function seenInRun<T>(): (context: Pick<Context, "drafts">) => T[] {
  const lists = new WeakMap<object, T[]>();
  return ({ drafts }) => {
    const list = lists.get(drafts) ?? [];
    lists.set(drafts, list);
    return list;
  };
}

/** The `everyAnswer` of a rule for single answers. One that cannot be judged is passed over. */
export function forEvery<T>(
  seen: (context: Context) => Iterable<T>,
  judge: (context: Context, one: T) => unknown,
  { alsoOf, explainedBy }: Pick<EveryAnswer, "alsoOf"> & Pick<Detail, "explainedBy"> = {},
): EveryAnswer {
  return {
    alsoOf,
    async judge(context) {
      for (const one of seen(context)) {
        const result = await attempt(() => judge(context, one));
        if (isOutcome(result, "broken")) throw new Outcome("broken", result.message, { ...result.detail, explainedBy });
      }
    },
  };
}
