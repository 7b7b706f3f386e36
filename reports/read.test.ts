import { Ajv } from "ajv";
import fc from "fast-check";
import { expect, test } from "vitest";
import { ifWellFormed } from "../protocol/errors.ts";
import { readUserFile } from "../suites/harness/target/user-file.ts";
import { renderBadges } from "./badge.ts";
import { diffReports, diffText } from "./diff.ts";
import { matrixHtml } from "./html/matrix-page.ts";
import { renderHtml } from "./html/report-page.ts";
import { renderJson } from "./json.ts";
import { renderJunit } from "./junit.ts";
import { renderMarkdown } from "./markdown.ts";
import { buildMatrix } from "./matrix.ts";
import { matrixMarkdown } from "./matrix-markdown.ts";
import { parseReport, parseReportToCompare } from "./read.ts";
import { reportSchema } from "./schema.ts";
import { editsOf } from "./testing/edits.ts";
import { saved } from "./testing/folder.ts";
import { hostileReport } from "./testing/hostile.ts";
import { mixedReport, reportOf } from "./testing/sample.ts";
import { SPELLINGS_OF_06, UNTIDY_JSON } from "./testing/untidy.ts";

const report = mixedReport();
const text = renderJson(report);

test.each([report, hostileReport(), reportOf([])])("report %# fits a valid schema, and reads back the same", (each) => {
  const validate = new Ajv({ strict: true }).compile(reportSchema);
  expect(validate(JSON.parse(renderJson(each))), JSON.stringify(validate.errors)).toBe(true);
  expect(parseReport(renderJson(each))).toEqual(each);
});

test("the schema gives a type to everything but settings and the content of tokens", () => {
  const validate = new Ajv().compile(reportSchema);
  const accepted = [...editsOf(hostileReport("x"), () => null)].filter(([, edited]) => validate(edited));
  expect(accepted.map(([path]) => path).filter((path) => !/\/(settings|header|claims)\/x$/.test(path))).toEqual([]);
});

test("members of a later release are kept", () => {
  expect(parseReport(JSON.stringify({ ...report, later: 1 }))).toHaveProperty("later", 1);
});

test.each(UNTIDY_JSON)("a report saved with %s", (_name, save) => {
  expect(readUserFile(saved(save(text)), "the report", parseReport)).toEqual(report);
});

test.each(SPELLINGS_OF_06)("a report with the revision %j compares as one with 06", (draft) => {
  expect(parseReportToCompare(text.replaceAll('"06"', JSON.stringify(draft)))).toEqual(report);
});

test("a revision of a later release is kept", () => {
  expect(parseReportToCompare(text.replaceAll('"06"', '"07"')).suites[0].draft).toBe("07");
});

test.each([
  [renderHtml(report), "give the report.json beside it"],
  [renderMarkdown(report), "give the report.json beside it"],
  ['{"issuer":"https://as.example.test"}', "it is not a report"],
  [text.slice(0, 2000), /^line \d+: /],
  [JSON.stringify({ ...report, schemaVersion: 2 }), "upgrade the tool"],
  [text.replace('"status":"fail"', '"status":"ok"'), /^line \d+: \/results\/1\/status must be pass or fail/],
  [text.replace('"seed": 7', '"seed": 7, "seed": 8'), '"seed" is given twice'],
  [JSON.stringify({ ...report, results: [...report.results, report.results[1]] }), "replayed-jti@06 is listed twice"],
  ['{"\\u001b":1,"\\u001b":2}', '"\\u001b" is given twice'],
  ["[".repeat(100_000), "nested deeper than the limit"],
])("bad file %# is refused with its cause", (bad, message) => {
  expect(() => parseReport(bad)).toThrow(message);
});

test("any input gives a FormatError, or a report that every format can show", () => {
  const mark = "\u0001";
  const places = [...editsOf(report, () => mark)].map(([, edited]) => JSON.stringify(edited));
  const damaged = fc
    .tuple(fc.constantFrom(...places), fc.oneof(fc.json(), fc.constantFrom('""', '"__proto__"', "[]", "{}", "1e999")))
    .map(([whole, value]) => whole.replace(JSON.stringify(mark), () => value));
  let shown = 0;
  fc.assert(
    fc.property(fc.oneof(fc.string({ unit: "binary" }), fc.json(), damaged, damaged), (input) => {
      ifWellFormed(() => parseReport(input));
      const read = ifWellFormed(() => parseReportToCompare(input));
      if (!read) return;
      for (const render of [renderJson, renderHtml, renderMarkdown, renderJunit, renderBadges]) render(read);
      for (const render of [matrixHtml, matrixMarkdown]) render(buildMatrix([read, report]));
      diffText(diffReports(read, report));
      shown++;
    }),
    { seed: 1, numRuns: 600 },
  );
  expect(shown).toBeGreaterThan(20);
});
