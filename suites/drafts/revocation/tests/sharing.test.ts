import { expect, test } from "vitest";
import { faultsNamed } from "../../../../mocks/faults/catalogue.ts";
import { slowRevocation } from "../../../../mocks/faults/conditions.ts";
import { wrap } from "../../../../mocks/faults/fault.ts";
import { idsWith, runChanged, troubles } from "../../../testing/runs.ts";
import { runRevocation } from "../testing/run.ts";

const changesOf = (id) => faultsNamed([`revocation/${id}`])[0].changes;

test("a slow server that loses the race with a refresh fails the check of that race, and no other", async () => {
  const only = ["revocation/effects/refresh-race", "revocation/effects/refresh-tokens"];
  const report = await runRevocation([...changesOf("refresh-race"), ...slowRevocation(0.2)], { only });
  expect(troubles(report)).toEqual([expect.stringMatching(/^fail revocation\/effects\/refresh-race/)]);
});

test("a slow server that mixes up overlapping requests fails, since the control waits between its own", async () => {
  const changes = [...changesOf("subject-in-shared-variable"), ...slowRevocation(0.2)];
  const report = await runRevocation(changes, { only: ["revocation/effects/at-once"] });
  expect(troubles(report)).toEqual([expect.stringMatching(/^fail revocation\/effects\/at-once/)]);
});

test("a session with room for one authorization request at a time still gets its many grants", async () => {
  const newest = new Map();

  const oneAtATime = wrap((next) => async (request, connection) => {
    const session = /session=([^;]+)/.exec(request.headers.get("cookie") ?? "")?.[1];
    if (
      session &&
      request.url.endsWith("/consent") &&
      !(await request.clone().text()).includes(newest.get(session) ?? "")
    )
      return new Response("Expired", { status: 400 });
    const response = await next(request, connection);
    const shown = /name="interaction" value="([^"]+)/.exec(await response.clone().text());
    if (session && shown) newest.set(session, shown[1]);
    return response;
  });
  const id = "revocation/effects/many-grants";
  expect(idsWith(await runRevocation([oneAtATime], { only: [id] }), "pass")).toEqual([id]);
});

test("a server that signs everybody out fails no other suite, although they run beside it", async () => {
  const drafts = ["revocation=06", "txn-token=2026-07"];
  const only = ["revocation/effects/*", "txn-token/subject/*", "txn-token/scope/*", "txn-token/at-once/*"];
  const report = await runChanged(changesOf("everybody-signed-out"), { drafts, only });
  expect(idsWith(report, "fail")).toEqual(["revocation/effects/bystander"]);
  expect(troubles(report).filter((line) => line.includes("txn-token/"))).toEqual([]);
});
