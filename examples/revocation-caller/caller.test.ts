import { spawnSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import { runCommandAs } from "../../suites/testing/programs.ts";
import { troubles } from "../../suites/testing/runs.ts";

test("the caller in shell is conformant", { timeout: 600_000 }, async ({ skip }) => {
  skip(spawnSync("bash", ["-c", "type curl jq openssl"]).status !== 0, "bash, curl, jq or openssl is not installed");
  const command = ["bash", fileURLToPath(new URL("caller.sh", import.meta.url))];
  const { code, report } = await runCommandAs("revocation-caller", command);
  expect(troubles(report)).toEqual([]);
  expect([code, report.summary.skip, report.suites[0].verdict]).toEqual([0, 0, "conformant"]);
});
