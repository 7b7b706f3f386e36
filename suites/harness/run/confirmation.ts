import type { Result } from "../../../reports/report.ts";
import { type Check, roleOf, type Suite } from "../check.ts";
import { WHOLE_SUITE } from "./rerun.ts";

function isFinding({ status }: Result): boolean {
  return status === "fail" || status === "warn";
}

/** A program has its mocks to itself, so other traffic cannot reach it. */
export function needsConfirming(suite: Suite, check: Check, result: Result): boolean {
  return isFinding(result) && !check.concurrent && !check.judgesRun && suite.roles[roleOf(check)] !== "program";
}

/** Where overlapping requests are known to go wrong, they may also have spoiled a control or a fixture. */
export function mayBeBlockedByOverlap(results: Map<Check, Result>, checks: Check[], check: Check): boolean {
  if (results.get(check)?.status !== "blocked" || check.concurrent) return false;
  return checks.some((one) => one.concurrent && isFinding(results.get(one) as Result));
}

/**
 * Keeps what a check found when it ran alone. Where it then found nothing, the first finding goes to the suite's check
 * for concurrency, and not to the rule that happened to meet it. Where it could not be judged, the first finding stands.
 */
export function recordConfirmation(results: Map<Check, Result>, checks: Check[], check: Check, alone: Result): void {
  const first = results.get(check) as Result;
  if (alone.status === "blocked" || (alone.status === "skip" && alone.missing)) return;
  results.set(check, alone);
  if (alone.status === first.status || alone.status === "fail") return;

  const concurrent = checks.filter((one) => one.concurrent && results.get(one)?.requirements[0]);
  const ofRole = concurrent.filter((one) => roleOf(one) === roleOf(check));
  // One that has failed by itself has most likely found the same defect.
  const collector = ofRole.find((one) => results.get(one)?.status === "fail") ?? ofRole[0] ?? concurrent[0] ?? check;
  const own = results.get(collector) as Result;
  if (own.status === "fail" || (own.status === "warn" && first.status === "warn")) return;
  const { id, role, title, level, requirements } = own;
  results.set(collector, {
    ...first,
    ...{ id, role, title, level, requirements },
    status: level === "MUST" ? first.status : "warn",
    message: `Only while other requests were under way: ${first.message} With nothing else under way, ${check.id} did not find this.`,
    rerun: WHOLE_SUITE,
    cause:
      "Requests that overlap may disturb each other in the server. Or the defect shows only now and then, or only for some users.",
  });
}
