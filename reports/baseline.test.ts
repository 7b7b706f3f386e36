import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { ifWellFormed } from "../protocol/errors.ts";
import { readUserFile } from "../suites/harness/target/user-file.ts";
import { applyBaseline, baselineText, parseBaseline } from "./baseline.ts";
import { exitCodeOf } from "./exit-code.ts";
import { renderHtml } from "./html/report-page.ts";
import { renderJunit } from "./junit.ts";
import { renderMarkdown } from "./markdown.ts";
import { saved } from "./testing/folder.ts";
import { FULL_RUN, mixedReport, reportOf, result } from "./testing/sample.ts";
import { SPELLINGS_OF_06, UNTIDY_JSON } from "./testing/untidy.ts";

const entry = { id: "revocation/b", draft: "06", reason: "Fixed in 4.3" };
const textOf = (...entries) => JSON.stringify({ baselineVersion: 1, entries }, null, 2);
const baselineOf = (...entries) => parseBaseline(textOf(...entries));
const pass = result("revocation/a", "pass");
const runWith = (status, more) => reportOf([pass, result("revocation/b", status)], more);
const only = { selection: { suites: [], drafts: [], only: ["*/a"] } };

describe("applying", () => {
  test("a known failure exits 0, and is still a failure in every format", () => {
    const before = runWith("fail");
    const report = applyBaseline(before, baselineOf(entry));
    expect(exitCodeOf(report)).toBe(0);
    expect(report.results[1]).toMatchObject({ status: "fail", baseline: { reason: entry.reason } });
    expect([report.suites, report.summary, report.coverage]).toEqual([before.suites, before.summary, before.coverage]);
    for (const text of [renderHtml(report), renderMarkdown(report), renderJunit(report)]) {
      expect(text).toContain("nonconformant");
      expect(text).toContain(entry.reason);
    }
    expect(renderJunit(report)).toContain('failures="1"');
  });

  test.each([
    ["of another check", { ...entry, id: "revocation/a" }],
    ["at another revision", { ...entry, draft: "03" }],
    ["where a warning was known", { ...entry, status: "warn" }],
    ["where a blocked check was known", { ...entry, status: "blocked" }],
  ])("a failure %s is new", (_name, other) => {
    const report = applyBaseline(runWith("fail"), baselineOf(other));
    expect([report.results[1].baseline, exitCodeOf(report)]).toEqual([undefined, 1]);
  });

  test("an entry whose check passes is stale, and every format says so", () => {
    const report = applyBaseline(runWith("pass"), baselineOf(entry));
    expect([report.baseline.stale, exitCodeOf(report)]).toEqual([[entry], 1]);
    for (const text of [renderHtml(report), renderMarkdown(report), renderJunit(report)]) {
      expect(text).toMatch(/stale (baseline )?entr/i);
    }
  });

  test("a known failure that is now only a warning is stale, so that it cannot return unseen", () => {
    expect(applyBaseline(runWith("warn"), baselineOf(entry)).baseline.stale).toEqual([entry]);
    expect(applyBaseline(runWith("warn"), baselineOf({ ...entry, status: "warn" })).baseline.stale).toEqual([]);
  });

  test("a blocked check is covered by a known failure, not by a known warning", () => {
    const exitWith = (status) => exitCodeOf(applyBaseline(runWith("blocked"), baselineOf({ ...entry, status })));
    expect(["fail", "blocked", "warn"].map(exitWith)).toEqual([0, 0, 3]);
  });

  test("an entry for no check is stale", () => {
    expect(applyBaseline(reportOf([pass]), baselineOf(entry)).baseline.stale).toEqual([entry]);
    expect(applyBaseline(reportOf([pass], only), baselineOf(entry), [pass.id]).baseline.stale).toEqual([entry]);
  });

  test("an entry on which the run says nothing is not stale", () => {
    const reports = [reportOf([pass], only), reportOf([{ ...pass, draft: "03" }]), runWith("skip"), runWith("blocked")];
    for (const report of reports) {
      expect(applyBaseline(report, baselineOf(entry)).baseline.stale).toEqual([]);
      expect(applyBaseline(report, baselineOf(entry), [pass.id, entry.id]).baseline.stale).toEqual([]);
    }
  });
});

describe("writing", () => {
  test("the baseline of a run excuses that run", () => {
    const baseline = parseBaseline(baselineText(mixedReport()));
    expect(baseline.entries.map(({ id, status }) => `${id} ${status}`)).toEqual([
      "revocation/cache warn",
      "revocation/jwt/replayed-jti fail",
      "revocation/settle blocked",
    ]);
    expect(baseline.entries[1].reason).toBe("Not yet explained. The second request with the same `jti` was accepted.");
    expect(exitCodeOf(applyBaseline(mixedReport(), baseline))).toBe(0);
  });

  test("rewriting keeps reasons and other revisions, and drops what is stale", () => {
    const elsewhere = { ...entry, draft: "03" };
    const previous = baselineOf(entry, elsewhere, { ...entry, id: pass.id });
    expect(parseBaseline(baselineText(runWith("fail"), previous))).toEqual(baselineOf(elsewhere, entry));
  });

  test("a blocked check neither replaces a known failure nor is taken from an interrupted run", () => {
    expect(parseBaseline(baselineText(runWith("blocked"), baselineOf(entry)))).toEqual(baselineOf(entry));
    const interrupted = runWith("blocked", { run: { ...FULL_RUN, interrupted: true } });
    expect(parseBaseline(baselineText(interrupted)).entries).toEqual([]);
  });
});

describe("reading", () => {
  const expected = { entries: [{ ...entry, status: "fail" }] };

  test.each(UNTIDY_JSON)("a file with %s", (_name, save) => {
    expect(readUserFile(saved(save(textOf(entry))), "the baseline", parseBaseline)).toEqual(expected);
  });

  test.each(SPELLINGS_OF_06)("the revision %j", (draft) => {
    expect(baselineOf({ ...entry, draft })).toEqual(expected);
  });

  test("a file written by hand, with no version and with spaces around an id", () => {
    expect(parseBaseline(JSON.stringify({ entries: [{ ...entry, id: ` ${entry.id} ` }] }))).toEqual(expected);
  });

  test.each([
    ["", "it is empty"],
    [JSON.stringify(mixedReport()), "it is not a baseline"],
    ['{"baselineVersion":2,"entries":[]}', "upgrade the tool"],
    [textOf(entry.id), "line 4: an entry is not an object"],
    [textOf({ ...entry, reason: " " }), 'revocation/b lacks "reason"'],
    [textOf({ ...entry, draft: undefined }), 'revocation/b lacks "draft"'],
    [textOf({ ...entry, draft: 7 }), 'no revision "7"; use 03 or 06'],
    [textOf({ ...entry, status: "pass" }), "use fail, blocked or warn"],
    [textOf({ ...entry, "why\u001b": 1 }), 'no member "why\\u001b"'],
    [textOf(entry, { ...entry, draft: 6 }), "line 9: revocation/b at 06 is listed twice"],
    [textOf({}, {}), /line 4: .*\nline 5: /],
  ])("mistake %# is named", (text, message) => {
    expect(() => parseBaseline(text)).toThrow(message);
  });

  test("any input gives a baseline or a FormatError", () => {
    const member = (usual) => fc.oneof(fc.constant(usual), fc.jsonValue());
    const members = { id: member(entry.id), draft: member(6), status: member("warn"), reason: member("why") };
    const entries = fc.array(fc.oneof(fc.record(members, { requiredKeys: [] }), fc.jsonValue()), { maxLength: 2 });
    const shaped = fc.record({ baselineVersion: member(1), entries }).map((value) => JSON.stringify(value));
    fc.assert(
      fc.property(fc.oneof(fc.string({ unit: "binary" }), fc.json(), shaped), (text) => {
        for (const { id, draft, reason } of ifWellFormed(() => parseBaseline(text))?.entries ?? []) {
          expect([id, draft, reason]).not.toContain("");
        }
      }),
      { seed: 1, numRuns: 500 },
    );
  });
});
