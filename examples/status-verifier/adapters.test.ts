import { spawnSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import { testCommand } from "../../suites/drafts/status-list/testing/command.ts";
import { idsWith, resultFor, troubles } from "../../suites/testing/runs.ts";

const here = (name: string) => fileURLToPath(new URL(name, import.meta.url));
const id = (name: string) => `status-list/verifier/${name}`;
const ONE_PROCESS_PER_CASE = { timeout: 600_000 };
const PATIENT = ["--timeout", "120"];

test("@owf/token-status-list takes a string as idx, and a negative ttl", ONE_PROCESS_PER_CASE, async () => {
  const { code, report } = await testCommand([process.execPath, here("owf.mjs")], ...PATIENT);
  const found = report.results
    .filter(({ status }) => status !== "pass" && status !== "skip")
    .map(({ id, status, message, requirements }) => [id, status, requirements[0].section, message]);
  expect(found).toEqual([
    [id("token/bad-idx"), "fail", "8.3", "The program accepted a token whose idx is a string."],
    [id("list/bad-ttl"), "fail", "8.3", "The program accepted a list with a negative ttl."],
  ]);
  // It leaves the empty external_aad out of the MAC_structure of RFC 9052 section 6.3, so no right MAC verifies.
  expect(resultFor(report, id("cwt/bad-mac"))).toMatchObject({
    status: "skip",
    message: expect.stringContaining("authentication tag of the CWT could not be verified"),
  });
  expect([code, report.summary.pass]).toEqual([1, 31]);
});

test("the Python verifier is conformant at both revisions", ONE_PROCESS_PER_CASE, async ({ skip }) => {
  // The interpreter itself starts much faster than a version manager's shim.
  const found = spawnSync("python3", ["-c", "import sys; assert sys.version_info >= (3, 8); print(sys.executable)"]);
  skip(found.status !== 0, "python3, at version 3.8 or later, is not installed");
  const command = [found.stdout.toString().trim(), "-I", "-S", here("verifier.py")];
  const drafts = ["--draft", "status-list=00", "--draft", "status-list=20"];
  const { code, report } = await testCommand(command, ...drafts, ...PATIENT);
  expect(troubles(report)).toEqual([]);
  expect([code, ...report.suites.map(({ verdict }) => verdict)]).toEqual([0, "conformant", "conformant"]);
  expect(idsWith(report, "pass")).toEqual(expect.arrayContaining([id("jwt/bad-signature"), id("jwt/wrong-iss")]));
});
