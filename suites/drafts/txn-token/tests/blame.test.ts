import { expect, test } from "vitest";
import { rough } from "../../../../mocks/faults/conditions.ts";
import { wrap } from "../../../../mocks/faults/fault.ts";
import { txnTokenFaults } from "../../../../mocks/faults/txn-token/all.ts";
import { editHeader, editSettings } from "../../../../mocks/faults/txn-token/edits.ts";
import { startReference } from "../../../../mocks/start.ts";
import { DEFAULT_DRAFTS } from "../../../../protocol/drafts.ts";
import { idsWith, resultFor, runAgainst, runChanged, troubles } from "../../../testing/runs.ts";

const changesOf = (name) => txnTokenFaults.find(({ id }) => id === `txn-token/${name}`).changes;
const selecting = (...globs) => ({ only: globs.map((glob) => `txn-token/${glob}`), drafts: ["txn-token=2026-07"] });

async function judgeUnnamed(draft, changes = [], settings = {}, job = {}) {
  const { target, close } = await startReference({
    http: true,
    changes,
    drafts: { ...DEFAULT_DRAFTS, "txn-token": draft },
  });
  const only = ["token/typ", "token/purpose", "token/req-wl", "request/encoding"].map((id) => `txn-token/${id}`);
  return runAgainst(
    { ...target, txnToken: { ...target.txnToken, draft: undefined, ...settings } },
    { only, ...job },
  ).finally(close);
}

const onRevision = ({ notes }) => notes.filter((note) => note.includes("revision of txn-token"));

test.each(["02", "04"])("a service of revision %s that fails the default is told which flag to use", async (draft) => {
  const report = await judgeUnnamed(draft);
  expect(onRevision(report)).toEqual([expect.stringContaining(`fits ${draft} best: add --draft txn-token=${draft}`)]);
  const causes = idsWith(report, "fail").map((id) => resultFor(report, id).cause);
  expect(causes).toEqual(Array(3).fill(expect.stringContaining(`fits best; use --draft txn-token=${draft} if`)));
});

test("a service of the default revision with a defect is sent to no other", async () => {
  const report = await judgeUnnamed("2026-07", [editHeader({ typ: "JWT" })]);
  expect(onRevision(report)).toEqual([expect.stringContaining("That is also the one that it fits best.")]);
});

test("there is no note where the service passes, or the revision was named", async () => {
  expect(onRevision(await judgeUnnamed("2026-07"))).toEqual([]);
  expect(onRevision(await judgeUnnamed("04", [], { draft: "2026-07" }))).toEqual([]);
  expect(onRevision(await judgeUnnamed("04", [], {}, { drafts: ["txn-token=2026-07"] }))).toEqual([]);
});

test.each([
  ["no-signature-verified", ["subject/*", "self-signed/*", "replacement/*"], ["subject/forged"]],
  ["receiver-only-decodes", ["receiver/*"], ["receiver/forged"]],
  ["subjects-mixed-up", ["token/*", "at-once/exchanges"], ["at-once/exchanges"]],
  ["txn-counter-races", ["token/*", "at-once/*"], ["at-once/exchanges"]],
  ["txn-from-subject", ["token/txn*", "at-once/*"], ["token/txn-unique"]],
])("one defect gives one failure: %s", async (name, globs, failed) => {
  const report = await runChanged(changesOf(name), selecting(...globs));
  expect(idsWith(report, "fail")).toEqual(failed.map((id) => `txn-token/${id}`));
});

test("a receiver that reads only Authorization still has its validation judged", async () => {
  const changes = [...changesOf("receiver-reads-authorization"), ...changesOf("receiver-skips-expiry")];
  const report = await runChanged(changes, selecting("receiver/*"));
  expect(idsWith(report, "fail")).toEqual(["txn-token/receiver/takes-valid-token", "txn-token/receiver/expired"]);
});

test("a signature that no key can verify fails with no key given", async () => {
  const noKeys = editSettings(() => ({ jwks: undefined }));
  const [result] = (await runChanged([noKeys, ...changesOf("signature-cut-short")], selecting("token/signature")))
    .results;
  expect(result).toMatchObject({ status: "fail", message: expect.stringContaining("but ES256 gives 64") });
});

test("a gateway's own 502 for an untrusted service starts nothing again", async () => {
  const report = await runChanged([], selecting("gateway/*"));
  expect([troubles(report), report.traffic.restarted, report.traffic.resent]).toEqual([[], 0, 0]);
});

test("a gateway that trusts any certificate fails, although the first call to it is lost", async () => {
  let calls = 0;
  const losesFirst = wrap(
    (next) => async (request, connection) =>
      request.url.includes("/workloads/gateway") && calls++ % 8 === 0
        ? new Response("", { status: 502 })
        : next(request, connection),
  );
  const report = await runChanged(
    [losesFirst, ...changesOf("gateway-trusts-any-certificate")],
    selecting("gateway/verifies-service"),
  );
  expect(report.results[0].status).toBe("fail");
});

test("a rough network changes no status", async () => {
  const report = await runChanged([rough(47)], selecting("*"));
  expect(troubles(report)).toEqual([]);
  expect(report.traffic.resent).toBeGreaterThan(0);
});
