import { expect, test } from "vitest";
import { renderJunit } from "./junit.ts";
import { elementsOf } from "./testing/elements.ts";
import { mixedReport, reportOf, result } from "./testing/sample.ts";

const elements = elementsOf(renderJunit(mixedReport()), true);
const named = (wanted) => elements.filter(({ name }) => name === wanted);

test("a suite for each revision, with totals that agree", () => {
  expect([...named("testsuites"), ...named("testsuite")].map(({ attributes }) => attributes)).toEqual([
    { name: "oauth-conformance", tests: "6", failures: "1", errors: "1", skipped: "1", time: "2.500" },
    { name: "revocation 06", tests: "4", failures: "1", errors: "1", skipped: "0", time: "0.080" },
    { name: "status-list 20", tests: "2", failures: "0", errors: "0", skipped: "1", time: "0.040" },
  ]);
  expect(named("testcase").map(({ attributes }) => attributes.name)).toEqual(mixedReport().results.map(({ id }) => id));
});

test.each([
  ["pass", "MUST", "testcase"],
  ["fail", "MUST", "failure"],
  ["warn", "SHOULD", "system-out"],
  ["blocked", "MUST", "error"],
  ["blocked", "SHOULD", "skipped"],
  ["skip", "MUST", "skipped"],
])("%s of a %s ends in <%s>", (status, level, name) => {
  expect(
    elementsOf(
      renderJunit(reportOf([result("revocation/b", "pass"), result("revocation/a", status, { level })])),
      true,
    ).at(-1).name,
  ).toBe(name);
});

test("a failure carries its diagnosis and its section", () => {
  expect(named("failure")[0].text).toMatch(
    /Expected: 401.*\nActual: 204.*\nLikely cause: .*\nProof: POST .* -> 204\n.*#section-3\.2/,
  );
});
