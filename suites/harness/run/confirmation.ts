import type { Result } from "../../../reports/report.ts";
import { type Check, roleOf, type Suite } from "../check.ts";
import type { SuiteChecks } from "./order.ts";
import { WHOLE_SUITE } from "./rerun.ts";

/** Results that are blocked because a good request was refused. */
export const withRefusedControl = new WeakSet<Result>();

function isFinding({ status }: Result): boolean {
  return status === "fail" || status === "warn";
}

/** A program has its mocks to itself, so other traffic cannot reach it. */
function needsConfirming(suite: Suite, check: Check, result: Result): boolean {
  return isFinding(result) && !check.concurrent && !check.judgesRun && suite.roles[roleOf(check)] !== "program";
}

/** Other traffic explains no pass, and nothing that a check for concurrency finds. */
export function isCertain(check: Check, result: Result): boolean {
  return result.status === "pass" || Boolean(check.concurrent && isFinding(result));
}

/** Whether a check that has just ended is likely to run again. */
export function mayChange(suite: Suite, check: Check, result: Result, hadCompany: boolean): boolean {
  if (check.againAlone && !isCertain(check, result)) return true;
  return hadCompany && (check.concurrent || withRefusedControl.has(result) || needsConfirming(suite, check, result));
}

/** Where overlapping requests are known to go wrong, they may also have spoiled a control or a fixture. */
function mayBeBlockedByOverlap(results: Map<Check, Result>, checks: Check[], check: Check): boolean {
  if (results.get(check)?.status !== "blocked" || check.concurrent) return false;
  return checks.some((one) => one.concurrent && isFinding(results.get(one) as Result));
}

/**
 * Keeps what a check found when it ran alone. Where it then found nothing, the first finding goes to the suite's check
 * for concurrency, and not to the rule that happened to meet it. Where it could not be judged, the first finding stands.
 */
function recordConfirmation(results: Map<Check, Result>, checks: Check[], check: Check, alone: Result): void {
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

/** Runs again, one by one, each check whose result other traffic may explain. `anew` gives a runner with no fixtures. */
export async function confirm(
  results: Map<Check, Result>,
  suites: SuiteChecks[],
  hadCompany: boolean,
  anew: () => (check: Check) => Promise<Result>,
): Promise<void> {
  const resultOf = (check: Check): Result => results.get(check) as Result;
  const findsHarm = (check: Check): boolean => Boolean(check.findsHarm) && isFinding(resultOf(check));
  const harmed = suites.filter((one) => suites.some((other) => other !== one && other.checks.some(findsHarm)));
  const lostControl = new Set([...results.keys()].filter((check) => withRefusedControl.has(resultOf(check))));
  let runAlone = anew();
  for (const one of suites) {
    for (const check of one.checks) {
      const first = resultOf(check);
      if (harmed.includes(one) && (isFinding(first) || first.status === "blocked"))
        results.set(check, await runAlone(check));
      else if (hadCompany && needsConfirming(one.suite, check, first))
        recordConfirmation(results, one.checks, check, await runAlone(check));
    }
  }
  // One suite's checks may since have revoked what another's fixtures keep.
  runAlone = anew();
  for (const { checks } of hadCompany ? suites.filter((one) => !harmed.includes(one)) : []) {
    for (const check of checks) {
      if (lostControl.has(check) || mayBeBlockedByOverlap(results, checks, check))
        results.set(check, await runAlone(check));
    }
  }
}
