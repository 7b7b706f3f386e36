import { caveatsOf } from "../../reports/caveats.ts";
import { exitReasonsOf } from "../../reports/exit-code.ts";
import { plainLine } from "../../reports/plain-text.ts";
import type { Report, Result } from "../../reports/report.ts";
import {
  countsText,
  findingOf,
  qualifiedVerdict,
  STALE_ADVICE,
  sectionName,
  suiteName,
} from "../../reports/wording.ts";
import { TARGET_VARIABLE } from "../harness/run/rerun.ts";

/** How a test ends. Vitest has no word for a warning, so that is a pass with a note. */
export interface TestOutcome {
  state: "fail" | "pass" | "skip";
  note?: string;
}

function stateOf({ status, level, baseline }: Result, strict: boolean): TestOutcome["state"] {
  // What the baseline excuses is still not a pass.
  if (baseline || status === "skip") return "skip";
  if (status === "blocked") return level === "MUST" ? "fail" : "skip";
  return status === "fail" || (status === "warn" && strict) ? "fail" : "pass";
}

function headline({ status, draft, baseline, message }: Result): string {
  return plainLine(`${status} at ${draft}${baseline ? ` (known: ${baseline.reason})` : ""}: ${message}`);
}

function diagnosis(result: Result, seed: number): string[] {
  const sections = result.requirements.map(({ section, url }) => ["Section", `${sectionName(section)} ${url}`]);
  // A target that was given as an object has no file for a command to name.
  const options = `only: ["${result.id}"], seed: ${seed}`;
  const rerun = result.rerun?.includes(TARGET_VARIABLE)
    ? `add ${result.madeBy ? `seed: ${seed}` : options} to the options`
    : result.rerun;
  const facts = [...findingOf({ ...result, rerun }), ...sections.slice(0, 1), ["Seed", seed]];
  return [headline(result), ...facts.map(([label, text]) => `  ${plainLine(`${label}: ${text}`)}`)];
}

/** One check, at every revision that ran. A revision to which it does not apply has no say, unless all are so. */
export function checkOutcome(report: Report, id: string, strict: boolean): TestOutcome {
  const all = report.results.filter((result) => result.id === id);
  if (!all[0]) return { state: "fail", note: "The report has no result for this check." };
  const failed = all.filter((result) => stateOf(result, strict) === "fail");
  if (failed[0]) return { state: "fail", note: failed.flatMap((one) => diagnosis(one, report.seed)).join("\n") };

  const applying = all.filter(({ status, missing }) => status !== "skip" || missing);
  const results = applying[0] ? applying : all;
  const state = results.every((result) => stateOf(result, strict) === "pass") ? "pass" : "skip";
  const notes = results.filter(({ status }) => status !== "pass").map(headline);
  return { state, ...(notes[0] && { note: notes.join(" ") }) };
}

/** Fails exactly where the command line would exit with other than 0. */
export function runOutcome(report: Report, strict: boolean): TestOutcome {
  const reasons = exitReasonsOf(report, strict);
  const lines = [
    ...reasons.map(({ sentence }) => sentence),
    ...report.suites.map(
      (suite) => `${suiteName(suite)}: ${qualifiedVerdict(report, suite)}; ${countsText(suite.summary)}`,
    ),
    ...(report.baseline?.stale ?? []).map((entry) => `Stale baseline entry ${suiteName(entry)}. ${STALE_ADVICE}`),
    ...report.notes,
    ...caveatsOf(report),
  ];
  return { state: reasons[0] ? "fail" : "pass", note: lines.map(plainLine).join("\n") };
}
