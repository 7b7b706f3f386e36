import { describe, expect, test } from "vitest";
import { renderBadges } from "./badge.ts";
import { diffReports, diffText } from "./diff.ts";
import { matrixHtml } from "./html/matrix-page.ts";
import { renderHtml } from "./html/report-page.ts";
import { renderJunit } from "./junit.ts";
import { renderMarkdown } from "./markdown.ts";
import { buildMatrix } from "./matrix.ts";
import { matrixMarkdown } from "./matrix-markdown.ts";
import { elementsOf } from "./testing/elements.ts";
import { FULL_RUN, reportOf, result } from "./testing/sample.ts";

const passing = (more = {}) => reportOf([result("revocation/a", "pass")], more);
const run = (flags) => passing({ run: { ...FULL_RUN, ...flags } });
const find = (source, wanted) => elementsOf(source).findLast(({ name }) => name === wanted);
const badge = (report) => renderBadges(report)["badge-revocation-06.svg"];

/** Of each format, the part that is seen first or shown alone. */
const GLANCES = {
  "HTML above the verdicts": (report) => find(renderHtml(report), "main").text.split("Verdicts")[0],
  "HTML title": (report) => find(renderHtml(report), "title").text,
  "Markdown above the verdicts": (report) => renderMarkdown(report).split("|")[0],
  "JUnit suite name": (report) => find(renderJunit(report), "testsuite").attributes.name,
  "JUnit class name": (report) => find(renderJunit(report), "testcase").attributes.classname,
  badge: (report) => find(badge(report), "text").text,
  diff: (report) => diffText(diffReports(passing(), report)),
  "matrix column in HTML": (report) =>
    find(matrixHtml(buildMatrix([report])).split('id="by-requirement')[0], "thead").text,
  "matrix column in Markdown": (report) => /^\| Requirement.*/m.exec(matrixMarkdown(buildMatrix([report])))[0],
};

const PARTIAL = [
  run({ partial: true }),
  run({ interrupted: true }),
  passing({ selection: { suites: [], drafts: [], only: ["*/a"] } }),
];
const MARKED = [
  ...PARTIAL.map((report) => ["partial", report]),
  ["interrupted", run({ interrupted: true })],
  ["development", run({ development: true })],
  ["embedded", run({ embedded: true })],
  ["faults", run({ embedded: true, faults: ["some-fault"] })],
];

describe.each(Object.entries(GLANCES))("%s", (_name, glance) => {
  test.each(MARKED)("says %s", (word, report) => {
    expect(glance(report).toLowerCase()).toContain(word);
    expect(glance(passing()).toLowerCase()).not.toContain(word);
  });
});

test("no rendering of a partial run says conformant", () => {
  const renderings = (report) => [
    find(renderHtml(report), "main").text,
    renderMarkdown(report),
    renderJunit(report),
    badge(report),
    find(matrixHtml(buildMatrix([report])), "main").text,
    matrixMarkdown(buildMatrix([report])),
  ];
  for (const text of renderings(passing())) expect(text).toContain("conformant");
  for (const text of PARTIAL.flatMap(renderings)) expect(text).not.toContain("conformant");
});

test("only a run with no caveat earns the green badge", () => {
  const colour = (report) => find(badge(report), "rect").attributes.fill;
  for (const [, report] of MARKED) expect(colour(report)).not.toBe(colour(passing()));
});

test("a MUST that was not exercised stands beside the verdict, and its setting is named", () => {
  const report = reportOf([result("revocation/a", "pass"), result("revocation/b", "skip", { missing: "idp.other" })]);
  const matrix = buildMatrix([report]);
  const reports = [renderHtml(report).split('id="checks"')[0], renderMarkdown(report), renderJunit(report)];
  for (const text of [...reports, badge(report), matrixHtml(matrix), matrixMarkdown(matrix)]) {
    expect(text).toContain("1 of 2 MUSTs exercised");
  }
  for (const text of reports) expect(text).toContain("idp.other");
});
