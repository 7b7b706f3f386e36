import { isPartial } from "./caveats.ts";
import { explainCommand } from "./commands.ts";
import { proofOf } from "./proof.ts";
import type { CoverageStatus, Report, Result, Status, SuiteResult, Summary, Verdict } from "./report.ts";

/** In the order in which a reader needs them. */
export const STATUSES: readonly Status[] = ["fail", "blocked", "warn", "pass", "skip"];

export const STATUS_WORDS: Record<Status, string> = {
  fail: "failed",
  blocked: "blocked",
  warn: "warned",
  pass: "passed",
  skip: "skipped",
};

export const COVERAGE_WORDS: Record<CoverageStatus, string> = {
  broken: "broken",
  warned: "warned",
  "not-exercised": "not exercised",
  met: "met",
  "not-applicable": "not applicable",
  "not-selected": "not selected",
  untestable: "untestable",
};

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}

export function countsText(summary: Summary): string {
  const counts = STATUSES.filter((status) => summary[status] > 0);
  return counts.map((status) => `${summary[status]} ${STATUS_WORDS[status]}`).join(", ") || "no checks";
}

export function levelText({ level, basis }: Pick<Result, "level" | "basis">): string {
  return basis === "reading" ? `${level} by our reading` : level;
}

export function suiteName({ id, draft }: { id: string; draft: string }): string {
  return `${id} ${draft}`;
}

/** A partial run never shows the word "conformant", which could be cropped and quoted. */
export function verdictText(report: Report, { verdict, profile }: SuiteResult): string {
  const under = profile === undefined ? "" : ` under ${profile}`;
  if (!isPartial(report)) return verdict + under;
  return `partial run, ${verdict === "conformant" ? "no failure" : verdict}${under}`;
}

/** What decides a verdict's colour. */
export function verdictTone(report: Report, { verdict }: SuiteResult): Verdict | "partial" {
  return verdict === "conformant" && isPartial(report) ? "partial" : verdict;
}

/**
 * "41 of 51 MUSTs exercised", out of those that apply to the roles that were tested and that can be seen from outside.
 * Those that cannot, of any role, and what narrowed the verdict follow.
 */
export function exercisedText({ coverage }: Report, { id, draft, narrowedBy = [] }: SuiteResult): string | undefined {
  const musts = coverage.filter((entry) => entry.suite === id && entry.draft === draft && entry.level === "MUST");
  const count = (...statuses: CoverageStatus[]): number =>
    musts.filter(({ status }) => statuses.includes(status)).length;
  const exercised = count("met", "broken", "warned");
  const all = exercised + count("not-exercised", "not-selected");
  const onTrust = musts.filter(({ usersWord }) => usersWord).length;
  const apart = onTrust > 0 ? `, ${onTrust} more on the user's word` : "";
  const untestable = count("untestable") > 0 ? `, ${count("untestable")} more untestable` : "";
  return all > 0
    ? [`${exercised - onTrust} of ${counted(all, "MUST")} exercised${apart}${untestable}`, ...narrowedBy].join("; ")
    : undefined;
}

/** What must stand beside a verdict: the roles that were tested, and how much of them. */
function scopeOf(report: Report, suite: SuiteResult): string[] {
  return [suite.roles.join(", "), exercisedText(report, suite) ?? ""].filter(Boolean);
}

export function qualifiedVerdict(report: Report, suite: SuiteResult): string {
  const scope = scopeOf(report, suite);
  return scope[0] ? `${verdictText(report, suite)} (${scope.join("; ")})` : verdictText(report, suite);
}

export function trafficText({ traffic, selection }: Report): string | undefined {
  if (!traffic) return undefined;
  const { requests, signIns, resent, restarted, received, programRuns } = traffic;
  if (selection.role !== undefined) {
    const runs = programRuns ? `${counted(programRuns, "run")} of the program, and ` : "";
    return received === undefined ? undefined : `${runs}${counted(received, "request")} to the mocks`;
  }
  const again =
    resent + restarted > 0
      ? `; ${counted(resent, "request")} sent again, ${counted(restarted, "step")} started again`
      : "";
  return `${counted(requests, "request")}, ${counted(signIns, "sign-in")}${again}`;
}

export function sectionName(section: string): string {
  return section.replace(/^(RFC \d+ )?(?=\d)/, "$1§");
}

export function startedText({ startedAt }: { startedAt: string }): string {
  return startedAt.replace(/^([\d-]{10})T(\d\d:\d\d)[\d:.]*Z$/, "$1 $2 UTC");
}

export function labelled(pairs: [string, string | undefined][]): [string, string][] {
  return pairs.filter((pair): pair is [string, string] => pair[1] !== undefined);
}

/** What a result says beyond its message, as pairs of label and text. */
export function diagnosisOf(result: Result): [string, string][] {
  return labelled([
    ["Expected", result.expected],
    ["Actual", result.actual],
    ["Likely cause", result.cause],
    ["Missing setting", result.missing],
    ["Done in part by", result.hooks?.join(", ")],
    ["Known to the baseline", result.baseline?.reason],
  ]);
}

/** The diagnosis, the proof in short and the command, for a format that has only text. */
export function findingOf(result: Result): [string, string][] {
  return [
    ...diagnosisOf(result),
    ...proofOf(result),
    ...labelled([
      ["Repeat", result.rerun],
      ["Explain", result.rerun && explainCommand(result)],
    ]),
  ];
}

export const STALE_ADVICE = "The check now does better than the entry says, or does not exist. Remove the entry.";
