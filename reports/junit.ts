import { caveatLabels, caveatsOf } from "./caveats.ts";
import { type Content, type Markup, markup } from "./markup.ts";
import { plainLine, plainText } from "./plain-text.ts";
import type { Report, Result, SuiteResult } from "./report.ts";
import { resultsOf } from "./suite.ts";
import { findingOf, provenanceOf, qualifiedVerdict, STALE_ADVICE, suiteName } from "./wording.ts";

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

function outcomeOf({ status, level }: Result): Outcome {
  if (status === "blocked") return level === "MUST" ? "error" : "skipped";
  return ({ fail: "failure", skip: "skipped", warn: "system-out", pass: undefined } as const)[status];
}

function caseOf(result: Result): Case {
  const message = `${result.status}${result.baseline ? " (known)" : ""}: ${result.message}`;
  const details = [
    result.title,
    message,
    ...findingOf(result).map(([label, text]) => `${label}: ${text}`),
    ...result.requirements.map(({ id, url }) => `Requirement: ${id} ${url}`),
  ].join("\n");
  return { name: result.id, outcome: outcomeOf(result), message, details, durationMs: result.durationMs };
}

function groupOf(report: Report, suite: SuiteResult): Group {
  return {
    name: suiteName(suite),
    properties: [
      ["Verdict", qualifiedVerdict(report, suite)],
      ...caveatsOf(report).map((caveat): [string, string] => ["Caveat", caveat]),
      ...suite.notExercised.map((id): [string, string] => ["Not exercised", id]),
      ["Text", `${suite.text.name} ${suite.text.url}`],
      ...provenanceOf(report),
    ],
    cases: resultsOf(report, suite).map(caseOf),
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

export function renderJunit(report: Report): string {
  // Many viewers show neither properties nor the root's name, so every name carries the caveats.
  const labels = caveatLabels(report);
  const suffix = labels.length > 0 ? ` (${labels.join(", ")})` : "";
  const groups = [...report.suites.map((suite) => groupOf(report, suite)), ...staleGroups(report)];
  const renderGroup = ({ name, properties, cases }: Group): Content => {
    const time = seconds(cases.reduce((sum, { durationMs }) => sum + durationMs, 0));
    return markup`  <testsuite name="${name}${suffix}" ${totals(cases)} time="${time}">
    <properties>
${properties.map(([label, value]) => markup`      <property name="${label}" value="${plainLine(value)}"/>\n`)}    </properties>
${cases.map((item) => renderCase(item, name + suffix))}  </testsuite>\n`;
  };
  return markup`<?xml version="1.0" encoding="UTF-8"?>
<testsuites name="oauth-conformance${suffix}" ${totals(groups.flatMap(({ cases }) => cases))} time="${seconds(report.durationMs)}">
${groups.map(renderGroup)}</testsuites>
`.source;
}
