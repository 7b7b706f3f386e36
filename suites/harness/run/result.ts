import type { Revision } from "../../../protocol/drafts.ts";
import { FormatError, InputError, messageOf } from "../../../protocol/errors.ts";
import type { Result } from "../../../reports/report.ts";
import { type Check, citation, levelOf, requirementsAt, roleOf, type Suite } from "../check.ts";
import { Outcome } from "../outcome.ts";
import type { Ending } from "./check-context.ts";

/** A pass needs less evidence than a failure, and a report has hundreds of them. */
const EXCHANGES_OF_A_PASS = { least: 4, most: 12 };
/** Of shared work, a check that made its own requests shows only the end. */
const SHARED_EXCHANGES = 8;

type Judgement = Pick<Result, "status" | "message"> & Partial<Result>;

export function resultOf(suite: Suite, check: Check, draft: Revision, judgement: Judgement): Result {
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

function judge(ending: Ending<string>, isMust: boolean): Judgement {
  const [first] = ending.warnings;
  const warned: Judgement | undefined = first && {
    status: "warn",
    message: [...new Set(ending.warnings.map(({ message }) => message))].slice(0, 5).join(" "),
    ...first.detail,
  };
  if ("value" in ending) return warned ?? { status: "pass", message: ending.value };
  const { error } = ending;
  if (error instanceof Outcome) {
    if (error.kind === "skip" && warned && !error.detail.missing) return warned;
    const status = error.kind === "broken" ? (isMust ? "fail" : "warn") : error.kind;
    return { status, message: error.message, ...error.detail };
  }
  if (error instanceof InputError) return { status: "blocked", message: error.message };
  if (error instanceof FormatError)
    return { status: "blocked", message: `An answer could not be read: ${error.message}.` };
  return {
    status: "blocked",
    message: `The check broke down: ${messageOf(error)}. That is a defect of oauth-conformance; please report it.`,
  };
}

/** A check cites a MUST and breaks: `fail`. It cites only a SHOULD: `warn`. */
export function resultOfEnding(
  suite: Suite,
  check: Check,
  draft: Revision,
  ending: Ending<string>,
  skew?: string,
): Result {
  const judgement = judge(ending, levelOf(requirementsAt(check, draft)) === "MUST");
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
