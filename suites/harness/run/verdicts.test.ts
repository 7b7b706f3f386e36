import { expect, test } from "vitest";
import { FormatError } from "../../../protocol/errors.ts";
import { blocked, broken, needsExtra, skip } from "../outcome.ts";
import { at, reportOf } from "../testing/sample-suite.ts";

const RUNS = {
  passes: async () => "It holds.",
  breaks: async () => broken("It is broken.", { expected: "400", actual: "204" }),
  "is blocked": async () => blocked("Set it."),
  skips: async () => skip("It does not apply."),
  "lacks an extra": async () => needsExtra("secondClient", "another client"),
  warns: async ({ warn }) => warn("It is unwise.") ?? "It holds.",
  "warns, then breaks": async ({ warn }) => warn("It is unwise.") ?? RUNS.breaks(),
  "warns, then is blocked": async ({ warn }) => warn("It is unwise.") ?? blocked("Set it."),
  "cannot read an answer": () => Promise.reject(new FormatError("not valid JSON")),
  crashes: () => Promise.reject(new TypeError("undefined is not a function")),
};

test.each([
  ["must", "passes", "pass", "conformant", "met"],
  ["must", "breaks", "fail", "nonconformant", "broken"],
  ["must", "is blocked", "blocked", "incomplete", "not-exercised"],
  ["must", "skips", "skip", "conformant", "met"],
  ["must", "lacks an extra", "skip", "conformant", "not-exercised"],
  ["must", "warns", "warn", "conformant", "warned"],
  ["must", "warns, then breaks", "fail", "nonconformant", "broken"],
  ["must", "warns, then is blocked", "blocked", "incomplete", "not-exercised"],
  ["must", "cannot read an answer", "blocked", "incomplete", "not-exercised"],
  ["must", "crashes", "blocked", "incomplete", "not-exercised"],
  ["should", "breaks", "warn", "conformant", "warned"],
  ["should", "is blocked", "blocked", "conformant", "not-exercised"],
  ["should", "skips", "skip", "conformant", "not-applicable"],
])("beside a pass, a %s check that %s is %s: %s, %s", async (level, does, status, verdict, coverage) => {
  const rule = `sample:${level}`;
  const report = await reportOf({}, [{ requirements: [rule], run: RUNS[does] }, RUNS.passes]);
  expect(report.results[0].status).toBe(status);
  expect(report.suites[0].verdict).toBe(verdict);
  expect(report.coverage.find(({ id }) => id === rule).status).toBe(coverage);
  expect(report.suites[0].notExercised).toEqual(level === "must" && coverage === "not-exercised" ? [rule] : []);
});

test("a failure outranks a blocked check, and nothing but skips is no conformance", async () => {
  expect((await reportOf({}, [RUNS["is blocked"], RUNS.breaks])).suites[0].verdict).toBe("nonconformant");
  expect((await reportOf({}, [RUNS.skips, RUNS["lacks an extra"]])).suites[0].verdict).toBe("incomplete");
});

test("a draft that the target lacks is unsupported, and one that it may have is incomplete", async () => {
  const lacking = await reportOf({}, [RUNS.breaks], { survey: async () => ({ roles: [] }) });
  expect([lacking.suites[0].verdict, lacking.results[0].status]).toEqual(["unsupported", "skip"]);
  const unknown = await reportOf({}, [RUNS.passes], { survey: async () => blocked("No metadata.") });
  expect([unknown.suites[0].verdict, unknown.results[0].message]).toEqual(["incomplete", "No metadata."]);
});

test("an interrupted run is partial, and lists the checks that it did not reach", async () => {
  const controller = new AbortController();
  const interrupts = async () => controller.abort() ?? "It holds.";
  const report = await reportOf({ http: { concurrency: 1 } }, [interrupts, RUNS.passes], controller);
  expect(report.run).toMatchObject({ partial: true, interrupted: true });
  expect(report.results.map(({ status }) => status)).toEqual(["pass", "blocked"]);
});

test.each([
  [at("http://127.0.0.1:1"), true],
  [{ ...at("https://as.example.test"), hooks: { signIn: "http://127.0.0.1:1" } }, false],
])("plain http to the target, and not to a hook, marks a development run, case %#", async (config, development) => {
  expect((await reportOf(config, [RUNS.passes])).run.development).toBe(development);
});

test("a MUST that no check of the revision tests is not exercised", async () => {
  const { suites, coverage } = await reportOf({}, [{ requirements: ["sample:should"], run: RUNS.passes }]);
  expect(coverage[0]).toMatchObject({ id: "sample:must", status: "not-exercised" });
  expect(suites[0].notExercised).toEqual(["sample:must"]);
});
