import { join } from "node:path";
import { caveatsOf } from "../../reports/caveats.ts";
import { plainLine } from "../../reports/plain-text.ts";
import type { Report, Result } from "../../reports/report.ts";
import { withOneDiagnosis } from "../../reports/sign-in-failure.ts";
import { resultsOf } from "../../reports/suite.ts";
import {
  counted,
  countsText,
  diagnosisOf,
  qualifiedVerdict,
  STALE_ADVICE,
  sectionName,
  suiteName,
  verdictTone,
} from "../../reports/wording.ts";
import { type Paint, painter } from "./colour.ts";
import { quoted } from "./quoted.ts";

/** The words of the command that say what was tested: before the selection, and after it. */
export interface Invocation {
  before: string[];
  after?: string[];
}

type Setting = Invocation & { out: string; cases?: number };

function repeatCommand({ seed }: Report, { id, suite, draft }: Result, { before, after = [], cases }: Setting): string {
  const selection = [
    "--draft",
    `${suite}=${draft}`,
    "--only",
    id,
    "--seed",
    String(seed),
    ...(cases ? ["--cases", String(cases)] : []),
  ];
  return ["oauth-conformance", ...before, ...selection, ...after].map(quoted).join(" ");
}

function grouped(results: Result[]): [string, Result[]][] {
  const groups = new Map<string, Result[]>();
  for (const result of results) groups.set(result.message, [...(groups.get(result.message) ?? []), result]);
  return [...groups];
}

/** One cause often stops many checks, and is said once. */
function byMessage(heading: string, results: Result[]): string[] {
  const lines = grouped(results).flatMap(([message, same]) => {
    const ids = [...new Set(same.map(({ id }) => id))];
    const cause = same[0]?.cause ? ` ${same[0].cause}` : "";
    return [`  ${plainLine(message + cause)}`, `    ${ids[0]}${ids[1] ? ` and ${ids.length - 1} more` : ""}`];
  });
  return lines[0] ? ["", heading, ...lines] : [];
}

function detail(report: Report, result: Result, setting: Setting, paint: Paint): string[] {
  const sections = result.requirements.map(({ section, url }): [string, string] => [
    "Section",
    `${sectionName(section)} ${url}`,
  ]);
  const facts = [...diagnosisOf(result), ...sections.slice(0, 1), ["Repeat", repeatCommand(report, result, setting)]];
  return [
    "",
    `${paint(result.status, result.status.toUpperCase())} ${result.id} (${result.draft}, ${result.level}): ${result.title}`,
    `  ${plainLine(result.message)}`,
    ...facts.map(([label, text = ""]) => `  ${paint("quiet", `${label}:`)} ${plainLine(text)}`),
  ];
}

function verdicts(report: Report, paint: Paint): string[] {
  const width = Math.max(...report.suites.map((suite) => suiteName(suite).length));
  return report.suites.map((suite) => {
    const advice = resultsOf(report, suite).find(
      ({ requirements, role }) => requirements[0] && role === "server",
    )?.message;
    const more = suite.verdict === "unsupported" ? plainLine(advice ?? "") : countsText(suite.summary);
    return `${suiteName(suite).padEnd(width)}  ${paint(verdictTone(report, suite), qualifiedVerdict(report, suite))}  ${more}`;
  });
}

/** What could not be judged, then the warnings, and the failures last, where the eye lands. */
export function summaryText(report: Report, setting: Setting, stream: NodeJS.WriteStream): string {
  const paint = painter(stream);
  const having = (status: Result["status"]): Result[] => report.results.filter((result) => result.status === status);
  const stale = report.baseline?.stale ?? [];
  return [
    ...byMessage(
      "Not exercised, for want of an extra setting:",
      having("skip").filter(({ missing }) => missing),
    ),
    ...byMessage(paint("blocked", "Blocked:"), withOneDiagnosis(having("blocked"))),
    ...[...having("warn"), ...having("fail")].flatMap((result) => detail(report, result, setting, paint)),
    ...stale.flatMap(({ id, draft }) => [
      "",
      `${paint("fail", "STALE")} ${plainLine(`${id} (${draft})`)}`,
      `  ${STALE_ADVICE}`,
    ]),
    "",
    ...verdicts(report, paint),
    "",
    ...[...report.notes, ...caveatsOf(report)].map(plainLine),
    `${counted(report.results.length, "check")} in ${(report.durationMs / 1000).toFixed(1)} s, seed ${report.seed}: ${countsText(report.summary)}.`,
    `Reports: ${join(setting.out, "report.json")}, and report.html, report.md and junit.xml beside it.`,
  ].join("\n");
}
