import type { Result, Status } from "../../../reports/report.ts";
import { roleOf, type Suite } from "../check.ts";
import { Fixtures } from "./fixtures.ts";
import { WHOLE_SUITE } from "./rerun.ts";
import type { TargetRun } from "./target-run.ts";
import { type Planned, type Try, tryChecks } from "./tries.ts";

const SEVERITY: Partial<Record<Status, number>> = { pass: 0, warn: 1, fail: 2 };

function isFinding({ status }: Result): boolean {
  return status === "fail" || status === "warn";
}

/** Whether a second try was judged, and found less than the first. A skip or a block never overturns a finding. */
function isMilder(second: Result, first: Result): boolean {
  return (SEVERITY[second.status] ?? Number.NaN) < (SEVERITY[first.status] ?? Number.NaN);
}

export function isForConcurrency({ suite, check }: Planned): boolean {
  return suite.concurrencyChecks?.includes(check.id) ?? false;
}

/** A try, with the check whose failure explains it. */
type Settled = Try & { toRepair?: string };

/** Settles what is in doubt after the first tries of a pass, one check at a time. */
export class Confirmation {
  readonly #run: TargetRun;
  /** Every check of the suites, selected or not. */
  readonly #all: Planned[];
  readonly #first: Map<Planned, Try>;
  /** From fresh state, which all second tries share. So a fixture that fails again blocks its checks at no cost. */
  readonly #alone: Fixtures;
  readonly #settled = new Map<Planned, Settled | undefined>();
  readonly #overturned = new Map<Planned, Result>();

  constructor(run: TargetRun, all: Planned[], first: Map<Planned, Try>) {
    this.#run = { ...run, isFirstTry: false };
    this.#all = all;
    this.#first = first;
    this.#alone = new Fixtures({ ...this.#run, parallel: false }, all);
  }

  /** The last word on each selected check. */
  async results(): Promise<Map<Planned, Result>> {
    const results = new Map<Planned, Result>();
    for (const planned of this.#all.filter((one) => this.#first.has(one))) {
      const { result, toRepair } = (await this.#settle(planned)) as Settled;
      const { decisive: _, rerun: __, cause: ___, ...rest } = result;
      const message = `${result.message} This cannot be judged until ${toRepair} is repaired.`;
      results.set(planned, toRepair ? { ...rest, status: "blocked", message } : result);
    }
    for (const suite of new Set([...this.#overturned.keys()].map(({ suite }) => suite)))
      await this.#blameOverlap(suite, results);
    await this.#alone.close("all");
    return results;
  }

  async #tryAlone(planned: Planned): Promise<Try> {
    const over = this.#run.progress?.waiting(`${planned.check.id} to run with nothing else under way`, 0);
    return (await tryChecks(this.#alone, [planned]).finally(over)).get(planned) as Try;
  }

  /** A program has its mocks to itself. A check that held the target, or made its own race, needs to see a defect once. */
  #isInDoubt(planned: Planned, { result, askedPerson }: Try): boolean {
    const { suite, check } = planned;
    if (askedPerson || this.#first.size === 1 || suite.roles[roleOf(check)] === "program") return false;
    return (
      result.status === "blocked" ||
      (isFinding(result) && this.#run.parallel && !check.lease && !isForConcurrency(planned))
    );
  }

  /** A check that was not selected is run for this, and not reported. */
  async #explained(tried: Try): Promise<Settled> {
    for (const id of tried.explainedBy) {
      const planned = this.#all.find(({ check }) => check.id === id);
      const other = planned && (await this.#settle(planned));
      const toRepair = other?.toRepair ?? (other?.isBroken ? id : undefined);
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
      if (isMilder(second.result, first.result)) this.#overturned.set(planned, first.result);
      if (second.result.status in SEVERITY) settled = await this.#explained(second);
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
    const together = selected.filter(({ check }) => !check.lease && suite.roles[roleOf(check)] !== "program");
    const state = new Fixtures({ ...this.#run, parallel: true }, this.#all);
    let again: Map<Planned, Try> | undefined;
    for (const [planned, first] of [...this.#overturned].filter(([one]) => one.suite === suite)) {
      const ofRole = selected.filter((one) => isForConcurrency(one) && roleOf(one.check) === roleOf(planned.check));
      const collector = ofRole[0] ?? selected.find(isForConcurrency) ?? planned;
      const { id, role, title, level, requirements, status } = results.get(collector) as Result;
      // One of these that has failed by itself has most likely found the same defect.
      const alike = [id, ...ofRole.map(({ check }) => check.id), ...(collector.check.explainedBy ?? [])];
      if ([...results.values()].some((one) => alike.includes(one.id) && one.status === "fail")) continue;
      if (status === "warn" && first.status === "warn") continue;
      const mayFail = level === "MUST" && first.status === "fail";
      // The same traffic may have spoilt what it needs for a race of its own.
      const own = mayFail && !this.#first.get(collector)?.askedPerson && (await this.#tryAlone(collector)).result;
      if (own && own.status === "fail") {
        results.set(collector, own);
        continue;
      }
      await this.#alone.close("all");
      if (mayFail) again ??= await tryChecks(state, together).finally(() => state.close("all"));
      const isGone = again && isMilder((again.get(planned) as Try).result, first);
      results.set(collector, {
        ...first,
        ...{ id, role, title, level, requirements },
        status: mayFail && !isGone ? "fail" : "warn",
        message: `Only while other requests were under way: ${first.message} With nothing else under way, ${first.id} did not find this.`,
        rerun: WHOLE_SUITE,
        cause:
          "Requests that overlap may disturb each other in the server. Or the defect shows only now and then, or only for some users.",
      });
    }
  }
}
