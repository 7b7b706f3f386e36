import { caveatLabels, caveatsOf } from "./caveats.ts";
import { exitReasonsOf, exitText } from "./exit-code.ts";
import { type Content, type Markup, markup } from "./markup.ts";
import { plainLine, plainText } from "./plain-text.ts";
import { provenanceOf } from "./provenance.ts";
import type { Report, Result, SuiteResult } from "./report.ts";
import { resultsOf } from "./suite.ts";
import { findingOf, qualifiedVerdict, STALE_ADVICE, suiteName } from "./wording.ts";

/** The element that JUnit viewers know. They have none for a warning, so it goes to the test's output. */
type Outcome = "failure" | "error" | "skipped" | "system-out" | undefined;

interface Case {
  name: string;
  outcome: Outcome;
  message: string;
  details: string;
  durationMs: number;
}

interface Group {
  name: string;
  properties: [string, string][];
  cases: Case[];
}

function outcomeOf({ status, level, baseline }: Result, strict: boolean): Outcome {
  if (status === "warn" && strict && !baseline) return "failure";
  if (status === "blocked") return level === "MUST" ? "error" : "skipped";
  return ({ fail: "failure", skip: "skipped", warn: "system-out", pass: undefined } as const)[status];
}

function caseOf(result: Result, strict: boolean): Case {
  const outcome = outcomeOf(result, strict);
  const mark = result.baseline ? " (known)" : result.status === "warn" && strict ? " (fails with --strict)" : "";
  const message = `${result.status}${mark}: ${result.message}`;
  const details = [
    result.title,
    message,
    ...findingOf(result).map(([label, text]) => `${label}: ${text}`),
    ...result.requirements.map(({ id, url }) => `Requirement: ${id} ${url}`),
  ].join("\n");
  return { name: result.id, outcome, message, details, durationMs: result.durationMs };
}

function groupOf(report: Report, suite: SuiteResult): Group {
  return {
    name: suiteName(suite),
    properties: [
      ["Verdict", qualifiedVerdict(report, suite)],
      ...exitReasonsOf(report).map((reason): [string, string] => ["Exit", exitText(reason)]),
      ...caveatsOf(report).map((caveat): [string, string] => ["Caveat", caveat]),
      ...suite.notExercised.map((id): [string, string] => ["Not exercised", id]),
      ["Text", `${suite.text.name} ${suite.text.url}`],
      ...provenanceOf(report),
    ],
    cases: resultsOf(report, suite).map((result) => caseOf(result, report.run.strict ?? false)),
  };
}

/** A stale entry fails the job, so the job's test tab must show why. */
function staleGroups({ baseline }: Report): Group[] {
  const cases = (baseline?.stale ?? []).map(
    (entry): Case => ({
      name: `stale entry ${suiteName(entry)}`,
      outcome: "failure",
      message: STALE_ADVICE,
      details: entry.reason,
      durationMs: 0,
    }),
  );
  return cases.length > 0 ? [{ name: "baseline", properties: [], cases }] : [];
}

/** A job that fails must not have a green test tab. */
function errorGroups(messages: string[]): Group[] {
  const cases = messages.map(
    (message, at): Case => ({
      name: `the run as a whole${at > 0 ? ` (${at + 1})` : ""}`,
      outcome: "error",
      message,
      details: message,
      durationMs: 0,
    }),
  );
  return cases[0] ? [{ name: "run", properties: [], cases }] : [];
}

function seconds(milliseconds: number): string {
  return (milliseconds / 1000).toFixed(3);
}

function totals(cases: Case[]): Markup {
  const count = (wanted: Outcome): number => cases.filter(({ outcome }) => outcome === wanted).length;
  return markup`tests="${cases.length}" failures="${count("failure")}" errors="${count("error")}" skipped="${count("skipped")}"`;
}

function renderCase({ name, outcome, message, details, durationMs }: Case, classname: string): Markup {
  const attribute = outcome !== "system-out" && markup` message="${plainLine(message)}"`;
  // Jenkins and GitLab attach the file that a line of the form [[ATTACHMENT|path]] names.
  const text = plainText(details).replace(/\[(?=\[ATTACHMENT)/gi, "[ ");
  const body = outcome && markup`<${outcome}${attribute}>${text}</${outcome}>`;
  return markup`    <testcase classname="${classname}" name="${name}" time="${seconds(durationMs)}">${body}</testcase>\n`;
}

/** Many viewers show neither properties nor the root's name, so every name carries the `labels`. */
function render(groups: Group[], labels: string[], durationMs: number): string {
  const suffix = labels.length > 0 ? ` (${labels.join(", ")})` : "";

  const renderGroup = ({ name, properties, cases }: Group): Content => {
    const time = seconds(cases.reduce((sum, { durationMs }) => sum + durationMs, 0));
    return markup`  <testsuite name="${name}${suffix}" ${totals(cases)} time="${time}">
    <properties>
${properties.map(([label, value]) => markup`      <property name="${label}" value="${plainLine(value)}"/>\n`)}    </properties>
${cases.map((item) => renderCase(item, name + suffix))}  </testsuite>\n`;
  };
  return markup`<?xml version="1.0" encoding="UTF-8"?>
<testsuites name="oauth-conformance${suffix}" ${totals(groups.flatMap(({ cases }) => cases))} time="${seconds(durationMs)}">
${groups.map(renderGroup)}</testsuites>
`.source;
}

export function renderJunit(report: Report): string {
  const unshown = exitReasonsOf(report).filter(({ results }) => !results);
  const groups = [
    ...report.suites.map((suite) => groupOf(report, suite)),
    ...staleGroups(report),
    ...errorGroups(unshown.map(exitText)),
  ];
  return render(groups, caveatLabels(report), report.durationMs);
}

/** For a run that has no report. */
export function renderJunitError(message: string): string {
  return render(errorGroups([message]), [], 0);
}
