import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { keysOf } from "../oauth/keys.ts";
import { blocked, broken } from "../outcome.ts";
import { BAD_TARGETS } from "../testing/bad-targets.ts";
import { at, reportOf, resultOfCheck } from "../testing/sample-suite.ts";
import { rawServer, sendJson, sendRedirect } from "../testing/servers.ts";
import { ENDPOINT_FAILURES, MAX_KEYS, MAX_REDIRECTS } from "./limits.ts";

const getting =
  (url) =>
  async ({ http }) => {
    const reply = await http.get(url);
    return reply.json ? "read" : blocked(reply.summary);
  };

describe.each(BAD_TARGETS)("a server that $name", ({ behave, named, stalls }) => {
  test.each(["a document", "a token request"])("blocks the check of %s, and the cause is named", async (kind) => {
    const { origin } = await rawServer(behave);
    const result = await resultOfCheck(at(origin, { timeout: stalls ? 0.2 : 100 }), async ({ http }) => {
      const reply = await http.send({ url: origin, form: kind === "a document" ? undefined : { a: "b" } });
      return reply.json ? "read" : blocked(reply.summary);
    });
    expect(result).toMatchObject({ status: "blocked", message: expect.stringMatching(named) });
    expect(JSON.stringify(result).length).toBeLessThan(20_000);
  });
});

test.each([(origin) => [origin], () => ({ toString: 0 })])(
  "an issuer that is no string is refused, case %#",
  async (odd) => {
    const { origin } = await rawServer((response) => sendJson(response, { issuer: odd(origin) }));
    const result = await resultOfCheck({ issuer: origin }, async ({ issuer }) => issuer.problem);
    expect(result.message).toContain("so it was not used");
  },
);

test("a redirect loop ends at the limit", async () => {
  const { origin, seen } = await rawServer((response) => sendRedirect(response, "/again"));
  expect((await resultOfCheck(at(origin), getting(origin))).message).toContain(`limit of ${MAX_REDIRECTS}`);
  expect(seen).toHaveLength(MAX_REDIRECTS + 1);
});

test("a compressed document of 20 MB, as a list of 100 million entries may be, is read", async () => {
  const body = gzipSync(JSON.stringify({ lst: "A".repeat(20_000_000) }));
  const { origin } = await rawServer((response) => response.writeHead(200, { "content-encoding": "GZIP" }).end(body));
  expect((await resultOfCheck(at(origin, { timeout: 100 }), getting(origin))).status).toBe("pass");
});

test("a JWK Set past the limit is not tried key by key", async () => {
  const { origin } = await rawServer((response) => sendJson(response, { keys: Array(MAX_KEYS + 1).fill({}) }));
  const result = await resultOfCheck(at(origin), async (context) => String(await keysOf(context, { url: origin })));
  expect(result.message).toContain(`limit of ${MAX_KEYS} keys`);
});

test("a token that no header can hold is not blamed on the network", async () => {
  const { origin } = await rawServer((response) => sendJson(response, {}));
  const report = await reportOf(at(origin), [
    async ({ http }) => {
      await http.get(origin);
      return (await http.send({ url: origin, headers: { authorization: "Bearer a\nb" } })).summary;
    },
  ]);
  expect(report.results[0].message).toMatch(/was not sent: invalid authorization header/);
  expect(report.notes).toEqual([]);
});

test("an endpoint that hangs is given up, and its neighbour is not", async () => {
  const { origin } = await rawServer((response, { url }) => url === "/sound" && sendJson(response, {}));
  const runs = [...Array(6).fill(getting(`${origin}/hangs`)), getting(`${origin}/sound`)];
  const { results } = await reportOf(at(origin, { timeout: 0.3, concurrency: 1 }), runs);
  const unsent = results.filter(({ message }) => message.startsWith("Not tried, after repeated failures"));
  expect(unsent.map(({ id }) => id)).toEqual(results.slice(ENDPOINT_FAILURES, 6).map(({ id }) => id));
  expect(results[6].exchanges).toHaveLength(1);
});

test("a server that drops some connections is asked again by later checks, and by second tries", async () => {
  const { origin, seen } = await rawServer((response) =>
    seen.length <= 9 ? response.destroy() : sendJson(response, {}),
  );
  const report = await reportOf(at(origin, { concurrency: 1 }), Array(10).fill(getting(origin)));
  expect(report.summary).toMatchObject({ blocked: 0, pass: 10 });
  expect(seen).toHaveLength(19);
});

test("when a server dies, the report names the last request and blocks the rest", async () => {
  const { origin, stop } = await rawServer((response, { url }) => (url === "/fatal" ? stop() : sendJson(response, {})));
  const runs = ["/first", "/fatal", "/later", "/last"].map((path) => getting(origin + path));
  const report = await reportOf(at(origin, { concurrency: 1, retryBudget: 0.3 }), runs);
  expect(report.results.map(({ status }) => status)).toEqual(["pass", "blocked", "blocked", "blocked"]);
  expect(report.suites[0].verdict).toBe("incomplete");
  expect(report.notes).toEqual([expect.stringMatching(/answered was GET \S+\/first \(200\).* was GET \S+\/fatal\./)]);
});

describe("the target's clock", () => {
  const failureAt = async (offset, headers = {}) => {
    const { origin } = await rawServer((response) =>
      response.writeHead(200, { date: new Date(Date.now() + offset * 1000).toUTCString(), ...headers }).end(),
    );
    return reportOf(at(origin), [
      async ({ http }) => {
        await http.get(origin);
        broken("It has expired.", { expected: "a later exp", actual: "an earlier one" });
      },
    ]);
  };

  test.each([
    [3600, "ahead of"],
    [-3600, "behind"],
  ])("is named as the cause when it is off by %i s", async (offset, direction) => {
    const { notes, results } = await failureAt(offset);
    expect(notes).toEqual([expect.stringMatching(new RegExp(`^Clock skew: .* is 3[56]\\d\\d s ${direction}`))]);
    expect(results[0].cause).toBe(notes[0]);
  });

  test("is not blamed for a cached answer, or for a date that is none", async () => {
    expect((await failureAt(-3600, { age: "3600" })).notes).toEqual([]);
    expect((await failureAt(0, { date: "soon" })).notes).toEqual([]);
  });
});
