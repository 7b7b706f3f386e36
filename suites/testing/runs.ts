import type { Change } from "../../mocks/faults/fault.ts";
import type { Report, Result } from "../../reports/report.ts";
import { loadTarget } from "../jobs/load-target.ts";
import { type Job, runJob } from "../jobs/run.ts";

/** Volume is most of the time of a run, and few tests are about it. */
export const FEW = 3;

/** Runs against the embedded reference with these changes, as for a legal variation or a passing defect. */
export function runChanged(changes: Change[], job: Job = {}): Promise<Report> {
  return runJob({
    seed: 1,
    many: FEW,
    faults: [{ id: "test/variation", description: "", caughtBy: [], changes }],
    ...job,
  });
}

/** Runs against a server that the test started, described as a target file would. It keeps every exchange. */
export async function runAgainst(config: object, job: Job = {}): Promise<Report> {
  return runJob({ seed: 1, many: FEW, allExchanges: true, target: await loadTarget({ config }), ...job });
}

/** Every result that is neither a pass nor a skip, as "status id@draft: message". */
export function troubles({ results }: Report): string[] {
  return results
    .filter(({ status }) => status !== "pass" && status !== "skip")
    .map(({ status, id, draft, message }) => `${status} ${id}@${draft}: ${message}`);
}

/** The distinct ids of the results with this status. */
export function idsWith({ results }: Report, status: Result["status"]): string[] {
  return [...new Set(results.filter((result) => result.status === status).map(({ id }) => id))];
}

export function resultFor({ results }: Report, id: string, draft?: string): Result {
  const result = results.findLast((one) => one.id === id && (draft ?? one.draft) === one.draft);
  if (!result) throw new Error(`the report has no result for ${id}`);
  return result;
}
