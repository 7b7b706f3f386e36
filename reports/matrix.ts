import { caveatLabels, caveatsOf } from "./caveats.ts";
import { markdownLink, markdownTable, markdownText } from "./markdown-text.ts";
import type { Coverage, CoverageStatus, Report, SuiteResult } from "./report.ts";
import { keyOf } from "./suite.ts";
import {
  COVERAGE_WORDS,
  exercisedText,
  levelText,
  sectionName,
  startedText,
  suiteName,
  verdictText,
  verdictTone,
} from "./wording.ts";

interface Column {
  /** The target's name, with the report's caveats in brief. */
  heading: string;
  about: string;
  caveats: string[];
}

export interface MatrixSuite {
  suite: SuiteResult;
  /** Here and in `cells`, one for each column, and `undefined` where that report does not hold it. */
  verdicts: ({ tone: string; text: string; exercised?: string; roles: string } | undefined)[];
  rows: { requirement: Coverage; cells: (CoverageStatus | undefined)[] }[];
}

export interface Matrix {
  columns: Column[];
  suites: MatrixSuite[];
  notes: string[];
}

export const NOT_RUN = "not run";

function columnOf(report: Report, at: number, reports: Report[]): Column {
  const { name } = report.target;
  const shared = reports.filter(({ target }) => target.name === name).length > 1;
  const labels = caveatLabels(report);
  return {
    // The caveats come first, where no long name can push them out of sight.
    heading: `${labels.length > 0 ? `[${labels.join(", ")}] ` : ""}${name}${shared ? ` (${at + 1})` : ""}`,
    about: `${startedText(report)}, ${report.tool.name} ${report.tool.version}`,
    caveats: caveatsOf(report),
  };
}

function firstOfEach<T extends { id: string; draft: string }>(items: T[]): T[] {
  const first = new Map<string, T>();
  for (const item of items) if (!first.has(keyOf(item))) first.set(keyOf(item), item);
  return [...first.values()];
}

export function buildMatrix(reports: Report[]): Matrix {
  const statuses = reports.map(({ coverage }) => new Map(coverage.map((entry) => [keyOf(entry), entry.status])));
  const requirements = firstOfEach(reports.flatMap(({ coverage }) => coverage));
  const suites = firstOfEach(reports.flatMap((report) => report.suites)).map(
    (suite): MatrixSuite => ({
      suite,
      verdicts: reports.map((report) => {
        const own = report.suites.find((candidate) => keyOf(candidate) === keyOf(suite));
        if (!own) return undefined;
        const [tone, text] = [verdictTone(report, own), verdictText(report, own)];
        return { tone, text, exercised: exercisedText(report, own), roles: own.roles.join(", ") };
      }),
      rows: requirements
        .filter((requirement) => requirement.suite === suite.id && requirement.draft === suite.draft)
        .map((requirement) => ({ requirement, cells: statuses.map((own) => own.get(keyOf(requirement))) })),
    }),
  );
  const notes = ["The reports are shown as they were given. No signature was checked."];
  if (new Set(reports.map(({ catalogue }) => catalogue.digest)).size > 1) {
    notes.push("The reports come from different catalogues, so their columns were not judged by the same checks.");
  }
  return { columns: reports.map(columnOf), suites, notes };
}

function markdownCell(status: CoverageStatus | undefined): string {
  if (status === undefined) return NOT_RUN;
  return status === "broken" ? `**${COVERAGE_WORDS[status]}**` : COVERAGE_WORDS[status];
}

export function matrixMarkdown({ columns, suites, notes }: Matrix): string {
  const headings = columns.map(({ heading }) => markdownText(heading));
  const table = ({ suite, verdicts, rows }: MatrixSuite): string[] => [
    `## ${markdownText(`${suite.title} (${suiteName(suite)})`)}`,
    markdownLink(suite.text.name, suite.text.url),
    markdownTable(
      ["Requirement", "Level", ...headings],
      [
        [
          "**Verdict**",
          "",
          ...verdicts.map((own) =>
            own
              ? [`**${markdownText(own.text)}**`, own.exercised && markdownText(own.exercised)]
                  .filter(Boolean)
                  .join(", ")
              : NOT_RUN,
          ),
        ],
        ["Roles judged", "", ...verdicts.map((own) => markdownText(own?.roles ?? ""))],
        ...rows.map(({ requirement: { id, section, url, text, level, basis }, cells }) => [
          `${markdownLink(sectionName(section), url)} ${markdownText(text)} (${markdownText(id)})`,
          levelText({ level, basis }),
          ...cells.map(markdownCell),
        ]),
      ],
    ),
  ];
  const legend = columns.flatMap(({ about, caveats }, at) => [
    `- **${headings[at]}**: ${markdownText(about)}`,
    ...caveats.map((caveat) => `  - ${markdownText(caveat)}`),
  ]);
  return `${["# OAuth conformance matrix", legend.join("\n"), ...notes, ...suites.flatMap(table)].join("\n\n")}\n`;
}
