import type { Result } from "../../../reports/report.ts";
import { roleOf, type Suite } from "../check.ts";
import { Fixtures } from "./fixtures.ts";
import { othersAtWork } from "./others-at-work.ts";
import {
  collectorOf,
  isFinding,
  isForConcurrency,
  isMilder,
  lostOnce,
  overlapResult,
  SEVERITY,
  statusOfOverlap,
} from "./overlap.ts";
import type { TargetRun } from "./target-run.ts";
import { awaitServers, type Planned, resultOf, type Try, tryChecks } from "./tries.ts";

/** A try, with the check whose failure explains it. */
type Settled = Try & { toRepair?: string };

function asBlocked({ decisive: _, rerun: __, cause: ___, madeBy: ____, ...rest }: Result, message: string): Result {
  return { ...rest, status: "blocked", message };
}

function lastWord({ result, toRepair }: Settled): Result {
  return toRepair
    ? asBlocked(result, `${result.message} This cannot be judged until ${toRepair} is repaired.`)
    : result;
}

/** Settles what is in doubt after the first tries of a pass, one check at a time. */
export class Confirmation {
  readonly #run: TargetRun;
  /** Every check of the suites, selected or not. */
  readonly #all: Planned[];
  readonly #first: Map<Planned, Try>;
  /** From fresh state, which all second tries share. So a fixture that fails again blocks its checks at no cost. */
  #alone: Fixtures;
  /** How many outages there had been when that state was new. */
  #outages = 0;
  readonly #settled = new Map<Planned, Settled | undefined>();
  readonly #overturned = new Map<Planned, Result>();
  #othersAtWork: string | undefined;
  #lossesSeenTwice = 0;

  constructor(run: TargetRun, all: Planned[], first: Map<Planned, Try>) {
    this.#run = { ...run, isFirstTry: false };
    this.#all = all;
    this.#first = first;
    this.#alone = new Fixtures({ ...this.#run, parallel: false }, all);
  }

  /** The last word on each selected check. */
  async results(): Promise<Map<Planned, Result>> {
    const selected = this.#all.filter((one) => this.#first.has(one));
    const isSuspect = ({ result, isLoss, restsOnUsers }: Try): boolean =>
      restsOnUsers && (isLoss || result.status === "fail");
    const isStuck = ({ result, restsOnUsers }: Try): boolean => restsOnUsers && result.status === "blocked";
    await this.#askForOthers([...this.#first.values()].some((tried) => isSuspect(tried) || isStuck(tried)));

    const results = new Map<Planned, Result>();
    for (const planned of selected) results.set(planned, lastWord((await this.#settle(planned)) as Settled));
    for (const suite of new Set([...this.#overturned.keys()].map(({ suite }) => suite)))
      await this.#blameOverlap(suite, results);
    await this.#alone.close("all");

    // The other may have been silent the first time.
    await this.#askForOthers(
      selected.some(
        (one) =>
          this.#first.get(one)?.restsOnUsers && (results.get(one)?.status === "fail" || this.#overturned.has(one)),
      ),
    );
    for (const planned of selected.filter((one) => this.#isSpoilt(one))) {
      results.set(planned, resultOf(planned, { status: "blocked", message: this.#othersAtWork as string }));
    }
    return results;
  }

  async #askForOthers(isWorthIt: boolean): Promise<void> {
    if (isWorthIt) this.#othersAtWork ??= await othersAtWork(this.#run);
  }

  /** Where someone else signs the users out, even a pass may be their doing. */
  #isSpoilt(planned: Planned): boolean {
    const first = this.#first.get(planned);
    return this.#othersAtWork !== undefined && (first?.restsOnUsers ?? true) && first?.result.status !== "skip";
  }

  /** A crash that is seen here for the first time is in doubt in its turn. */
  async #tryAlone(planned: Planned): Promise<Try> {
    const tried = await this.#tryOnce(planned);
    if (!tried.hasCrashed || this.#first.get(planned)?.hasCrashed) return tried;
    const again = await this.#tryOnce(planned);
    return again.result.status in SEVERITY ? again : tried;
  }

  async #tryOnce(planned: Planned): Promise<Try> {
    await awaitServers(this.#run);
    const { count } = this.#run.network.outages;
    if (count > this.#outages) {
      await this.#alone.close("all");
      [this.#alone, this.#outages] = [new Fixtures(this.#alone.run, this.#all), count];
    }
    const over = this.#run.progress?.waiting(`${planned.check.id} to run with nothing else under way`, 0);
    return (await tryChecks(this.#alone, [planned]).finally(over)).get(planned) as Try;
  }

  /** A program has its mocks to itself. A check that held the target, or made its own race, needs to see a defect once. */
  #isInDoubt(planned: Planned, { result, askedPerson, isLoss, inRun, hasCrashed }: Try): boolean {
    const { suite, check } = planned;
    if (inRun?.result === result || askedPerson || suite.roles[roleOf(check)] === "program" || this.#isSpoilt(planned))
      return false;
    if (hasCrashed || (isFinding(result) && (isLoss || this.#run.network.health.wasDown))) return true;
    const hadCompany = this.#run.parallel && !check.lease && !isForConcurrency(planned);
    return this.#first.size > 1 && (result.status === "blocked" || (isFinding(result) && hadCompany));
  }

  /** A check that was not selected is run for this, and not reported. */
  async #explained(tried: Try): Promise<Settled> {
    for (const id of tried.explainedBy) {
      const planned = this.#all.find(({ check }) => check.id === id);
      const other = planned && (await this.#settle(planned));
      // A mere warning takes no failure away, but may be why a check could not be judged.
      const explains = other && (other.isBroken || (tried.result.status === "blocked" && isFinding(other.result)));
      const toRepair = other?.toRepair ?? (explains ? id : undefined);
      if (toRepair) return { ...tried, toRepair };
    }
    return tried;
  }

  /** Nothing while the check is being settled, so that two checks never explain each other away. */
  async #settle(planned: Planned): Promise<Settled | undefined> {
    if (this.#settled.has(planned)) return this.#settled.get(planned);
    this.#settled.set(planned, undefined);
    const first = this.#first.get(planned);
    let settled = await this.#explained(first ?? (await this.#tryAlone(planned)));
    if (first && !settled.toRepair && this.#isInDoubt(planned, first)) {
      const second = await this.#tryAlone(planned);
      // By the end, whoever else was at the accounts may have gone.
      await this.#askForOthers(Boolean(second.isLoss && second.restsOnUsers) && this.#lossesSeenTwice++ < 2);
      const isOverturned = isMilder(second.result, first.result);
      if (isOverturned && !first.inRun) this.#overturned.set(planned, first.result);
      if (second.result.status in SEVERITY) settled = await this.#explained((isOverturned && first.inRun) || second);
    }
    this.#settled.set(planned, settled);
    return settled;
  }

  /**
   * What was found only beside other traffic goes to the suite's check for concurrency, and not to the rule that happened
   * to meet it. It is a warning if it does not show when the suite runs together once more.
   */
  async #blameOverlap(suite: Suite, results: Map<Planned, Result>): Promise<void> {
    const selected = [...results.keys()].filter((one) => one.suite === suite && !one.verdict);
    // A wrong answer that comes only in some states upsets whichever check meets it. It is the state that has changed.
    if (
      selected.some(
        (one) => results.get(one)?.status === "fail" && results.get(one) === this.#first.get(one)?.inRun?.result,
      )
    )
      return;
    let again: Map<Planned, Try> | undefined;
    for (const [planned, first] of [...this.#overturned].filter(([one]) => one.suite === suite)) {
      const collector = collectorOf(planned, selected, results);
      const own = collector && results.get(collector);
      if (!collector || !own || (own.status === "warn" && first.status === "warn")) continue;
      const mayFail = own.level === "MUST" && first.status === "fail";
      // The same traffic may have spoilt what it needs for a race of its own.
      const alone =
        mayFail &&
        !this.#first.get(collector)?.askedPerson &&
        lastWord(await this.#explained(await this.#tryAlone(collector)));
      if (alone && alone.status === "fail") {
        results.set(collector, alone);
        continue;
      }
      if (mayFail) again ??= await this.#tryTogether(selected);
      const status = statusOfOverlap(
        first,
        mayFail ? again?.get(planned)?.result : undefined,
        this.#run.network.health.wasDown,
      );
      if (status === "warn" && this.#first.get(planned)?.isLoss) {
        if (mayFail) results.set(collector, resultOf(collector, { status: "blocked", message: lostOnce(first) }));
      } else if (status === "fail" || (status && own.status !== "blocked")) {
        // A warning must not hide that the check could not be judged.
        results.set(collector, overlapResult(own, first, status));
      }
    }
  }

  async #tryTogether(checks: Planned[]): Promise<Map<Planned, Try>> {
    await this.#alone.close("all");
    const state = new Fixtures({ ...this.#run, parallel: true }, this.#all);
    const together = checks.filter(({ suite, check }) => !check.lease && suite.roles[roleOf(check)] !== "program");
    return tryChecks(state, together).finally(() => state.close("all"));
  }
}
