import { ADVICE_HEADING, adviceOf } from "./advice.ts";
import { caveatsOf, isPartial } from "./caveats.ts";
import { markdownLink, markdownTable, markdownText } from "./markdown-text.ts";
import { provenanceOf } from "./provenance.ts";
import type { Report, Result, Status } from "./report.ts";
import { keyOf, resultsOf, settingsWanted } from "./suite.ts";
import {
  counted,
  countsText,
  exercisedText,
  findingOf,
  levelText,
  STALE_ADVICE,
  sectionName,
  suiteName,
  verdictText,
} from "./wording.ts";

/** GitHub drops a job summary of more than 1 MiB. Each of the six lists gets this much, which leaves room for the rest. */
const LIST_BYTES = 128 * 1024;

function section(heading: string, items: string[]): string[] {
  if (items.length === 0) return [];
  let bytes = 0;
  const shown = items.filter((item) => {
    bytes += Buffer.byteLength(item) + 1;
    return bytes <= LIST_BYTES;
  });
  const rest = items.length - shown.length;
  return [
    `## ${heading} (${items.length})`,
    shown.join("\n"),
    ...(rest > 0 ? [`**${rest} more are left out here. See report.html.**`] : []),
  ];
}

function verdicts(report: Report): string {
  return markdownTable(
    ["Suite", "Verdict", "Checks", "Roles judged", "Text"],
    report.suites.map((suite) => [
      markdownText(suiteName(suite)),
      [`**${verdictText(report, suite)}**`, markdownText(exercisedText(report, suite) ?? "")]
        .filter(Boolean)
        .join(", "),
      countsText(suite.summary),
      markdownText(suite.roles.join(", ")),
      markdownLink(suite.text.name, suite.text.url),
    ]),
  );
}

function finding(result: Result): string {
  const sections = result.requirements.map(({ section, url }) => markdownLink(sectionName(section), url));
  const facts = [markdownText(suiteName(result)), levelText(result), ...new Set(sections)];
  return [
    `- **${markdownText(result.title)}** (${facts.join(", ")})`,
    `  - ${markdownText(result.message)}`,
    ...findingOf(result).map(
      ([label, text]) => `  - ${label}: ${markdownText(label === "Repeat" ? `\`${text}\`` : text)}`,
    ),
  ].join("\n");
}

function findings(report: Report, wanted: Status): string[] {
  const results = report.results.filter(({ status }) => status === wanted);
  // What is new goes first, so that it is not what the size limit cuts.
  return [...results.filter(({ baseline }) => !baseline), ...results.filter(({ baseline }) => baseline)].map(finding);
}

function notExercised(report: Report): string[] {
  const coverage = new Map(report.coverage.map((entry) => [keyOf(entry), entry]));
  return report.suites.flatMap((suite) => {
    const results = resultsOf(report, suite);
    return suite.notExercised.map((id) => {
      const requirement = { id, draft: suite.draft };
      const entry = coverage.get(keyOf(requirement));
      const wanted = settingsWanted(results, id).join(", ");
      return [
        `- ${markdownText(suiteName(requirement))}`,
        entry && `, ${markdownLink(sectionName(entry.section), entry.url)}: ${markdownText(entry.text)}`,
        wanted && ` Missing setting: ${markdownText(wanted)}`,
      ].join("");
    });
  });
}

export function renderMarkdown(report: Report): string {
  const stale = report.baseline?.stale ?? [];
  const known = report.results.filter(({ baseline }) => baseline).length;
  const blocks = [
    `# ${isPartial(report) ? "Partial OAuth" : "OAuth"} conformance report: ${markdownText(report.target.name)}`,
    ...caveatsOf(report).map((caveat) => `> **${markdownText(caveat)}**`),
    verdicts(report),
    `In all: ${countsText(report.summary)}.${known > 0 ? ` The baseline knows ${counted(known, "result")}.` : ""}`,
    ...section(
      "Notes",
      report.notes.map((note) => `- ${markdownText(note)}`),
    ),
    ...section(
      "Stale baseline entries",
      stale.map((entry) => `- ${markdownText(suiteName(entry))}: ${STALE_ADVICE}`),
    ),
    ...section("Failed", findings(report, "fail")),
    ...section("Blocked", findings(report, "blocked")),
    ...section("Warned", findings(report, "warn")),
    ...section("MUST requirements not exercised", notExercised(report)),
    ...section(
      ADVICE_HEADING,
      adviceOf(report).map((line) => `- ${markdownText(line)}`),
    ),
    "## About this run",
    provenanceOf(report)
      .map(([label, text]) => `- ${label}: ${markdownText(text)}`)
      .join("\n"),
  ];
  return `${blocks.join("\n\n")}\n`;
}
