import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { elementsOf } from "../reports/testing/elements.ts";
import { temporaryFolder } from "../reports/testing/folder.ts";
import { mixedReport } from "../reports/testing/sample.ts";
import { writeReports } from "../reports/write-reports.ts";
import { rawServer } from "../suites/harness/testing/servers.ts";
import { capped } from "../suites/testing/capped.ts";
import { cli } from "./init/testing/processes.ts";
import { workspace } from "./init/testing/reference.ts";

const junitIn = (out) => elementsOf(readFileSync(join(out, "junit.xml"), "utf8"), true);
const problemsIn = (out) =>
  junitIn(out)
    .filter(({ name }) => name === "error" || name === "failure")
    .map(({ attributes }) => attributes.message);

async function usedBefore() {
  const folder = temporaryFolder();
  const out = join(folder, "out");
  await writeReports(mixedReport(), out);
  for (const name of ["notes.txt", "badge-mine.svg", "sign-in-failure.png"]) writeFileSync(join(out, name), "Mine.");
  return { folder, out };
}

describe("after exit 2, nothing of an earlier run is left, and junit.xml shows the error", () => {
  test.each([
    [["run", "--out", "out", "--config", "absent.json"], "no such file"],
    [["run", "--seed", "many", "--out=out"], "whole number"],
    [["run", "--sede", "1", "--out", "out"], "unknown option"],
    [["run", "--out", "out", "--baseline", "--strict"], "--baseline has no value"],
    [["client", "--out", "out", "--role", "nobody", "--", "node"], "no role"],
  ])("%j", async (words, error) => {
    const { folder, out } = await usedBefore();
    expect((await cli(folder, words)).code).toBe(2);
    expect(readdirSync(out).sort()).toEqual(["badge-mine.svg", "junit.xml", "notes.txt"]);
    expect(problemsIn(out)).toEqual([expect.stringContaining(error)]);
  });

  test("a target module that never loads", async () => {
    const { folder, out } = await usedBefore();
    writeFileSync(join(folder, "target.mjs"), "export default await new Promise(() => {});");
    expect((await cli(folder, ["run", "--config", "target.mjs", "--out", "out"])).code).toBe(2);
    expect(problemsIn(out)).toEqual([expect.stringContaining("can never come")]);
  });

  test("an input stays, and so does a file of the user's that has one of our names", async () => {
    const { folder, out } = await usedBefore();
    writeFileSync(join(out, "report.md"), "My own report.");
    const { code, output } = await cli(folder, ["run", "--out", "out", "--baseline", "./out/report.json"]);
    expect([code, output]).toEqual([2, expect.stringContaining("would write its report over")]);
    expect(readdirSync(out).sort()).toEqual(["badge-mine.svg", "junit.xml", "notes.txt", "report.json", "report.md"]);
  });
});

test("a run that is killed leaves no earlier verdict either", async () => {
  const { origin, seen } = await rawServer(() => undefined);
  const { out } = await usedBefore();
  const { child, ended } = capped(["run", origin, "--out", out]);
  await expect.poll(() => seen.length, { timeout: 60_000 }).toBe(1);
  child.kill("SIGKILL");
  await ended;
  expect(existsSync(join(out, "report.json"))).toBe(false);
  expect(problemsIn(out)).toEqual([expect.stringContaining("did not come to an end")]);
});

test.each([
  [["--write-baseline", "file/baseline.json"], "a file stands where a folder is needed"],
  [["--write-baseline", "new/"], "a folder has that name"],
  [["--out", "taken"], "a folder has that name"],
  [["--out", "--strict"], "--out has no value before --strict"],
  [["--out", ""], "--out has no value"],
  [["--suite", "--strict"], "--suite has no value"],
  [["--out", "https://as.example.test"], "not a URL"],
])("%j exits 2 before the first request", async (words, error) => {
  const { origin, seen } = await rawServer((response) => response.end());
  const folder = temporaryFolder();
  writeFileSync(join(folder, "file"), "");
  mkdirSync(join(folder, "taken/report.html"), { recursive: true });
  expect(await cli(folder, ["run", origin, ...words])).toEqual({ code: 2, output: expect.stringContaining(error) });
  expect(seen).toEqual([]);
  expect(readdirSync(folder).filter((name) => !["file", "taken", "conformance-out"].includes(name))).toEqual([]);
});

describe("the terminal and junit.xml say what decided the exit code", () => {
  test("a warning under --strict", async () => {
    const words = [
      "run",
      "--fault",
      "revocation/unknown-user-is-400",
      "--only",
      "revocation/errors/unknown-user",
      "--only",
      "revocation/metadata/*",
    ];
    const folder = temporaryFolder();
    expect((await cli(folder, words)).code).toBe(0);
    expect(problemsIn(join(folder, "conformance-out"))).toEqual([]);
    expect(await cli(folder, [...words, "--strict"])).toEqual({
      code: 1,
      output: expect.stringMatching(/Exit code 1: With --strict .*revocation\/errors\/unknown-user\.\n$/),
    });
    expect(problemsIn(join(folder, "conformance-out"))).toContainEqual(expect.stringContaining("fails with --strict"));
  });

  test.each([
    [["--only", "revocation/auth/*", "--strict"], /With --strict .* revocation 06 left \d MUSTs? out: revocation:/],
    [["--suite", "txn-token"], /txn-token \S+ was named with --suite/],
    [["--only", "txn-token/token/*"], /nothing was tested/],
  ])("%j", async (words, reason) => {
    const { folder, reference } = await workspace({ http: true });
    const { issuer, client, users, idp } = reference.target;
    writeFileSync(join(folder, "basic.json"), JSON.stringify({ issuer, client, users, idp }));
    expect(await cli(folder, ["run", "--config", "basic.json", ...words])).toEqual({
      code: 3,
      output: expect.stringMatching(reason),
    });
    expect(problemsIn(join(folder, "conformance-out"))).toEqual([expect.stringMatching(reason)]);
  });
});

test("matrix holds one report's exchanges at a time", async () => {
  const report = mixedReport();
  const [exchange] = report.results.flatMap(({ exchanges }) => exchanges);
  report.results[0].exchanges = Array(1500).fill({ ...exchange, caption: "x".repeat(3000) });
  const folder = temporaryFolder();
  await writeReports(report, folder);
  const { ended, output } = capped(["matrix", ...Array(30).fill(join(folder, "report.json"))], undefined, 64);
  expect(await ended, output()).toBe(0);
});
