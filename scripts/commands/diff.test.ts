import { expect, test } from "vitest";
import { saved } from "../../reports/testing/folder.ts";
import { hostileReport } from "../../reports/testing/hostile.ts";
import { ACTS_ON_A_LOG, outputOf } from "../../reports/testing/output.ts";
import { mixedReport, reportOf, result } from "../../reports/testing/sample.ts";
import { diff } from "./diff.ts";

const compare = (before, after, options = {}) => outputOf(() => diff(saved(before), saved(after), options));
const STANDINGS = ["pass", "warn", "fail", "blocked", "skip", "missing"];
const standing = (status) => reportOf(status === "missing" ? [] : [result("revocation/a", status)]);

test.each([
  ["pass", ["", "regressions", "regressions", "regressions", "regressions", "unjudged"]],
  ["warn", ["fixes", "", "regressions", "regressions", "unjudged", "unjudged"]],
  ["fail", ["fixes", "fixes", "", "unjudged", "unjudged", "unjudged"]],
  ["blocked", ["other", "regressions", "regressions", "", "other", "other"]],
  ["skip", ["other", "regressions", "regressions", "regressions", "", "other"]],
  ["missing", ["other", "regressions", "regressions", "regressions", "other", ""]],
])("every change from %s, of which only a regression exits 1", async (from, kinds) => {
  for (const [at, to] of STANDINGS.entries()) {
    const { code, out } = await compare(standing(from), standing(to), { json: true });
    const found = ["regressions", "unjudged", "fixes", "other"].filter((kind) => JSON.parse(out)[kind].length > 0);
    expect([found.join(), code], to).toEqual([kinds[at], kinds[at] === "regressions" ? 1 : 0]);
  }
});

test("it shows verdicts, regressions with their message, and fixes", async () => {
  const run = (...statuses) => reportOf(statuses.map((status, at) => result(`revocation/${"abc"[at]}`, status)));
  expect((await compare(run("pass", "warn", "pass"), run("fail", "pass", "pass"))).out).toBe(
    `Old: Example AS 4.2, 2026-01-02 03:04 UTC
New: Example AS 4.2, 2026-01-02 03:04 UTC

Verdicts that changed (1)
  revocation 06: conformant (authorization-server; 2 of 2 MUSTs exercised) -> nonconformant (authorization-server; 3 of 3 MUSTs exercised)

Regressions (1)
  revocation/a 06: pass -> fail
      Message of revocation/a

Fixes (1)
  revocation/b 06: warn -> pass

1 regression, 1 fixed, 0 no longer judged, 0 other changes, 1 unchanged.`,
  );
});

test("a pass at another revision fixes nothing", async () => {
  const { out } = await compare(standing("fail"), reportOf([result("revocation/a", "pass", { draft: "03" })]));
  expect(out).toContain("0 fixed, 1 no longer judged");
});

test("a revision spelled otherwise is no change", async () => {
  const respelled = JSON.stringify(mixedReport()).replaceAll('"06"', "6");
  expect((await compare(mixedReport(), respelled)).out).toContain("0 no longer judged, 0 other changes, 6 unchanged");
});

test.each([false, true])("a report's text stays text, with json %s", async (json) => {
  const { out } = await compare(mixedReport(), hostileReport(), { json });
  expect(out).toContain(json ? '"sameCatalogue": false' : "The catalogues differ");
  expect(out).not.toMatch(ACTS_ON_A_LOG);
});

test("a bad file is named as the old or the new one", async () => {
  await expect(compare(mixedReport(), "{}")).rejects.toThrow("Cannot use the new report");
  await expect(diff("absent.json", saved(mixedReport()), {})).rejects.toThrow("Cannot read the old report absent.json");
});
