import type { Result, Status } from "../../../reports/report.ts";
import { roleOf } from "../check.ts";
import { WHOLE_SUITE } from "./rerun.ts";
import type { Planned } from "./tries.ts";

export const SEVERITY: Partial<Record<Status, number>> = { pass: 0, warn: 1, fail: 2 };

export function isFinding({ status }: Result): boolean {
  return status === "fail" || status === "warn";
}

/** Whether a second try was judged, and found less than the first. A skip or a block never overturns a finding. */
export function isMilder(second: Result, first: Result): boolean {
  return (SEVERITY[second.status] ?? Number.NaN) < (SEVERITY[first.status] ?? Number.NaN);
}

export function isForConcurrency({ suite, check }: Planned): boolean {
  return suite.concurrencyChecks?.includes(check.id) ?? false;
}

/** The check that is to report what another found only beside other traffic. None where it is reported already. */
export function collectorOf(finder: Planned, selected: Planned[], results: Map<Planned, Result>): Planned | undefined {
  const ofRole = selected.filter((one) => isForConcurrency(one) && roleOf(one.check) === roleOf(finder.check));
  const collector = ofRole[0] ?? selected.find(isForConcurrency) ?? finder;
  // One of these that has failed by itself has most likely found the same defect.
  const alike = [collector, ...ofRole].map(({ check }) => check.id).concat(collector.check.explainedBy ?? []);
  return [...results.values()].some(({ id, status }) => alike.includes(id) && status === "fail")
    ? undefined
    : collector;
}

/** `again` is the same check's result when the suite ran together once more. After a restart, only that counts. */
export function statusOfOverlap(
  first: Result,
  again: Result | undefined,
  wasDown: boolean,
): "fail" | "warn" | undefined {
  if (wasDown) return again?.status === "fail" ? "fail" : undefined;
  return again && !isMilder(again, first) ? "fail" : "warn";
}

export function overlapResult(
  { id, role, title, level, requirements }: Result,
  first: Result,
  status: "fail" | "warn",
): Result {
  return {
    ...first,
    ...{ id, role, title, level, requirements, status },
    message: `Only while other requests were under way: ${first.message} With nothing else under way, ${first.id} did not find this.`,
    rerun: WHOLE_SUITE,
    cause:
      "Requests that overlap may disturb each other in the server. Or the defect shows only now and then, or only for some users.",
  };
}

/** Whose doing a loss was cannot be told from one sighting. */
export function lostOnce({ id, message }: Result): string {
  return `${id} found this once, and never again: ${message} That is how it looks when the server restarts, or when someone else uses the accounts, such as another run. Run again with neither. If it comes back, requests that overlap disturb each other.`;
}
