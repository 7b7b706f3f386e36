import { expect, test } from "vitest";
import { listen } from "../../../mocks/net/listen.ts";
import { atOnce, blocked, broken, orNothing } from "../../kit/index.ts";

import { at, reportOf } from "../testing/sample-suite.ts";

async function against(handler, runs, http = {}) {
  const { origin, close } = await listen(handler);
  return reportOf(at(origin, http), runs(origin)).finally(close);
}

const wrong = (what) => broken(what, { expected: "200", actual: "another" });
const needsOk =
  (request) =>
  async ({ http }) => {
    const reply = await http.send(typeof request === "function" ? await request(http) : request);
    return reply.ok ? "fine" : wrong(`It got ${reply.status}.`);
  };

test.each([
  ["a 502", () => new Response(null, { status: 502 })],
  ["a 504", () => new Response(null, { status: 504 })],
  ["a broken connection", () => Response.error()],
])("after %s that spent a code, the check starts again with a new one", async (_, hiccup) => {
  const [issued, spent] = [[], new Set()];
  const server = async (request) => {
    if (request.method === "GET") return new Response(`code-${issued.push(0)}`);
    const code = await request.text();
    if (spent.has(code)) return new Response(null, { status: 400 });
    return spent.add(code).size === 1 ? hiccup() : new Response();
  };
  const report = await against(server, (url) => [
    needsOk(async (http) => ({ url, form: { code: (await http.get(url)).text } })),
  ]);
  expect(report.results[0].status).toBe("pass");
  expect(issued).toHaveLength(2);
  expect(report.traffic).toMatchObject({ resent: 1, restarted: 1 });
});

test("a request that was wrongly accepted behind a 502 is not taken for refused when it comes again", async () => {
  const used = new Set();
  let next = 0;
  const server = async (request) => {
    const code = await request.text();
    if (used.has(code)) return new Response(null, { status: 400 });
    return new Response(null, { status: used.add(code).size === 1 ? 502 : 200 });
  };
  const report = await against(server, (url) => [
    async ({ http }) =>
      (await http.send({ url, form: { code: `bad-${next++}` } })).ok ? wrong("Accepted.") : "refused",
  ]);
  expect(report.results[0].status).toBe("fail");
});

test("a fixture starts again too, and a request that can be repeated is only sent again", async () => {
  let requests = 0;
  const server = () => new Response(null, { status: [1, 3].includes(++requests) ? 502 : 200 });
  const report = await against(server, (url) => {
    const shared = async ({ http }) => (await http.send({ url, json: {}, once: true })).status;
    return [async (context) => `${await context.use(shared)} ${(await context.http.get(url)).status}`];
  });
  expect(report.results[0].message).toBe("200 200");
  expect(report.traffic).toMatchObject({ requests: 4, resent: 1, restarted: 1 });
});

test.each([false, true])("a 502 that comes every time is the answer, with once %s", async (once) => {
  const report = await against(
    () => new Response(null, { status: 502 }),
    (url) => [async ({ http }) => blocked(`It got ${(await http.send({ url, json: {}, once })).status}.`)],
  );
  expect(report.results[0]).toMatchObject({ message: "It got 502.", cause: expect.stringContaining("gateway") });
  expect(report.traffic.requests).toBe(3);
});

test("a loss that the check swallows still starts it again", async () => {
  let requests = 0;
  const report = await against(
    () => new Response(null, { status: ++requests === 1 ? 502 : 200 }),
    (url) => [
      async ({ http }) =>
        (await orNothing(http.send({ url, json: {}, once: true }))) ? wrong("Accepted.") : "refused",
    ],
  );
  expect(report.results[0].status).toBe("fail");
});

test("with no budget, nothing is tried again", async () => {
  const report = await against(
    () => new Response(null, { status: 502 }),
    (url) => [needsOk({ url })],
    { retryBudget: 0 },
  );
  expect(report.traffic).toMatchObject({ requests: 1, resent: 0, restarted: 0 });
});

test("http.rateLimit keeps requests apart, across checks", async () => {
  const times = [];
  const server = () => times.push(performance.now()) && new Response();
  await against(server, (url) => Array(6).fill(needsOk({ url })), { rateLimit: 10 });
  // A busy machine can delay the first request, so only a part of the least time is demanded.
  expect(times.at(-1) - times[0]).toBeGreaterThan(250);
});

test("requests that are sent at once arrive whole", async () => {
  const report = await against(
    async (request) => new Response(`${request.headers.get("content-length")} ${await request.text()}`),
    (url) => [
      async (context) =>
        (await atOnce(context, ["é", "b"], (body) => context.http.send({ url, body }))).map(({ text }) => text).join(),
    ],
  );
  expect(report.results[0].message).toBe("2 é,1 b");
});
