import { expect, test } from "vitest";
import { listen } from "../../../mocks/net/listen.ts";
import { atOnce, blocked, broken } from "../../kit/index.ts";
import { RefusedControl } from "../outcome.ts";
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
    const shared = async ({ http }) => (await http.sendOnce({ url, json: {} })).status;
    return [async (context) => `${await context.use(shared)} ${(await context.http.get(url)).status}`];
  });
  expect(report.results[0].message).toBe("200 200");
  expect(report.traffic).toMatchObject({ requests: 4, resent: 1, restarted: 1 });
});

test.each(["send", "sendOnce"])("a 502 that comes every time is the answer, with %s", async (method) => {
  const report = await against(
    () => new Response(null, { status: 502 }),
    (url) => [async ({ http }) => blocked(`It got ${(await http[method]({ url, json: {} })).status}.`)],
  );
  expect(report.results[0]).toMatchObject({ message: "It got 502.", cause: expect.stringContaining("gateway") });
  expect(report.traffic.requests).toBe(3);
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
        (await atOnce(context, ["é", "b"], async (body) => () => context.http.send({ url, body })))
          .map(({ text }) => text)
          .join(),
    ],
  );
  expect(report.results[0].message).toBe("2 é,1 b");
});

/** It answers the first two requests only when both have come, and wrongly. */
function confusedByOverlap() {
  const waiting = [];
  return () =>
    waiting.length >= 2
      ? new Response()
      : new Promise((answer) => {
          if (waiting.push(answer) === 2) for (const each of waiting) each(new Response(null, { status: 415 }));
        });
}

test("what fails only beside other traffic is reported under the check for concurrency", async () => {
  const report = await against(confusedByOverlap(), (url) => [
    needsOk({ url }),
    needsOk({ url }),
    { concurrent: true, run: async () => "fine" },
  ]);
  expect(report.results.map(({ status }) => status)).toEqual(["pass", "pass", "fail"]);
  expect(report.results[2].message).toMatch(/^Only while other requests were under way: It got 415.*sample\/check-0/);
});

test("what overlap blocked is judged alone, once overlap is known to go wrong", async () => {
  const controlled = async ({ parallel }) => (parallel ? blocked("The control failed.") : "fine");
  const statuses = async (run) =>
    (await reportOf({}, [controlled, { concurrent: true, run }])).results.map(({ status }) => status);
  expect(await statuses(async () => wrong("A race."))).toEqual(["pass", "fail"]);
  expect(await statuses(async () => "fine")).toEqual(["blocked", "pass"]);
});

test("a check whose control was refused beside other traffic is judged alone", async () => {
  const refused = () => Promise.reject(new RefusedControl("blocked", "The control was refused."));
  const report = await reportOf({}, [async ({ parallel }) => (parallel ? refused() : "fine"), refused]);
  expect(report.results.map(({ status }) => status)).toEqual(["pass", "blocked"]);
});

test("where no such check was selected, the finding stays, and says so", async () => {
  const report = await against(confusedByOverlap(), (url) => [needsOk({ url }), needsOk({ url })]);
  expect(report.results[0]).toMatchObject({ status: "fail", message: expect.stringMatching(/^Only while/) });
});

test("a failure stands where it comes again, or where the second try cannot be judged", async () => {
  let tries = 0;
  const report = await reportOf({}, [
    async () => wrong("Always."),
    async () => (tries++ ? blocked("Down.") : wrong("Once.")),
  ]);
  expect(report.results.map(({ status, message }) => `${status} ${message}`)).toEqual(["fail Always.", "fail Once."]);
});
