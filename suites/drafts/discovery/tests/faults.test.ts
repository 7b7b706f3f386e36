import { expect, test } from "vitest";
import { discoveryFaults } from "../../../../mocks/faults/discovery/all.ts";
import { runJob } from "../../../jobs/run.ts";
import { troubles } from "../../../testing/runs.ts";
import { SERVER_CHECKS } from "../testing/server-checks.ts";

const serverFaults = discoveryFaults.filter(({ caughtBy }) => caughtBy.every((id) => SERVER_CHECKS.includes(id)));

test.each(serverFaults)("$id troubles no check but its own, and those that it blocks", async (fault) => {
  // The selftest tries every revision. Here, one is enough.
  const drafts = [`discovery=${fault.drafts?.[0] ?? "01"}`];
  const report = await runJob({ seed: 1, only: SERVER_CHECKS, faults: [fault], drafts });
  const others = report.results.filter(({ id }) => !fault.caughtBy.includes(id));
  expect(troubles({ ...report, results: others }).filter((line) => !line.startsWith("blocked"))).toEqual([]);
  expect(troubles(report).join("\n")).not.toMatch(/broke down|undefined|\[object/);
});
