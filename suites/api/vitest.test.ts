import { existsSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { temporaryFolder } from "../../reports/testing/folder.ts";
import { ROOT, reportIn, runIn } from "../../scripts/init/testing/processes.ts";
import { CHECK, FAULT, OTHER_CHECK, workspace } from "../../scripts/init/testing/reference.ts";

const WHOLE = "the run as a whole";

/** A real Vitest, in a process of its own. */
async function vitest(cwd, environment, ...more) {
  const file = join(temporaryFolder(), "results.json");
  const command = [
    process.execPath,
    join(ROOT, "node_modules/vitest/vitest.mjs"),
    "run",
    "--reporter=json",
    `--outputFile=${file}`,
  ];
  const { code, output } = await runIn(cwd, [...command, ...more], environment);
  expect(existsSync(file), output).toBe(true);
  const [{ assertionResults: tests }] = JSON.parse(readFileSync(file, "utf8")).testResults;
  const statuses = (name) =>
    Object.fromEntries(
      tests.filter((one) => one.ancestorTitles[0] === name).map((one) => [one.title.split(":")[0], one.status]),
    );
  return { code, tests, statuses };
}

test("in a user's own file, each check is a test, and only what passed is green", async () => {
  const { folder, reference } = await workspace({ faults: [FAULT] });
  const { issuer, http, revocation, idp } = reference.target;
  const cases = {
    sound: { embedded: true },
    faulty: { target: "target.jsonc" },
    known: { target: "target.jsonc", baseline: "baseline.json", only: [CHECK, OTHER_CHECK] },
    stale: { embedded: true, baseline: "baseline.json" },
    blocked: { target: { issuer, http, revocation, idp } },
    nothing: { target: {} },
    unset: {},
  };
  const calls = Object.entries(cases).map(
    ([name, options]) => `describeConformance("${name}", ${JSON.stringify({ only: [CHECK], ...options })});`,
  );
  writeFileSync(
    join(folder, "own.test.js"),
    [`import { describeConformance } from ${JSON.stringify(join(ROOT, "dist/suites/api/vitest.js"))};`, ...calls].join(
      "\n",
    ),
  );
  symlinkSync(join(ROOT, "node_modules"), join(folder, "node_modules"));

  const { code, statuses, tests } = await vitest(folder, {}, "--expect.requireAssertions");
  expect(code).toBe(1);
  expect(statuses("sound")).toEqual({ [CHECK]: "passed", [WHOLE]: "passed" });
  expect(statuses("faulty")).toEqual({ [CHECK]: "failed", [WHOLE]: "failed" });
  expect(statuses("known")).toEqual({ [CHECK]: "skipped", [OTHER_CHECK]: "passed", [WHOLE]: "passed" });
  expect(statuses("stale")).toEqual({ [CHECK]: "passed", [WHOLE]: "failed" });
  expect(statuses("blocked")).toEqual({ [CHECK]: "failed", [WHOLE]: "failed" });
  expect(statuses("nothing")).toEqual({ [CHECK]: "skipped", [WHOLE]: "failed" });
  expect(Object.values(statuses("unset"))).not.toContain("passed");
  expect(tests.find(({ fullName }) => fullName.startsWith("faulty")).failureMessages[0]).toMatch(
    /fail at 06: .*Section: §/s,
  );
});

test("vitest.config.ts tests the target that the environment names, and fails where the name is empty", async () => {
  const { folder } = await workspace();
  const environment = { OAUTH_CONFORMANCE_SUITES: "discovery", OAUTH_CONFORMANCE_OUT: join(folder, "out") };
  const { code, tests } = await vitest(ROOT, {
    ...environment,
    OAUTH_CONFORMANCE_TARGET: join(folder, "target.jsonc"),
  });
  expect(code).toBe(0);
  expect(tests.map(({ title }) => title.split(":")[0])).toEqual([
    ...reportIn(folder, "out").results.map(({ id }) => id),
    WHOLE,
  ]);
  expect((await vitest(ROOT, { ...environment, OAUTH_CONFORMANCE_TARGET: "" })).code).toBe(1);
});
