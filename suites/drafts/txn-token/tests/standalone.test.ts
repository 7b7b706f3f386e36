import { expect, onTestFinished, test } from "vitest";
import { listen } from "../../../../mocks/net/listen.ts";
import { unsignedJwt } from "../../../../protocol/jwt.ts";
import { idsWith, resultFor, runAgainst, troubles } from "../../../testing/runs.ts";
import { startStandalone } from "../testing/standalone.ts";

async function judge(habits, settings = {}, job = {}) {
  const { config, close } = await startStandalone(habits);
  onTestFinished(close);
  return runAgainst({ ...config, txnToken: { ...config.txnToken, ...settings } }, { suites: ["txn-token"], ...job });
}

const names = (report, status) => idsWith(report, status).map((id) => id.replace("txn-token/", ""));
const order = { requestDetails: { order: "7" } };

test("a service with no metadata conforms with the basic settings and the hook", async () => {
  const report = await judge({});
  expect(troubles(report)).toEqual([expect.stringMatching(/^warn txn-token\/varied\/actor-token/)]);
  expect(report.suites[0].verdict).toBe("conformant");
  expect(resultFor(report, "txn-token/replacement/keeps-sub").message).toContain("offers no replacement");
  expect(resultFor(report, "txn-token/subject/expired").missing).toBe("txnToken.expiredSubjectToken");
  expect(resultFor(report, "txn-token/scope/unknown-subject-scope").status).toBe("pass");
  expect(JSON.stringify(report)).not.toContain("edge-secret");
});

test("a service of the 02 period fails once for each of its defects", async () => {
  const habits = { old: true, typ: "txn_token", subAsObject: true, plainErrors: true, badSubjectStatus: 500 };
  const report = await judge(habits, order);
  expect(names(report, "fail")).toEqual(["token/typ", "token/sub", "errors/format"]);
  expect(names(report, "blocked")).toEqual(["errors/code"]);
  expect(resultFor(report, "txn-token/subject/forged").status).toBe("warn");
});

test("a service that demands details is told the setting", async () => {
  const report = await judge({ old: true });
  expect(names(report, "pass")).toEqual([]);
  expect(resultFor(report, "txn-token/token/typ").message).toContain("requestDetails");
});

test("a service of revision 02, judged at the later one, is told so and otherwise judged", async () => {
  const report = await judge({ old: true }, { ...order, draft: "2026-07" });
  expect(names(report, "fail")).toEqual(["token/purpose", "token/req-wl", "request/encoding"]);
  expect(names(report, "blocked")).toEqual([]);
  for (const id of idsWith(report, "fail")) expect(resultFor(report, id).cause).toContain("--draft txn-token=02");
});

test("a recent service fails once for each of its defects", async () => {
  const report = await judge({
    takesRefreshType: true,
    badSubjectStatus: 401,
    anyAudience: true,
    anyScope: true,
    anyCaller: true,
  });
  expect(names(report, "fail")).toEqual([
    "request/foreign-trust-domain",
    "workload-auth/no-credentials",
    "subject/refresh-token-type",
    "scope/wider-than-subject",
  ]);
  expect(names(report, "warn")).toEqual(["errors/code", "varied/actor-token"]);
});

test("a service that grants any scope it knows fails, although the target file names only one", async () => {
  const report = await judge({ anyKnownScope: true }, {}, { only: ["txn-token/scope/wider-than-subject"] });
  expect(report.results[0].status).toBe("fail");
});

test("refusing scopes that were only guessed is no pass", async () => {
  const { config, close } = await startStandalone({ anyKnownScope: true });
  onTestFinished(close);
  const subjectToken = ({ user }) => config.hooks.subjectToken({ user, scope: "orders" });
  const report = await runAgainst(
    { ...config, hooks: { subjectToken } },
    { only: ["txn-token/scope/wider-than-subject"] },
  );
  expect(report.results[0]).toMatchObject({ status: "skip", missing: "txnToken.widerScope" });
});

test("an expiredSubjectToken that has not expired blocks its check", async () => {
  const expiredSubjectToken = unsignedJwt({ exp: Math.floor(Date.now() / 1000) + 600 }, {});
  const report = await judge({}, { expiredSubjectToken }, { only: ["txn-token/subject/expired"] });
  expect(report.results[0]).toMatchObject({ status: "blocked", message: expect.stringContaining("older token") });
});

test("wrong credentials are tried once in each of two forms, and named as the cure", async () => {
  const report = await judge({}, { workload: { id: "edge", secret: "not-the-secret" } });
  const { message, exchanges } = resultFor(report, "txn-token/token/typ");
  expect(message).toContain("Check txnToken.workload.");
  expect(exchanges.filter(({ hook }) => !hook)).toHaveLength(2);
});

const expiry = { only: ["txn-token/subject/expired", "txn-token/replacement/expired-original"] };

test.concurrent("tokens that live for seconds are waited out, leeway and all", async ({ expect }) => {
  const { config, close } = await startStandalone({ life: 5, replacesWithLeeway: 2 });
  const report = await runAgainst(config, expiry).finally(close);
  expect(report.results.map(({ status }) => status)).toEqual(["pass", "pass"]);
});

test.concurrent("a token that is still replaced when the leeway is over fails", async ({ expect }) => {
  const { config, close } = await startStandalone({ life: 5, replacesWithLeeway: 3600 });
  const report = await runAgainst({ ...config, txnToken: { ...config.txnToken, leeway: 0 } }, expiry).finally(close);
  expect(names(report, "fail")).toEqual(["replacement/expired-original"]);
});

test.each([200, 204, 401, 429, 500])("a server that answers %i to everything passes nothing", async (status) => {
  const { origin, close } = await listen(() =>
    status === 204 ? new Response(null, { status }) : Response.json({}, { status }),
  );
  onTestFinished(close);
  const txnToken = {
    ...{
      endpoint: origin,
      trustDomain: "trust.example.test",
      scope: "read",
      workload: { id: "a", secret: "a-secret" },
    },
    ...{ receiver: { url: `${origin}/?to={downstream}` }, gateway: { url: `${origin}/?at={service}` }, wait: 0 },
  };
  const hooks = { subjectToken: () => ({ token: "an-opaque-token", scope: "read" }) };
  const report = await runAgainst({ txnToken, hooks, http: { retryBudget: 0 } }, { suites: ["txn-token"] });
  expect(names(report, "pass")).toEqual([]);
});

test.each([
  [{ subjectTypes: ["refresh_token"] }, "is no token type to exchange"],
  [{ workload: { id: "a", method: "actor_token" } }, 'actor_token needs "actorToken"'],
  [{ receiver: {} }, "url"],
])("the setting %j is refused with its cure", async (txnToken, message) => {
  await expect(runAgainst({ txnToken })).rejects.toThrow(message);
});

test("a 404 from the endpoint blames its URL, and not the credentials", async () => {
  const { origin, close } = await listen(() => new Response("Not Found", { status: 404 }));
  onTestFinished(close);
  const report = await judge({}, { endpoint: `${origin}/tokn` }, { only: ["txn-token/token/typ"] });
  expect(report.results[0].message).toContain("Check the URL in txnToken.endpoint.");
});
