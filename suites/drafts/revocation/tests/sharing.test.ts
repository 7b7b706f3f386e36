import { describe, expect, test } from "vitest";
import { faultsNamed } from "../../../../mocks/faults/catalogue.ts";
import { slowRevocation } from "../../../../mocks/faults/conditions.ts";
import { replace, wrap } from "../../../../mocks/faults/fault.ts";
import { revocationSteps } from "../../../../mocks/reference/revocation/endpoint.ts";
import { grantSteps } from "../../../../mocks/reference/server/grants.ts";
import { idsWith, resultFor, runChanged, troubles } from "../../../testing/runs.ts";
import { edit, runRevocation } from "../testing/run.ts";

const changesOf = (id) => faultsNamed([`revocation/${id}`])[0].changes;
const twoUsers = edit((target) => {
  target.users = target.users.slice(2, 4);
});

describe("a form of request that another check's revocation tries", () => {
  const sending = ["second-client", "pending-code", "at-once"].map((id) => `revocation/effects/${id}`);
  const only = [...sending, "revocation/subject/did"];
  const ignoresDid = replace(revocationSteps, (sound) => ({
    async handle(service, request) {
      const isDid = (await request.clone().text()).includes('"did"');
      return isDid ? new Response(null, { status: 204 }) : sound.handle(service, request);
    },
  }));

  test("needs no sign-in of its own, and shows that request", async () => {
    const [without, both] = await Promise.all(
      [sending, only].map((ids) => runRevocation([twoUsers], { only: ids, allExchanges: true })),
    );
    expect(both.summary.pass).toBe(4);
    const [request, refresh] = resultFor(both, "revocation/subject/did").exchanges.slice(-2);
    expect([request.request.body, refresh.response.status]).toEqual([expect.stringContaining('"did"'), 400]);
    expect(both.traffic.signIns).toBe(without.traffic.signIns);
  });

  test("fails its own check, and not that one, where it does nothing", async () => {
    expect(troubles(await runRevocation([twoUsers, ignoresDid], { only }))).toEqual([
      expect.stringMatching(/^fail revocation\/subject\/did/),
    ]);
  });

  test("does not pass because that check's next grant ended the token that is watched", async () => {
    const oneGrant = replace(grantSteps, (sound) => ({
      issue(server, grant, ...rest) {
        server.refreshTokens.remove((older) => older.account === grant.account && older !== grant);
        return sound.issue(server, grant, ...rest);
      },
    }));
    const report = await runRevocation([twoUsers, ignoresDid, oneGrant], { only });
    expect(resultFor(report, "revocation/subject/did").status).toBe("fail");
  });
});

test("a slow server that loses the race with a refresh fails the check of that race, and no other", async () => {
  const only = ["revocation/effects/refresh-race", "revocation/effects/refresh-tokens"];
  const report = await runRevocation([...changesOf("refresh-race"), ...slowRevocation(0.2)], { only });
  expect(troubles(report)).toEqual([expect.stringMatching(/^fail revocation\/effects\/refresh-race/)]);
});

test("a session with room for one authorization request at a time still gets its many grants", async () => {
  const newest = new Map();
  let turnedAway = 0;
  const oneAtATime = wrap((next) => async (request, connection) => {
    const session = /session=([^;]+)/.exec(request.headers.get("cookie") ?? "")?.[1];
    if (
      session &&
      request.url.endsWith("/consent") &&
      !(await request.clone().text()).includes(newest.get(session) ?? "")
    )
      return new Response(`Expired, ${++turnedAway}`, { status: 400 });
    const response = await next(request, connection);
    const shown = /name="interaction" value="([^"]+)/.exec(await response.clone().text());
    if (session && shown) newest.set(session, shown[1]);
    return response;
  });
  const id = "revocation/effects/many-grants";
  expect(idsWith(await runRevocation([oneAtATime], { only: [id] }), "pass")).toEqual([id]);
  expect(turnedAway).toBeGreaterThan(0);
});

test("a server that signs everybody out fails no other suite, although they run beside it", async () => {
  const drafts = ["revocation=06", "txn-token=2026-07"];
  const only = ["revocation/effects/*", "txn-token/subject/*", "txn-token/scope/*", "txn-token/at-once/*"];
  const report = await runChanged(changesOf("everybody-signed-out"), { drafts, only });
  expect(idsWith(report, "fail")).toEqual(["revocation/effects/bystander"]);
  expect(troubles(report).filter((line) => line.includes("txn-token/"))).toEqual([]);
});
