import type { Report, Result, Status, SuiteResult } from "./report.ts";
import { resultsOf } from "./suite.ts";
import { counted, suiteName } from "./wording.ts";

const MOST_NAMED = 3;

/** There is something to excuse, and the baseline excuses all of it. */
function allKnown(results: Result[]): boolean {
  return results.length > 0 && results.every((result) => result.baseline);
}

/** One of the things that decide the exit code. */
export interface ExitReason {
  code: 1 | 3;
  sentence: string;
  /** The results behind it, where they are failures, warnings or blocked MUSTs. A list of results shows no other. */
  results?: Result[];
}

function idsOf(items: { id: string }[]): string {
  const ids = [...new Set(items.map(({ id }) => id))];
  return ids.slice(0, MOST_NAMED).join(", ") + (ids[MOST_NAMED] ? ` and ${ids.length - MOST_NAMED} more` : "");
}

function findings({ results: all, baseline }: Report, strict: boolean): ExitReason[] {
  const reason = (status: Status, what: (checks: string) => string): ExitReason[] => {
    const results = all.filter((result) => result.status === status && !result.baseline);
    return results[0]
      ? [{ code: 1, sentence: `${what(counted(results.length, "check"))}: ${idsOf(results)}.`, results }]
      : [];
  };
  const stale = baseline?.stale ?? [];
  return [
    ...reason("fail", (checks) => `${checks} failed`),
    ...(strict ? reason("warn", (checks) => `With --strict a warning fails the run, and ${checks} warned`) : []),
    ...(stale[0] ? [{ code: 1 as const, sentence: `The baseline is stale at ${idsOf(stale)}.`, results: [] }] : []),
  ];
}

function gapsOf(report: Report, suite: SuiteResult, strict: boolean): ExitReason[] {
  const [name, results] = [suiteName(suite), resultsOf(report, suite)];
  if (suite.verdict === "unsupported") {
    const isNamed = report.selection.suites.includes(suite.id);
    const how = isNamed ? "was named with --suite" : suite.profile && `is the draft of the profile ${suite.profile}`;
    return how ? [{ code: 3, sentence: `${name} ${how}, and the target does not support it.` }] : [];
  }
  // Read from the results, since the verdict `nonconformant` hides blocked checks behind failures that may be known.
  const blocked = results.filter(({ status, level }) => status === "blocked" && level === "MUST");
  if (blocked[0] && !allKnown(blocked)) {
    const sentence = `${name} is incomplete, with ${counted(blocked.length, "MUST check")} blocked: ${idsOf(blocked)}.`;
    return [{ code: 3, sentence, results: blocked }];
  }
  if (!blocked[0] && suite.verdict === "incomplete") return [{ code: 3, sentence: `No check of ${name} was judged.` }];

  const unjudged = results.filter(({ status, missing }) => status === "blocked" || (status === "skip" && missing));
  const gaps = suite.notExercised.filter(
    (id) => !allKnown(unjudged.filter(({ requirements }) => requirements.some((cited) => cited.id === id))),
  );
  const lack = `${name} left ${counted(gaps.length, "MUST")} out: ${idsOf(gaps.map((id) => ({ id })))}`;
  return strict && gaps[0] ? [{ code: 3, sentence: `With --strict every MUST has to be exercised, and ${lack}.` }] : [];
}

/** All have the same code. There is none where the run is green. */
export function exitReasonsOf(report: Report, strict = report.run.strict ?? false): ExitReason[] {
  const found = findings(report, strict);
  if (found[0]) return found;
  if (report.run.interrupted) return [{ code: 3, sentence: "The run was interrupted." }];
  const gaps = report.suites.flatMap((suite) => gapsOf(report, suite, strict));
  const supported = report.suites.filter(({ verdict }) => verdict !== "unsupported");
  const hasPassed = supported.some((suite) => resultsOf(report, suite).some(({ status }) => status === "pass"));
  return gaps[0] || hasPassed ? gaps : [{ code: 3, sentence: "No check passed, so nothing was tested." }];
}

export function exitCodeOf(report: Report, { strict = false }: { strict?: boolean } = {}): 0 | 1 | 3 {
  return exitReasonsOf(report, strict)[0]?.code ?? 0;
}

export function exitText({ code, sentence }: ExitReason): string {
  return `Exit code ${code}: ${sentence}`;
}
