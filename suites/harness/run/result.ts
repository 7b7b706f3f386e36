import type { Result } from "../../../reports/report.ts";
import { type Check, citation, levelOf, requirementsAt, roleOf, type Suite } from "../check.ts";
import { judgementOf } from "../judgement.ts";
import type { Ending } from "./check-context.ts";

/** A pass needs less evidence than a failure, and a report has hundreds of them. */
const EXCHANGES_OF_A_PASS = { least: 4, most: 12 };
/** Of shared work, a check that made its own requests shows only the end. */
const SHARED_EXCHANGES = 8;

type Judgement = Pick<Result, "status" | "message"> & Partial<Result>;

export function resultOf(suite: Suite, check: Check, draft: string, judgement: Judgement): Result {
  const applying = requirementsAt(check, draft);
  return {
    id: check.id,
    suite: suite.id,
    draft,
    role: roleOf(check),
    title: check.title,
    level: levelOf(applying[0] ? applying : check.requirements),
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
  skew?: string,
): Result {
  const { proof: _, ...judgement } = judgementOf(ending, levelOf(requirementsAt(check, draft)));
  const { status } = judgement;
  const troubled = status !== "pass" && status !== "skip";
  const { exchanges, count, own } = ending.log;
  const { least, most } = EXCHANGES_OF_A_PASS;
  const ofTrouble = own > 0 ? own + SHARED_EXCHANGES : exchanges.length;
  const kept = exchanges.slice(-(troubled ? ofTrouble : Math.min(most, Math.max(least, own))));
  return resultOf(suite, check, draft, {
    ...judgement,
    ...(troubled && skew && !judgement.cause && !judgement.message.includes(skew) && { cause: skew }),
    exchanges: [...kept],
    ...(count > kept.length && { omittedExchanges: count - kept.length }),
    durationMs: Math.round(ending.busyMs),
  });
}
