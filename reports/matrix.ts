import { caveatLabels, caveatsOf } from "./caveats.ts";
import { checkAnchor, requirementAnchor } from "./html/page.ts";
import { toolText } from "./provenance.ts";
import type { Coverage, CoverageStatus, Report, Result, Status, SuiteResult } from "./report.ts";
import { keyOf } from "./suite.ts";
import { counted, exercisedText, startedText, verdictText, verdictTone } from "./wording.ts";

/** A report, and where its own page is as seen from the matrix. Of its results, only those that did not pass are needed. */
export type MatrixInput = Report & { page?: string };

interface Column {
  /** The target's name, with the report's caveats in brief. */
  heading: string;
  about: string;
  caveats: string[];
}

export interface Cell {
  status: CoverageStatus;
  /** To its finding in the matrix, or else to the requirement in its report's page. */
  link?: string;
}

export interface MatrixRow {
  requirement: Coverage;
  /** Here and in `verdicts`, one for each column, and `undefined` where that report does not hold it. */
  cells: (Cell | undefined)[];
  /** It was judged in several, and not alike. */
  differs: boolean;
  /** The columns of the independent implementations that meet it. */
  metBy: number[];
}

export interface MatrixSuite {
  suite: SuiteResult;
  verdicts: ({ tone: string; text: string; exercised?: string; roles: string } | undefined)[];
  rows: MatrixRow[];
}

/** A check that failed, warned or could not be judged in one report. */
export interface MatrixFinding {
  anchor: string;
  column: number;
  result: Result;
  /** To the check in its report's page. */
  link?: string;
}

export interface Matrix {
  columns: Column[];
  suites: MatrixSuite[];
  findings: MatrixFinding[];
  notes: string[];
}

const JUDGED: CoverageStatus[] = ["met", "broken", "warned"];
/** The results that can give a requirement its status, worst first. */
const BEHIND: Partial<Record<CoverageStatus, Status[]>> = {
  broken: ["fail"],
  warned: ["warn"],
  "not-exercised": ["blocked", "skip"],
};

export const INDEPENDENCE =
  "Reports with one name, up to any version in it, count as one implementation, by the latest that judged the requirement. This tool's own reference does not count, nor does a pass on the user's word. Whether two products share code is for the reader to judge.";

export const NOT_RUN = "not run";

function columnOf(report: Report, at: number, reports: Report[]): Column {
  const { name, version } = report.target;
  const shared = reports.filter(({ target }) => target.name === name && target.version === version).length > 1;
  const labels = caveatLabels(report);
  return {
    // The caveats come first, where no long name can push them out of sight.
    heading: `${labels.length > 0 ? `[${labels.join(", ")}] ` : ""}${name}${version ? ` ${version}` : ""}${shared ? ` (${at + 1})` : ""}`,
    about: `${startedText(report)}, ${toolText(report)}`,
    caveats: caveatsOf(report),
  };
}

function firstOfEach<T extends { id: string; draft: string }>(items: T[]): T[] {
  const first = new Map<string, T>();
  for (const item of items) if (!first.has(keyOf(item))) first.set(keyOf(item), item);
  return [...first.values()];
}

function metBy(reports: Report[], entries: (Coverage | undefined)[]): number[] {
  const latest = new Map<string, number>();
  for (const [at, { target, run, startedAt }] of reports.entries()) {
    // A name may end in a version.
    const name = target.name
      .trim()
      .toLowerCase()
      .replace(/[\s,(]+v?\d.*/s, "");
    const isOurs = run.embedded || name === "oauth-conformance reference";
    const isLatest = startedAt >= (reports[latest.get(name) ?? -1]?.startedAt ?? "");
    if (!isOurs && isLatest && JUDGED.includes(entries[at]?.status ?? "not-selected")) latest.set(name, at);
  }
  return [...latest.values()].filter((at) => entries[at]?.status === "met" && !entries[at].usersWord);
}

/** "3 of 21 MUSTs and 1 of 9 SHOULDs", out of those that can be tested. */
export function twiceMetText({ rows }: MatrixSuite): string {
  const counts = ["MUST", "SHOULD"].map((level) => {
    const testable = rows.filter(
      ({ requirement }) => requirement.level === level && requirement.status !== "untestable",
    );
    return `${testable.filter((row) => row.metBy.length > 1).length} of ${counted(testable.length, `testable ${level}`)}`;
  });
  return `Met by two independent implementations: ${counts.join(" and ")}.`;
}

/** "met in One, Two; broken in Three". */
export function differenceText({ cells }: MatrixRow, columns: Column[]): string {
  const having = (status: CoverageStatus): string[] =>
    columns.filter((_, at) => cells[at]?.status === status).map(({ heading }) => heading);
  return JUDGED.filter((status) => having(status)[0])
    .map((status) => `${status} in ${having(status).join(", ")}`)
    .join("; ");
}

export function buildMatrix(reports: MatrixInput[]): Matrix {
  const entries = reports.map(({ coverage }) => new Map(coverage.map((entry) => [keyOf(entry), entry])));
  const results = reports.map((report) => new Map(report.results.map((result) => [keyOf(result), result])));
  const findings = new Map<Result, MatrixFinding>();
  const cellOf = ({ id, draft, status, checks }: Coverage, column: number): Cell => {
    const { page } = reports[column] ?? {};
    const own = checks.flatMap((check) => results[column]?.get(keyOf({ id: check, draft })) ?? []);
    const behind = (BEHIND[status] ?? []).flatMap((wanted) =>
      own.filter((result) => result.status === wanted && (wanted !== "skip" || result.missing)),
    );
    for (const result of behind) {
      const anchor = `${column + 1}-${checkAnchor(result.id, draft)}`;
      findings.set(result, { anchor, column, result, link: page && `${page}#${checkAnchor(result.id, draft)}` });
    }
    return {
      status,
      link: behind[0] ? `#${findings.get(behind[0])?.anchor}` : page && `${page}#${requirementAnchor(id, draft)}`,
    };
  };
  const rowOf = (requirement: Coverage): MatrixRow => {
    const own = entries.map((byKey) => byKey.get(keyOf(requirement)));
    const differs = JUDGED.filter((status) => own.some((entry) => entry?.status === status)).length > 1;
    return {
      requirement,
      cells: own.map((entry, column) => entry && cellOf(entry, column)),
      differs,
      metBy: metBy(reports, own),
    };
  };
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
        .map(rowOf),
    }),
  );
  const notes = ["The reports are shown as they were given. No signature was checked."];
  if (new Set(reports.map(({ catalogue }) => catalogue.digest)).size > 1) {
    notes.push("The reports come from different catalogues, so their columns were not judged by the same checks.");
  }
  return {
    columns: reports.map(columnOf),
    suites,
    findings: [...findings.values()].sort((a, b) => a.column - b.column),
    notes,
  };
}
