import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { temporaryFolder } from "../../reports/testing/folder.ts";
import { mixedReport } from "../../reports/testing/sample.ts";
import { writeReports } from "../../reports/write-reports.ts";
import { ROOT, reportIn, runIn } from "../../scripts/init/testing/processes.ts";
import { CHECK, FAULT, OTHER_CHECK, workspace } from "../../scripts/init/testing/reference.ts";
import { rawServer } from "../../suites/harness/testing/servers.ts";

// The build step needs the registry, so .ci/install-check runs it.
const action = parse(readFileSync(join(ROOT, "action.yml"), "utf8"));
const step = action.runs.steps.find(({ id }) => id === "run");

/** As the runner does it: inputs put into `env`, and the script given to bash with the options of `shell: bash`. */
async function runStep(folder, inputs, more = {}) {
  const filled = (text) =>
    text.replace(/\$\{\{ inputs\.([\w-]+) \}\}/, (_, name) => inputs[name] ?? action.inputs[name].default ?? "");
  const env = Object.fromEntries(Object.entries(step.env).map(([name, text]) => [name, filled(text)]));
  const runner = temporaryFolder();
  const [script, output, summary] = ["step.sh", "output", "summary"].map((name) => join(runner, name));
  for (const [path, text] of [
    [script, step.run],
    [output, ""],
    [summary, ""],
  ])
    writeFileSync(path, text);
  const ended = await runIn(folder, ["bash", "--noprofile", "--norc", "-eo", "pipefail", script], {
    ...env,
    ...more,
    GITHUB_ACTION_PATH: ROOT,
    GITHUB_OUTPUT: output,
    GITHUB_STEP_SUMMARY: summary,
  });
  const outputs = Object.fromEntries(
    readFileSync(output, "utf8")
      .trim()
      .split("\n")
      .map((line) => line.split("=")),
  );
  return { ...ended, outputs, summary: readFileSync(summary, "utf8") };
}

test("every input reaches the step through its environment, and the example uses only inputs that exist", () => {
  expect(Object.values(step.env)).toEqual(Object.keys(action.inputs).map((name) => `\${{ inputs.${name} }}`));
  for (const { run } of action.runs.steps) expect(run).not.toContain("${{");
  const { steps } = parse(readFileSync(join(import.meta.dirname, "conformance.yml"), "utf8")).jobs.conformance;
  const used = steps.find(({ uses }) => uses.startsWith("OWNER/REPO@")).with;
  expect(Object.keys(action.inputs)).toEqual(expect.arrayContaining(Object.keys(used)));
});

test("a sound server passes, with a job summary and outputs; lists are split, and globs are not the shell's", async () => {
  const { folder } = await workspace();
  mkdirSync(join(folder, "revocation/jwt/expired-file"), { recursive: true });
  const out = "my reports; $(exit 9)";
  const only = ["revocation/jwt/exp*", CHECK];
  const inputs = {
    config: "target.jsonc",
    suites: "revocation,\n",
    drafts: "revocation=06",
    only: only.join("\n"),
    out,
  };
  const { code, outputs, summary, output } = await runStep(folder, inputs);
  expect(code, output).toBe(0);
  expect(outputs).toEqual({ "exit-code": "0", report: `${out}/report.json` });
  expect(summary).toBe(readFileSync(join(folder, out, "report.md"), "utf8"));
  expect(reportIn(folder, out).selection).toEqual({ suites: ["revocation"], drafts: ["revocation=06"], only });
});

test("a failure fails the step and is in the summary, unless the baseline knows it", async () => {
  const { folder } = await workspace({ faults: [FAULT] });
  const failed = await runStep(folder, { config: "target.jsonc", only: CHECK });
  expect(failed).toMatchObject({
    code: 1,
    outputs: { "exit-code": "1" },
    summary: expect.stringContaining("expired"),
  });
  const known = await runStep(folder, {
    config: "target.jsonc",
    only: `${CHECK} ${OTHER_CHECK}`,
    baseline: "baseline.json",
  });
  expect(known.code, known.output).toBe(0);
});

test("an issuer alone, with its CA, is too little to be green", async () => {
  const { folder, reference } = await workspace();
  const { code } = await runStep(folder, {
    issuer: reference.issuer,
    ca: "ca.pem",
    suites: "revocation",
    strict: "true",
  });
  expect(code).toBe(3);
  expect(reportIn(folder).target.issuer).toBe(reference.issuer);
});

test("a resource's URL is enough, with register", async () => {
  const { folder, reference } = await workspace({ http: true });
  const inputs = { url: reference.resources[0], register: "true", only: "discovery/grant/client-credentials" };
  const { code, output } = await runStep(folder, inputs);
  expect(code, output).toBe(0);
});

test.each([
  [{}, "There is no target"],
  [{ config: "target.jsonc", strict: "yes" }, "true or false"],
  [{ config: "absent.jsonc" }, "no such file"],
  [{ issuer: "--help" }, "is not a URL"],
])("%j exits 2, and shows no report of an earlier run", async (inputs, message) => {
  const folder = temporaryFolder();
  mkdirSync(join(folder, "conformance-out"));
  await writeReports(mixedReport(), join(folder, "conformance-out"));
  const { code, output, outputs, summary } = await runStep(folder, inputs);
  expect({ code, outputs }).toEqual({ code: 2, outputs: { "exit-code": "2" } });
  expect(output).toContain(message);
  expect(summary).not.toContain("conformant");
  expect(readdirSync(join(folder, "conformance-out"))).toEqual(["junit.xml"]);
  expect(readFileSync(join(folder, "conformance-out/junit.xml"), "utf8")).toContain(message);
});

test.each(["SIGINT", "SIGTERM"])("%s to the step's shell reaches the run", async (signal) => {
  const folder = temporaryFolder();
  const { origin } = await rawServer(() => process.kill(Number(readFileSync(join(folder, "pid"), "utf8")), signal));
  writeFileSync(join(folder, "note-pid"), "echo $$ > pid");
  const { code, outputs } = await runStep(folder, { url: origin }, { BASH_ENV: join(folder, "note-pid") });
  expect([code, outputs["exit-code"], reportIn(folder).run.interrupted]).toEqual([3, "3", true]);
});
