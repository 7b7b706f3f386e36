import type { Result } from "../../../reports/report.ts";
import { type Check, roleOf, type Suite } from "../check.ts";
import type { ExchangeLog } from "../http/log.ts";
import { type Judgement, judgementOf } from "../judgement.ts";
import { basisOf, citation, cited, levelOf, requirementsAt } from "../ledger.ts";
import { isOutcome } from "../outcome.ts";
import { underDeclarations } from "./declared-absent.ts";
import type { Fixtures } from "./fixtures.ts";
import { withAllUsed } from "./fixtures.ts";
import { keptExchanges } from "./kept-exchanges.ts";
import type { TargetRun } from "./target-run.ts";
import type { Task } from "./task.ts";

/** A check, as it is to be run against this target. */
export interface Planned {
  suite: Suite;
  draft: string;
  check: Check;
  /** Set where it does not apply to the target, or cannot be told to. */
  verdict?: Pick<Result, "status" | "message">;
}

/** What came of running a check once. */
export interface Try {
  result: Result;
  /** It found its requirement broken, which makes a `fail` or a `warn`. */
  isBroken: boolean;
  explainedBy: string[];
  /** A person signed in for it, or for a fixture that it used. */
  askedPerson: boolean;
  /** Its own, and those of its fixtures. */
  logs?: ExchangeLog[];
  /** It or one of its fixtures held users. */
  restsOnUsers: boolean;
  isLoss?: boolean;
  /** The server went down on one of its requests. */
  hasCrashed?: boolean;
  /** What its rule found among the answers of the whole run. No second try undoes that. */
  inRun?: Try;
}

export function resultOf(
  { suite, check, draft }: Planned,
  judgement: Pick<Result, "status" | "message"> & Partial<Result>,
): Result {
  const applying = requirementsAt(suite, check, draft);
  return {
    id: check.id,
    suite: suite.id,
    draft,
    role: roleOf(check),
    title: check.title,
    level: levelOf(applying[0] ? applying : cited(suite, check)),
    ...(applying[0] && { basis: basisOf(suite, applying, draft) }),
    requirements: applying.map((requirement) => ({ id: requirement.id, ...citation(suite, requirement, draft) })),
    exchanges: [],
    durationMs: 0,
    ...judgement,
  };
}

/** For a result that has no cause of its own. */
function likelyCause(
  { network }: TargetRun,
  { status, message }: Pick<Result, "status" | "message">,
  log: ExchangeLog,
): string | undefined {
  if (status === "pass" || status === "skip") return undefined;
  const last = log.exchanges.at(-1)?.response?.status;
  if (status === "blocked" && (last === 502 || last === 504))
    return `A ${last} usually comes from a gateway in front of the server. If it comes only now and then, raise http.retryBudget.`;
  return message === network.health.skew ? undefined : network.health.skew;
}

export async function tryOf(fixtures: Fixtures, planned: Planned, task: Task<string>): Promise<Try> {
  const { suite, check, draft } = planned;
  const completion = await fixtures.completionOf(task);
  const { log, warnings, passProof, busyMs } = task;
  const level = levelOf(requirementsAt(suite, check, draft));
  const judged = judgementOf({ ...completion, warnings }, level);
  const isRaised = judged.status === "warn" && check.warningsFail;
  const found: Judgement = isRaised
    ? { ...judged, status: "fail", message: `${judged.message} The profile ${suite.profile?.id} does not allow that.` }
    : judged;
  const { proof, isLoss, explainedBy = [], ...judgement } = underDeclarations(fixtures.run, planned, found);
  const { status, cause = likelyCause(fixtures.run, judgement, log) } = judgement;
  const exchanges = keptExchanges(
    status,
    proof ?? (status === "pass" ? passProof : []),
    log,
    fixtures.run.allExchanges,
  );
  const usersWord = status === "pass" ? [...task.onTrust] : [];
  const word = `This rests on the user's word: nothing could show that ${usersWord.join(" and ")} is what it is said to be.`;
  const isBroken = isRaised || ("error" in completion && isOutcome(completion.error, "broken"));
  const earlier = explainedBy.includes(check.id) ? explainedBy.slice(0, explainedBy.indexOf(check.id)) : explainedBy;
  return {
    result: resultOf(planned, {
      ...judgement,
      ...(cause && { cause }),
      ...(usersWord[0] && { usersWord, message: `${judgement.message} ${word}` }),
      ...exchanges,
      ...(log.hooks.size > 0 && status !== "skip" && { hooks: [...log.hooks].sort() }),
      durationMs: Math.max(0, Math.round(busyMs)),
    }),
    isBroken,
    explainedBy: isBroken ? [...earlier, ...(check.explainedBy ?? [])] : status === "blocked" ? earlier : [],
    askedPerson: log.askedPerson,
    logs: [...withAllUsed([task])].map((used) => used.log),
    restsOnUsers: [...withAllUsed([task])].some(({ hasHeldUsers }) => hasHeldUsers),
    isLoss,
    hasCrashed: task.hasCrashed,
  };
}

export function awaitServers({ network, progress }: TargetRun): Promise<void> {
  return network.outages.awaitReturn(progress?.waiting);
}

/** Runs together the checks that can, and then one by one those that hold the target. Each try is told as it is known. */
export async function tryChecks(
  fixtures: Fixtures,
  checks: Planned[],
  tell?: (planned: Planned, tried: Try) => void,
): Promise<Map<Planned, Try>> {
  const tries = new Map<Planned, Try>();
  const unclosed = new Map<Planned, Task<string>>();
  const note = (planned: Planned, tried: Try): void => {
    tries.set(planned, tried);
    tell?.(planned, tried);
  };
  const start = async (planned: Planned): Promise<void> => {
    const { check, verdict } = planned;
    if (verdict)
      return note(planned, {
        result: resultOf(planned, verdict),
        isBroken: false,
        explainedBy: [],
        askedPerson: false,
        restsOnUsers: false,
      });
    const task = fixtures.taskOf(check.run);
    await task.done;
    if (fixtures.awaitsClosing(task)) unclosed.set(planned, task);
    else note(planned, await tryOf(fixtures, planned, task));
  };
  const holding = (lease: Check["lease"]): Planned[] => checks.filter(({ check }) => check.lease === lease);
  fixtures.isAlone = !fixtures.run.parallel || holding(undefined).filter(({ verdict }) => !verdict).length === 1;
  await Promise.all(holding(undefined).map(start));
  await fixtures.close("awaited");
  fixtures.isAlone = true;
  for (const planned of [...holding("target"), ...holding("target, last"), ...holding("target, after all")]) {
    if (!planned.verdict) await awaitServers(fixtures.run);
    await start(planned);
  }
  await fixtures.close("awaited");
  for (const [planned, task] of unclosed) note(planned, await tryOf(fixtures, planned, task));
  return tries;
}
