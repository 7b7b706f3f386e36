import { join } from "node:path";
import { ADVICE_HEADING, adviceOf } from "../../reports/advice.ts";
import { caveatsOf } from "../../reports/caveats.ts";
import { targetFlagsOf } from "../../reports/commands.ts";
import { exitReasonsOf, exitText } from "../../reports/exit-code.ts";
import { plainLine } from "../../reports/plain-text.ts";
import type { Report, Result } from "../../reports/report.ts";
import { quoted } from "../../reports/shell.ts";
import { withOneDiagnosis } from "../../reports/sign-in-failure.ts";
import { resultsOf } from "../../reports/suite.ts";
import {
  counted,
  countsText,
  findingOf,
  levelText,
  qualifiedVerdict,
  STALE_ADVICE,
  sectionName,
  suiteName,
  trafficText,
  verdictTone,
} from "../../reports/wording.ts";
import { PROGRAM_VARIABLE } from "../../suites/harness/run/rerun.ts";
import { type Paint, painter } from "./colour.ts";

interface Setting {
  out: string;
  /** The command of a client program, which the report does not hold. */
  program?: string[];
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

export function detail(result: Result, { program = [] }: Pick<Setting, "program">, paint: Paint): string[] {
  const sections = result.requirements.map(({ section, url }): [string, string] => [
    "Section",
    `${sectionName(section)} ${url}`,
  ]);
  const rerun = result.rerun?.replace(PROGRAM_VARIABLE, () => program.map(quoted).join(" "));
  const facts = [...sections.slice(0, 1), ...findingOf({ ...result, rerun })];
  return [
    "",
    `${paint(result.status, result.status.toUpperCase())} ${result.id} (${result.draft}, ${levelText(result)}): ${result.title}`,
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

function replayLines({ results }: Report, out: string): string[] {
  const flags = results.map(targetFlagsOf).find(Boolean);
  return flags
    ? [
        plainLine(
          `To try the findings again: oauth-conformance replay ${[quoted(join(out, "report.json")), ...flags].join(" ")}`,
        ),
      ]
    : [];
}

/** What could not be judged, then the warnings, and the failures last, where the eye lands. */
export function summaryText(report: Report, setting: Setting, stream: NodeJS.WriteStream): string {
  const paint = painter(stream);
  const having = (status: Result["status"]): Result[] => report.results.filter((result) => result.status === status);
  const advice = adviceOf(report);
  const stale = report.baseline?.stale ?? [];
  return [
    ...byMessage(
      "Not exercised, because an extra setting is missing:",
      having("skip").filter(({ missing }) => missing),
    ),
    ...byMessage(paint("blocked", "Blocked:"), withOneDiagnosis(having("blocked"))),
    ...[...having("warn"), ...having("fail")].flatMap((result) => detail(result, setting, paint)),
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
    ...(report.traffic ? [`Traffic: ${trafficText(report)}.`] : []),
    `Reports: ${join(setting.out, "report.json")}, and report.html, report.md and junit.xml beside it.`,
    ...replayLines(report, setting.out),
    ...(advice[0] ? ["", `${ADVICE_HEADING}:`, ...advice.map((line) => `  ${plainLine(line)}`)] : []),
    ...exitReasonsOf(report).flatMap((reason, at) => [...(at === 0 ? [""] : []), plainLine(exitText(reason))]),
  ].join("\n");
}
