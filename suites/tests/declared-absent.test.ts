import { expect, test } from "vitest";
import { configure } from "../../mocks/faults/fault.ts";
import { renderBadges } from "../../reports/badge.ts";
import { qualifiedVerdict } from "../../reports/wording.ts";
import { idsWith, resultFor, runChanged } from "../testing/runs.ts";

const lacks = (...names) => configure((target) => Object.assign(target, { lacks: names }));

test("what a server is declared to lack is not counted as left out, and stands beside the verdict", async () => {
  const noExtra = configure((target) => delete target.revocation.unrevocableUser);
  const run = (...changes) => runChanged([noExtra, ...changes], { suites: ["revocation"], drafts: ["revocation=06"] });
  const [silent, declared] = await Promise.all([run(), run(lacks("unrevocable_users"))]);
  expect(silent.suites[0].notExercised).toEqual(expect.arrayContaining(["revocation:no-false-success"]));
  expect(declared.suites[0].notExercised).toEqual([]);
  for (const text of [qualifiedVerdict(declared, declared.suites[0]), Object.values(renderBadges(declared))[0]])
    expect(text).toContain("no user who cannot be signed out, as declared");
});

test.each([
  ["refresh_tokens", "revocation/effects/refresh-tokens"],
  ["refresh_tokens", "txn-token/subject/refresh-token"],
  ["revocation", "status-list/changes/revocation"],
  ["other_resources", "discovery/audience/other-resource"],
])("a declaration of no %s fails %s where the wire shows them", async (name, id) => {
  const report = await runChanged([lacks(name)], { only: [id] });
  expect(idsWith(report, "fail")).toEqual([id]);
  expect(resultFor(report, id).message).toContain(`Take "${name}" out of lacks`);
});
