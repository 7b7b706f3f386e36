import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { reportIn } from "../../scripts/init/testing/processes.ts";
import { isRunning, LINGERING } from "../harness/testing/processes.ts";
import { capped } from "../testing/capped.ts";
import { meddledReference, relay } from "../testing/front.ts";

const PATIENT = { timeout: 100_000 };

test.each(["SIGINT", "SIGTERM"])("%s writes a partial report, and leaves no process behind", async (signal) => {
  const { target } = await meddledReference(async (response, _, sound) => relay(response, await sound()));
  const hooks = { signIn: [process.execPath, "-e", LINGERING, "pids"] };
  const { child, folder, ended, output } = capped(["run", "--suite", "revocation"], {
    ...target,
    hooks,
    http: { timeout: 3600, concurrency: 1 },
  });
  const pids = () => JSON.parse(readFileSync(join(folder, "pids"), "utf8"));
  await expect.poll(() => existsSync(join(folder, "pids")) && pids().every(isRunning), PATIENT).toBe(true);
  child.kill(signal);

  expect(await ended).toBe(3);
  const { run, suites } = reportIn(folder);
  expect(run).toMatchObject({ partial: true, interrupted: true });
  expect(suites[0].verdict).toBe("incomplete");
  expect(output()).toMatch(/interrupted/i);
  expect(readdirSync(join(folder, "conformance-out")).filter((name) => /tmp/.test(name))).toEqual([]);
  await expect.poll(() => pids().filter(isRunning), PATIENT).toEqual([]);
});

test("a run that still waits for the metadata can be interrupted too", async () => {
  const { target, seen } = await meddledReference(() => undefined);
  const { child, folder, ended } = capped(["run"], { ...target, http: { timeout: 3600 } });
  await expect.poll(() => seen.length, PATIENT).toBe(1);
  child.kill("SIGINT");
  expect(await ended).toBe(3);
  expect(reportIn(folder)).toMatchObject({ run: { partial: true }, summary: { pass: 0, fail: 0 } });
});
