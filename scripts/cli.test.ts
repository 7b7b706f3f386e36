import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { temporaryFolder } from "../reports/testing/folder.ts";
import { troubles } from "../suites/testing/runs.ts";
import { cli, ROOT, reportIn, runIn, verdictsOf } from "./init/testing/processes.ts";
import { validatorOf } from "./testing/schemas.ts";
import { serving } from "./testing/serving.ts";

const ALL_CONFORMANT = {
  revocation: "conformant",
  "status-list": "conformant",
  "txn-token": "conformant",
  discovery: "conformant",
};

describe("serve in one terminal, and run in another", () => {
  test.each([
    [[]],
    [
      [
        "--http",
        ...["revocation=03", "status-list=00", "txn-token=02", "discovery=01"].flatMap((one) => ["--draft", one]),
      ],
    ],
  ])("passes with %j", async (flags) => {
    const folder = temporaryFolder();
    const server = await serving(folder, ...flags);
    const { code } = await cli(folder, ["run", "--config", "target.json"]);
    expect(await server.stop()).toBe(0);
    const report = reportIn(folder);
    expect(troubles(report)).toEqual([]);
    expect(verdictsOf(report)).toEqual(ALL_CONFORMANT);
    expect(report.run).toMatchObject({ embedded: false, development: flags.includes("--http") });
    const validate = validatorOf("target");
    expect(validate(JSON.parse(readFileSync(join(folder, "target.json"), "utf8"))) || validate.errors).toBe(true);
    expect(code).toBe(0);
  });

  test("exits 1 with a fault, names the defect, and gives a command that repeats just it", async () => {
    const folder = temporaryFolder();
    const server = await serving(folder, "--fault", "revocation/replay-accepted");
    try {
      const { code, output } = await cli(folder, ["run", "--config", "target.json", "--only", "revocation/jwt/*"]);
      expect(code).toBe(1);
      expect(output).toMatch(
        /FAIL revocation\/jwt\/replayed-jti.*\n {2}The server accepted a JWT that was used before/,
      );
      const again = await cli(folder, /Repeat: oauth-conformance (.*)/.exec(output)[1].split(" "));
      expect(again.code).toBe(1);
      expect(reportIn(folder)).toMatchObject({
        run: { partial: true },
        results: [{ id: "revocation/jwt/replayed-jti", status: "fail" }],
      });
    } finally {
      await server.stop();
    }
  });
});

test("a seed repeats a run's generated cases", async () => {
  const bodiesOf = async (seed) => {
    const folder = temporaryFolder();
    await cli(folder, [
      "run",
      "--draft",
      "revocation=06",
      "--only",
      "revocation/generated/malformed-bodies",
      "--all-exchanges",
      "--seed",
      seed,
    ]);
    return reportIn(folder)
      .results[0].exchanges.filter(
        ({ request, response }) => request.url.includes("revocation") && response.status >= 400,
      )
      .map(({ request }) => request.body)
      .sort();
  };
  const [first, second, other] = await Promise.all(["7", "7", "8"].map(bodiesOf));
  expect(first.length).toBeGreaterThan(3);
  expect(second).toEqual(first);
  expect(other).not.toEqual(first);
});

test("on a terminal, progress is one line that is redrawn", async () => {
  const preload = "data:text/javascript,process.stdout.isTTY=true";
  const words = [
    process.execPath,
    "--import",
    preload,
    join(ROOT, "dist/scripts/cli.js"),
    "run",
    "--only",
    "revocation/effects/*",
  ];
  const { output } = await runIn(temporaryFolder(), words, { TERM: "xterm", NO_COLOR: "" });
  expect(output.split("\r\u001b[2K").some((line) => /^\d+\/\d+ {2}/.test(line))).toBe(true);
  expect(output).not.toMatch(/^pass /m);
});

test("list --json has the members that scripts rely on", async () => {
  const [checks, requirements, faults] = await Promise.all(
    ["checks", "requirements", "faults"].map(async (what) =>
      JSON.parse((await cli(ROOT, ["list", what, "--json"])).output),
    ),
  );
  const [checkIds, requirementIds] = [checks, requirements].map((entries) => new Set(entries.map(({ id }) => id)));
  expect(
    checks.filter(
      ({ id, suite, level, requirements: cited }) =>
        !(id.startsWith(suite) && level && cited.every((one) => requirementIds.has(one))),
    ),
  ).toEqual([]);
  expect(
    requirements.filter(
      ({ suite, level, drafts, checks: own, untestable }) =>
        !(suite && level && drafts[0] && Boolean(own?.[0]) !== Boolean(untestable)),
    ),
  ).toEqual([]);
  expect(faults.filter(({ caughtBy }) => !caughtBy.every((id) => checkIds.has(id)))).toEqual([]);
});

test.each([
  [["frobnicate"], "unknown command"],
  [["run", "--suite", "revokation"], "use one of revocation"],
  [["run", "--draft", "revocation=05"], "use 03 or 06"],
  [["run", "--draft", "06"], "SUITE=REVISION"],
  [["run", "--only", "revocation/jwt/replayd-jti"], "The nearest is revocation/jwt/replayed-jti"],
  [["run", "--fault", "revocation/replay-acepted"], "The nearest is revocation/replay-accepted"],
  [["run", "--seed", "many"], "whole number"],
  [["run", "as.example.test"], "starting with https://"],
  [["run", "https://as.example.test", "--fault", "revocation/replay-accepted"], "only the embedded reference"],
  [["run", "--config", "absent.json"], "no such file"],
  [["run", "--baseline", "absent.json"], "no such file"],
  [["serve", "--fault", "revocation/replay-accepted", "--draft", "revocation=03"], "belongs to revision 06"],
  [["list", "everything"], "checks, requirements, faults or profiles"],
])("%j exits 2, with the cure and no stack trace", async (words, cure) => {
  const { code, output } = await cli(temporaryFolder(), words);
  expect(output).toContain(cure);
  expect(output).not.toMatch(/^\s+at /m);
  expect(code).toBe(2);
});
