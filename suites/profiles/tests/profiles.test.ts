import { describe, expect, onTestFinished, test } from "vitest";
import { FAULTS } from "../../../mocks/faults/catalogue.ts";
import { revisionsOf } from "../../../mocks/faults/fault.ts";
import { startReference } from "../../../mocks/start.ts";
import { DEFAULT_DRAFTS } from "../../../protocol/drafts.ts";
import { renderBadges } from "../../../reports/badge.ts";
import { exitCodeOf } from "../../../reports/exit-code.ts";
import { buildMatrix } from "../../../reports/matrix.ts";
import { matrixMarkdown } from "../../../reports/matrix-markdown.ts";
import { temporaryFolder } from "../../../reports/testing/folder.ts";
import { qualifiedVerdict } from "../../../reports/wording.ts";
import { cli, reportIn } from "../../../scripts/init/testing/processes.ts";
import { validatorOf } from "../../../scripts/testing/schemas.ts";
import { PROFILES } from "../../catalogue.ts";
import { runJob } from "../../jobs/run.ts";
import { FEW, resultFor, runAgainst, troubles } from "../../testing/runs.ts";

async function served(drafts = {}) {
  const { target, close } = await startReference({ embedded: true, drafts: { ...DEFAULT_DRAFTS, ...drafts } });
  onTestFinished(close);
  return target;
}

describe.each(PROFILES)("$id", ({ id, suite, draft, testedBy, requirements }) => {
  test("is met by the reference by URL, with every MUST exercised, and is named wherever the verdict is", async () => {
    const target = await served({ [suite]: draft });
    const section = { revocation: "revocation", "status-list": "statusList", discovery: "discovery" }[suite];
    const unpinned = { ...target, [section]: { ...target[section], draft: undefined } };
    const report = await runAgainst({ ...unpinned, register: true, profiles: [id] }, { suites: [suite] });
    expect(troubles(report)).toEqual([]);
    expect(report.suites).toMatchObject([{ profile: id, draft, verdict: "conformant", notExercised: [] }]);
    expect(validatorOf("report")(report)).toBe(true);
    for (const text of [
      qualifiedVerdict(report, report.suites[0]),
      Object.values(renderBadges(report))[0],
      matrixMarkdown(buildMatrix([report])),
    ])
      expect(text.replaceAll("\\", "")).toContain(`conformant under ${id}`);
  });

  test.each(Object.entries(testedBy))("%s fails through a check of the draft", async (requirement, checks) => {
    const [fault] = FAULTS.filter(
      (one) => one.caughtBy.includes(checks[0]) && one.warns !== true && revisionsOf(one).includes(draft),
    );
    const report = await runJob({ seed: 1, many: FEW, profiles: [id], faults: [fault], only: [checks[0]] });
    expect(requirements.find((one) => one.id === requirement).level).toBe("MUST");
    expect(report.coverage.find((one) => one.id === requirement).status).toBe("broken");
    expect(resultFor(report, checks[0]).rerun).toContain(`--profile ${id}`);
  });
});

test("a revision that the user names outranks the pinned one, and the verdict says so", async () => {
  const report = await runAgainst(await served(), { profiles: ["haip"], only: ["status-list/haip/x5c"] });
  expect(report.suites[0].draft).toBe("20");
  expect(qualifiedVerdict(report, report.suites[0])).toContain("at 20 as named, where the profile pins 14");
});

test("with no profile, none of its checks run, and one that fits is only suggested", async () => {
  const report = await runAgainst(await served(), { only: ["status-list/jwt/*", "discovery/challenge/no-token"] });
  expect(report.suites.map(({ profile }) => profile)).toEqual([undefined, undefined]);
  expect(report.notes.filter((note) => note.includes("--profile"))).toEqual([
    expect.stringContaining("--profile haip"),
  ]);
});

test("a profile whose draft the target lacks never exits 0", async () => {
  const { http, discovery } = await served();
  const report = await runAgainst(
    { http, discovery },
    { profiles: ["okta-universal-logout"], only: ["revocation/okta/*", "discovery/challenge/no-token"] },
  );
  expect(report.summary.pass).toBe(1);
  expect(exitCodeOf(report)).toBe(3);
});

test("the command line selects and lists them", async () => {
  const folder = temporaryFolder();
  expect(await cli(folder, ["run", "--profile", "MCP", "--only", "discovery/mcp/pkce*"])).toMatchObject({ code: 0 });
  expect(reportIn(folder).selection.profiles).toEqual(["mcp"]);
  const listed = JSON.parse((await cli(folder, ["list", "profiles", "--json"])).output);
  expect(listed.map(({ id }) => id).sort()).toEqual(["haip", "mcp", "okta-universal-logout"]);
});

test.each([
  [{ profiles: ["okta"] }, "Use one of mcp, okta-universal-logout, haip"],
  [{ only: ["discovery/mcp/*"] }, "Add --profile mcp"],
  [{ profiles: ["mcp"], suites: ["revocation"] }, "The profile mcp is for the suite discovery"],
])("%j is refused with its cure", async (job, cure) => {
  await expect(runJob(job)).rejects.toThrow(cure);
});
