import { markdownLink, markdownTable, markdownText } from "./markdown-text.ts";
import {
  type Cell,
  differenceText,
  INDEPENDENCE,
  type Matrix,
  type MatrixSuite,
  NOT_RUN,
  twiceMetText,
} from "./matrix.ts";
import { COVERAGE_WORDS, levelText, sectionName, suiteName } from "./wording.ts";

function cellText(cell: Cell | undefined): string {
  if (!cell) return NOT_RUN;
  const word = cell.status === "broken" ? `**${COVERAGE_WORDS[cell.status]}**` : COVERAGE_WORDS[cell.status];
  return cell.link?.startsWith("#") ? `[${word}](${cell.link})` : word;
}

function differences({ suites, columns }: Matrix): string[] {
  const lines = suites.flatMap(({ suite, rows }) =>
    rows
      .filter(({ differs }) => differs)
      .map((row) => {
        const { id, level } = row.requirement;
        return `- ${markdownText(`${id} (${suite.draft}, ${level}): ${differenceText(row, columns)}`)}`;
      }),
  );
  return [
    "## Where they differ",
    lines.join("\n") || "No requirement was judged otherwise in one report than in another.",
  ];
}

function table({ suite, verdicts, rows }: MatrixSuite, headings: string[]): string[] {
  const verdictCells = verdicts.map((own) =>
    own
      ? [`**${markdownText(own.text)}**`, own.exercised && markdownText(own.exercised)].filter(Boolean).join(", ")
      : NOT_RUN,
  );
  return [
    `## ${markdownText(`${suite.title} (${suiteName(suite)})`)}`,
    markdownLink(suite.text.name, suite.text.url),
    markdownTable(
      ["Requirement", "Level", ...headings],
      [
        ["**Verdict**", "", ...verdictCells],
        ["Roles judged", "", ...verdicts.map((own) => markdownText(own?.roles ?? ""))],
        ...rows.map(({ requirement: { id, section, url, text, level, basis }, cells }) => [
          `${markdownLink(sectionName(section), url)} ${markdownText(text)} (${markdownText(id)})`,
          levelText({ level, basis }),
          ...cells.map(cellText),
        ]),
      ],
    ),
  ];
}

function byRequirement(one: MatrixSuite, headings: string[]): string[] {
  const rows = one.rows.map(({ requirement: { id, level, section, url, status }, metBy }) => [
    `${markdownText(id)} ${markdownLink(sectionName(section), url)}`,
    level,
    status === "untestable" ? status : metBy.length > 1 ? "**yes**" : "no",
    metBy.map((at) => headings[at]).join(", "),
  ]);
  return [
    `### ${markdownText(suiteName(one.suite))}`,
    twiceMetText(one),
    markdownTable(["Requirement", "Level", "Two implementations", "Met by"], rows),
  ];
}

export function matrixMarkdown(matrix: Matrix): string {
  const { columns, suites, findings, notes } = matrix;
  const headings = columns.map(({ heading }) => markdownText(heading));
  const legend = columns.flatMap(({ about, caveats }, at) => [
    `- **${headings[at]}**: ${markdownText(about)}`,
    ...caveats.map((caveat) => `  - ${markdownText(caveat)}`),
  ]);
  const found = findings.map(
    ({ anchor, column, result }) =>
      `- <a id="${anchor}"></a>**${headings[column]}**, ${markdownText(`${result.id} (${result.draft}), ${result.status}: ${result.message}`)}`,
  );
  const parts = [
    "# OAuth conformance matrix",
    ...differences(matrix),
    ...["## Reports", legend.join("\n"), ...notes],
    ...suites.flatMap((suite) => table(suite, headings)),
    ...["## By requirement", INDEPENDENCE, ...suites.flatMap((suite) => byRequirement(suite, headings))],
    ...(found[0] ? ["## Findings", found.join("\n")] : []),
  ];
  return `${parts.join("\n\n")}\n`;
}
