import { revisionsIn } from "../../../protocol/draft.ts";
import type { Coverage, CoverageStatus, Result } from "../../../reports/report.ts";
import { type Check, roleOf, type Suite } from "../check.ts";
import { basisOf, citation, type Requirement, requirementsAt } from "../ledger.ts";
import type { SuiteRun } from "./runner.ts";

function checksOf(suite: Suite, requirement: Requirement, draft: string): Check[] {
  return suite.checks.filter(
    (check) => check.requirements.includes(requirement.id) && requirementsAt(suite, check, draft)[0],
  );
}

/** A requirement is met only where it has a check, and none of its checks was left unjudged. */
function statusOf(checks: Check[], results: Map<string, Result>, roles: string[]): CoverageStatus {
  const relevant = checks.filter((check) => roles.includes(roleOf(check)));
  const own = relevant.flatMap(({ id }) => results.get(id) ?? []);
  const has = (status: Result["status"]): boolean => own.some((result) => result.status === status);
  if (has("fail")) return "broken";
  if (checks.length === 0 || has("blocked") || own.some(({ missing }) => missing)) return "not-exercised";
  if (has("warn")) return "warned";
  if (own.length < relevant.length) return "not-selected";
  return has("pass") ? "met" : "not-applicable";
}

export function coverageOf({ suite, draft, roles, results }: SuiteRun): Coverage[] {
  const byId = new Map(results.map((result) => [result.id, result]));
  return suite.requirements
    .filter((requirement) => revisionsIn(suite, requirement).includes(draft))
    .map((requirement) => {
      const { id, level, role, text, untestable } = requirement;
      const checks = checksOf(suite, requirement, draft);
      const basis = basisOf(suite, [requirement], draft);
      const common = { id, suite: suite.id, draft, level, basis, role, ...citation(suite, requirement, draft), text };
      if (untestable && checks.length === 0) return { ...common, status: "untestable", checks: [], untestable };
      const [status, ids] = [statusOf(checks, byId, roles), checks.map((check) => check.id)];
      const isOnTrust = status === "met" && ids.some((one) => byId.get(one)?.usersWord);
      return { ...common, status, checks: ids, ...(isOnTrust && { usersWord: true }) };
    });
}
