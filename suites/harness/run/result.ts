import type { Result } from "../../../reports/report.ts";
import { type Check, roleOf, type Suite } from "../check.ts";
import { judgementOf } from "../judgement.ts";
import { citation, cited, levelOf, requirementsAt } from "../ledger.ts";
import type { Ending, Stage } from "./check-context.ts";
import { keptExchanges } from "./kept-exchanges.ts";
import { WHOLE_SUITE } from "./rerun.ts";

type Judgement = Pick<Result, "status" | "message"> & Partial<Result>;

export function resultOf(suite: Suite, check: Check, draft: string, judgement: Judgement): Result {
  const applying = requirementsAt(suite, check, draft);
  return {
    id: check.id,
    suite: suite.id,
    draft,
    role: roleOf(check),
    title: check.title,
    level: levelOf(applying[0] ? applying : cited(suite, check)),
    requirements: applying.map((requirement) => ({ id: requirement.id, ...citation(suite, requirement, draft) })),
    exchanges: [],
    durationMs: 0,
    ...judgement,
  };
}

export function resultOfEnding(
  suite: Suite,
  check: Check,
  draft: string,
  ending: Ending<string>,
  { network, allExchanges }: Stage,
): Result {
  const { proof, ...judgement } = judgementOf(ending, levelOf(requirementsAt(suite, check, draft)));
  const { status } = judgement;
  const { skew } = network.health;
  const troubled = status !== "pass" && status !== "skip";
  return resultOf(suite, check, draft, {
    ...judgement,
    ...(troubled && skew && !judgement.cause && !judgement.message.includes(skew) && { cause: skew }),
    ...keptExchanges(status, proof ?? (status === "pass" ? ending.passProof : []), ending.log, allExchanges),
    ...(check.judgesRun && { rerun: WHOLE_SUITE }),
    durationMs: Math.round(ending.busyMs),
  });
}
