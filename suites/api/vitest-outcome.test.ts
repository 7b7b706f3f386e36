import { expect, test } from "vitest";
import { ACTS_ON_A_LOG } from "../../reports/testing/output.ts";
import { reportOf, result } from "../../reports/testing/sample.ts";
import { checkOutcome, runOutcome } from "./vitest-outcome.ts";

const ID = "revocation/a";
const KNOWN = { baseline: { reason: "Fixed in 4.3." } };
const outcome = (results, strict = false) => checkOutcome(reportOf(results), ID, strict);

test.each([
  ["pass", {}, "pass", "pass"],
  ["fail", {}, "fail", "fail"],
  ["warn", {}, "pass", "fail"],
  ["blocked", {}, "fail", "fail"],
  ["blocked", { level: "SHOULD" }, "skip", "skip"],
  ["skip", {}, "skip", "skip"],
  ["fail", KNOWN, "skip", "skip"],
  ["blocked", KNOWN, "skip", "skip"],
])("%s with %j is a %s, and when strict a %s", (status, more, usually, strictly) => {
  const results = [result(ID, status, more)];
  expect([outcome(results).state, outcome(results, true).state]).toEqual([usually, strictly]);
});

test.each([
  ["fail", {}, "fail"],
  ["fail", KNOWN, "skip"],
  ["skip", {}, "pass"],
  ["skip", { missing: "secondClient" }, "skip"],
])("a pass at one revision beside %s with %j at another is a %s", (status, more, state) => {
  expect(outcome([result(ID, "pass"), result(ID, status, { draft: "03", ...more })]).state).toBe(state);
});

test("a check that left no result fails", () => {
  expect(outcome([result("revocation/b", "pass")]).state).toBe("fail");
});

test("a failure carries its diagnosis, and the target's text cannot act on a log", () => {
  const { note } = outcome([result(ID, "fail", { expected: "401", actual: "204\n::error::x\u001b[2J" })]);
  expect(note).toMatch(/Expected: 401\n {2}Actual: 204 .*\n {2}Proof: .*\n {2}Section: §3.2 https.*\n {2}Seed: 7/);
  expect(note).not.toMatch(ACTS_ON_A_LOG);
});

test("the run as a whole fails where nothing was tested, or a baseline entry is stale", () => {
  const passing = [result(ID, "pass")];
  expect(runOutcome(reportOf(passing), false).state).toBe("pass");
  expect(runOutcome(reportOf([result(ID, "skip")]), false)).toMatchObject({
    state: "fail",
    note: expect.stringContaining("nothing was tested"),
  });
  const stale = runOutcome(reportOf(passing, { baseline: { stale: [{ id: ID, draft: "06", reason: "r" }] } }), false);
  expect(stale.state).toBe("fail");
  expect(stale.note).toContain(`Stale baseline entry ${ID} 06`);
});
