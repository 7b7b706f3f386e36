import { once } from "node:events";
import { describe, expect, onTestFinished, test } from "vitest";
import { revocationJwt } from "../../mocks/actors/revocation-jwt.ts";
import { startReference } from "../../mocks/start.ts";
import { generateSigningKey, parseSigningKey, privateJwk } from "../../protocol/keys.ts";
import { at, reportOf, resultOfCheck } from "../harness/testing/sample-suite.ts";
import { rawServer } from "../harness/testing/servers.ts";
import { broken } from "../kit/index.ts";
import { meddledReference, relay } from "../testing/front.ts";
import { idsWith, runAgainst, troubles } from "../testing/runs.ts";

const withTwoUsers = (target) => ({ ...target, users: target.users.slice(0, 2) });

async function signOut({ issuer, idp }, users) {
  const { global_token_revocation_endpoint: endpoint } = await (
    await fetch(`${issuer}/.well-known/oauth-authorization-server`)
  ).json();
  const caller = {
    issuer: idp.issuer,
    clientId: idp.clientId,
    key: parseSigningKey(JSON.stringify(idp.key)),
    endpoint,
  };
  for (const { email } of users) {
    const headers = { authorization: `Bearer ${await revocationJwt(caller)}`, "content-type": "application/json" };
    await fetch(endpoint, { method: "POST", headers, body: JSON.stringify({ sub_id: { format: "email", email } }) });
  }
}

test("where someone else keeps signing the users out, the run says so and fails nothing", async () => {
  const { target, close } = await startReference({ http: true });
  onTestFinished(close);
  const config = withTwoUsers(target);
  const other = setInterval(() => signOut(config, config.users).catch(() => undefined), 100);
  const report = await runAgainst(config, { suites: ["revocation"] }).finally(() => clearInterval(other));
  expect([idsWith(report, "fail"), report.suites[0].verdict]).toEqual([[], "incomplete"]);
  // Which of the two it says depends on whether a sign-in gets to its end.
  expect(troubles(report).join()).toMatch(/someone else uses the accounts|nobody else signs this user out/);
});

test("two runs at once call a sound server nonconformant in neither", async () => {
  const { target, close } = await startReference({ http: true });
  onTestFinished(close);
  const reports = await Promise.all([1, 2].map(() => runAgainst(withTwoUsers(target), { suites: ["revocation"] })));
  expect(reports.flatMap((report) => idsWith(report, "fail"))).toEqual([]);
});

test("a server that signs a bystander out still fails", async () => {
  const { target } = await meddledReference(async (response, request, sound) => {
    const answer = await sound();
    if (answer.status === 204 && request.headers["user-agent"] === "oauth-conformance")
      await signOut(target, target.users.slice(0, 2));
    relay(response, answer);
  });
  expect(idsWith(await runAgainst(withTwoUsers(target), { only: ["revocation/effects/*"] }), "fail")).toEqual([
    "revocation/effects/bystander",
  ]);
});

describe("a finding that goes with a restart", () => {
  const wrong = (isLoss) => broken("Gone.", { expected: "a", actual: "b", isLoss });
  const firstTime = (end) => async (context) => (context.isFirstTry ? end(context) : "Fine.");

  test("is no defect of concurrency, even in a check that makes its own race", async () => {
    const { origin, port, server, stop } = await rawServer((response) =>
      response.writeHead(200, { connection: "close" }).end(),
    );
    const restarting = firstTime(async ({ http }) => {
      await http.get(origin);
      stop();
      await http.get(origin).catch(() => undefined);
      await once(server.listen(port, "127.0.0.1"), "listening");
      await http.get(origin);
      wrong();
    });
    const report = await reportOf(at(origin), [restarting, { races: true, run: firstTime(() => wrong()) }]);
    expect(troubles(report)).toEqual([]);
    expect(report.notes).toEqual([expect.stringContaining("as in a restart")]);
  });

  test("is blocked where the restart was not seen, and tokens were lost once", async () => {
    expect(troubles(await reportOf({}, [{ races: true, run: firstTime(() => wrong(true)) }]))).toEqual([
      expect.stringMatching(/^blocked .*when the server restarts/),
    ]);
    expect((await resultOfCheck({}, { races: true, run: async () => wrong(true) })).status).toBe("fail");
  });
});

test("a second run does not borrow the IdP of the first", async () => {
  const spare = await rawServer(() => undefined);
  spare.stop();
  const idp = { issuer: `${spare.origin}/idp`, listen: spare.port, key: privateJwk(await generateSigningKey()) };
  const second = () =>
    resultOfCheck({ idp }, async () => "Borrowed.").then(
      ({ message }) => message,
      ({ message }) => message,
    );
  expect((await resultOfCheck({ idp }, second)).message).toMatch(/^Another run is serving the mock IdP.*Wait for it/);
});

test("the cure for a 429 is http.rateLimit", async () => {
  const { origin } = await rawServer((response) => response.writeHead(429).end());
  const { message } = await resultOfCheck(
    at(origin, { retryBudget: 0 }),
    async ({ http }) => (await http.get(origin)).summary,
  );
  expect(message).toContain("Set http.rateLimit");
});

test("the terminal is told the status that the report has, even of a pass that is taken back", async () => {
  const { target, close } = await startReference({ http: true });
  onTestFinished(close);
  const [config, told] = [withTwoUsers(target), []];
  let other: NodeJS.Timeout;
  onTestFinished(() => clearInterval(other));
  const tried = ({ status }) => {
    if (status === "pass") other ??= setInterval(() => signOut(config, config.users).catch(() => undefined), 300);
  };
  const progress = {
    planned() {},
    tried,
    finished: ({ id, status }) => told.push(`${status} ${id}`),
    waiting: () => () => undefined,
  };
  const { results } = await runAgainst(config, { only: ["revocation/effects/*", "revocation/subject/*"], progress });
  expect(told.sort()).toEqual(results.map(({ id, status }) => `${status} ${id}`).sort());
});
