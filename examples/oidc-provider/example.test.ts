import { spawn } from "node:child_process";
import { cpSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { expect, onTestFinished, test } from "vitest";
import { temporaryFolder } from "../../reports/testing/folder.ts";
import { cli, ROOT, reportIn, verdictsOf } from "../../scripts/init/testing/processes.ts";
import { idsWith, troubles } from "../../suites/testing/runs.ts";

const ENVIRONMENT = { CLIENT_SECRET: "the-example-secret" };

/** The two commands of the README, on a copy of this folder, with one piece of its source replaced. */
async function runExample([file, sound, broken] = [], ...flags) {
  const folder = temporaryFolder();
  cpSync(import.meta.dirname, folder, { recursive: true });
  symlinkSync(join(ROOT, "node_modules"), join(folder, "node_modules"));
  if (file) {
    const source = readFileSync(join(folder, file), "utf8");
    expect(source).toContain(sound);
    writeFileSync(join(folder, file), source.replace(sound, broken));
  }
  const env = { ...process.env, ...ENVIRONMENT, PORT: "0" };
  const server = spawn(process.execPath, ["server.mjs"], { cwd: folder, env, stdio: ["ignore", "pipe", "ignore"] });
  onTestFinished(() => void server.kill());
  for await (const line of createInterface(server.stdout)) {
    const issuer = /^Ready at (\S+)/.exec(line)?.[1];
    if (!issuer) continue;
    const ended = await cli(
      folder,
      ["run", issuer, "--config", "target.jsonc", "--suite", "revocation", ...flags],
      ENVIRONMENT,
    );
    return { ...ended, report: reportIn(folder) };
  }
  throw new Error("the example's server ended before it was ready");
}

test("the example passes the revocation suite", async () => {
  const { code, output, report } = await runExample();
  expect(code, output).toBe(0);
  expect(troubles(report)).toEqual([]);
  expect(verdictsOf(report)).toEqual({ revocation: "conformant" });
});

// The suite's faults are all in our own reference. These show that it also sees defects in somebody else's server.
const REMOVAL = "this.#rows.delete(key);\n      if (model ===";
const sparing = (models) => ["store.mjs", REMOVAL, `if (/${models}/.test(model)) continue;\n${REMOVAL}`];

test.each([
  ["sessions survive", sparing("Session"), "revocation/effects/session"],
  ["offline_access tokens survive", sparing("Grant|Token"), "revocation/effects/refresh-tokens"],
  [
    "a jti may be used again",
    ["global-token-revocation.mjs", "used.has(payload.jti)", "false"],
    "revocation/jwt/replayed-jti",
  ],
])("it fails where %s", async (_, defect, check) => {
  const { code, output, report } = await runExample(defect, "--only", check);
  expect(code, output).toBe(1);
  expect(idsWith(report, "fail")).toEqual([check]);
});
