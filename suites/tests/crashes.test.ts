import { once } from "node:events";
import { describe, expect, test } from "vitest";
import { at, reportOf } from "../harness/testing/sample-suite.ts";
import { rawServer, sendJson } from "../harness/testing/servers.ts";
import { expectRefused } from "../kit/index.ts";
import { meddledReference, relay } from "../testing/front.ts";
import { idsWith, resultFor, runAgainst, troubles } from "../testing/runs.ts";

/** Ends the server as an exit would. A supervisor may start it again. */
function exit(server, restarts) {
  server.stop();
  if (restarts) setTimeout(() => server.server.listen(server.port, "127.0.0.1"), 300);
}

async function runOnFragile(isFatal, { restarts = false, answers = false, ...job }) {
  const front = await meddledReference(async (response, request, sound) => {
    if (!isFatal(request)) return relay(response, await sound());
    if (answers) await once(response.writeHead(400).end(), "finish");
    exit(front, restarts);
  });
  return runAgainst({ ...front.target, http: { retryBudget: restarts ? 30 : 0.3 } }, job);
}

describe.each([
  ["for good", {}],
  ["for good, after its answer", { answers: true }],
  ["and comes back", { restarts: true }],
])("a server that exits %s", (_, how) => {
  test("on a revocation without sub_id fails the check that sent it", async () => {
    const only = ["revocation/errors/*", "revocation/jwt/*", "revocation/effects/*"];
    const report = await runOnFragile(({ body }) => body === "{}", { ...how, only });
    expect(idsWith(report, "fail")).toEqual(["revocation/errors/malformed-subject"]);
    const { message, decisive, exchanges } = resultFor(report, "revocation/errors/malformed-subject");
    expect(message).toMatch(/^The server stopped answering after a (body with no subject|string as the subject)/);
    expect(decisive.map((position) => exchanges[position].request.body)).toContain("{}");
    expect(troubles(report).join()).not.toContain("locks");
    expect(resultFor(report, "revocation/jwt/expired").status).toBe("pass");
    if (how.restarts) expect(idsWith(report, "blocked")).toEqual([]);
  });

  test("on a Txn-Token Request without a subject token fails the check that sent it", async () => {
    const isFatal = ({ body }) => body.includes("subject_token_type=") && !body.includes("subject_token=");
    const report = await runOnFragile(isFatal, { ...how, only: ["txn-token/request/*"] });
    expect(idsWith(report, "fail")).toEqual(["txn-token/request/missing-subject-token"]);
  });
});

const getting =
  (url) =>
  async ({ http }) =>
    (await http.get(url)).summary;
const refusing = (url) => (context) =>
  expectRefused(
    context,
    {
      ...{ name: "The server", expected: "400", control: ({ http }) => http.get(new URL(url).origin) },
      send: async ({ http }) => ({ accepted: (await http.get(url)).ok, actual: "an answer" }),
    },
    [{ what: "a bad request" }],
  );
const statuses = ({ results }) => results.map(({ status }) => status);

test.each([
  ["each time fails", Number.POSITIVE_INFINITY, "fail"],
  ["once passes", 1, "pass"],
])("any request that ends the server %s, and its neighbours are judged", async (_, times, status) => {
  let exits = 0;
  const server = await rawServer((response, { url }) =>
    url === "/fatal" && exits++ < times ? exit(server, true) : sendJson(response, {}),
  );
  const fatal = async (context) =>
    `${await getting(server.origin)(context)} ${await getting(`${server.origin}/fatal`)(context)}`;
  const report = await reportOf(at(server.origin), [getting(server.origin), fatal, getting(server.origin)]);
  expect(statuses(report)).toEqual(["pass", status, "pass"]);
});

test("a server that closes the connection on a bad request, and goes on, has not crashed", async () => {
  const { origin } = await rawServer((response, { url }) =>
    url === "/bad" ? response.destroy() : sendJson(response, {}),
  );
  const first = async (context) => (await getting(origin)(context)) && refusing(`${origin}/bad`)(context);
  expect(statuses(await reportOf(at(origin), [{ lease: "target, last", run: first }]))).toEqual(["blocked"]);
});

test("bad requests that hang do not hide the one that is accepted", async () => {
  const { origin } = await rawServer((response, { url }) => url.endsWith("?hangs") || sendJson(response, {}));
  const runs = [...Array(5).fill(refusing(`${origin}/token?hangs`)), refusing(`${origin}/token?accepted`)];
  const report = await reportOf(at(origin, { timeout: 1, concurrency: 1 }), runs);
  expect(statuses(report)).toEqual([...Array(5).fill("blocked"), "fail"]);
});
