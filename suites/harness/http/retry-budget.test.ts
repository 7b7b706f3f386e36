import { afterEach, beforeEach, describe, expect, test, vi } from "vitest";
import { at, reportOf, resultOfCheck } from "../testing/sample-suite.ts";
import { rawServer } from "../testing/servers.ts";
import { FIRST_WAIT_SECONDS, MAX_RETRIES, UNPROVEN_SECONDS } from "./limits.ts";
import { Reply } from "./reply.ts";
import { RetryBudget } from "./retry-budget.ts";

describe("the budget", () => {
  beforeEach(() => vi.useFakeTimers({ toFake: ["performance", "Date"] }));
  afterEach(() => vi.useRealTimers());
  const throttled = (headers) => new Reply("https://as.example.test", 429, headers, Buffer.alloc(0));
  const proven = (seconds) => {
    const budget = new RetryBudget(seconds);
    budget.answered("token");
    return budget;
  };
  /** How long a run waits in all on an endpoint that gives this answer for ever. */
  const waited = (budget, retryAfter) => {
    for (let total = 0; ; ) {
      const wait = budget.grant("token", throttled({ "retry-after": retryAfter }), 0);
      if (wait === undefined) return total / 1000;
      vi.advanceTimersByTime(wait);
      total += wait;
    }
  };

  test.each([
    [{ "retry-after": "7" }, 7000],
    [{ "retry-after": "Mon, 01 Jan 2001 00:00:04 GMT", date: "Mon, 01 Jan 2001 00:00:00 GMT" }, 4000],
    [{ "retry-after": "Mon, 01 Jan 2001 00:00:04 GMT" }, 0],
    [{ "retry-after": "soon" }, 100],
    [{}, 100],
    [{ "retry-after": "3600" }, undefined],
  ])("for %o waits %s ms", (headers, wait) => {
    expect(proven(30).grant("token", throttled(headers), 0)).toBe(wait);
  });

  test("is one for the run", () => {
    expect(waited(proven(30), "4")).toBe(28);
  });

  test("counts waits that overlap once", () => {
    const budget = proven(5);
    const waits = Array.from({ length: 8 }, () => budget.grant("token", throttled({ "retry-after": "5" }), 0));
    expect(waits).toEqual(Array(8).fill(5000));
  });

  test("gives an endpoint that never answers otherwise only seconds", () => {
    expect(waited(new RetryBudget(30), "1")).toBe(UNPROVEN_SECONDS);
    expect(waited(new RetryBudget(30), String(FIRST_WAIT_SECONDS))).toBe(FIRST_WAIT_SECONDS);
    expect(waited(new RetryBudget(30), String(FIRST_WAIT_SECONDS + 1))).toBe(0);
  });
});

describe.each([429, 503])("after a %i", (status) => {
  const throttling = async (times) => {
    const server = await rawServer((response) =>
      response.writeHead(server.seen.length <= times ? status : 204, { "retry-after": "0" }).end(),
    );
    return server;
  };

  test("a request is made afresh and sent again", async () => {
    const { origin, seen } = await throttling(2);
    let jti = 0;
    const result = await resultOfCheck(at(origin), async ({ http }) => {
      const reply = await http.send(async () => ({ url: origin, form: { jti: String(++jti) } }));
      return reply.summary;
    });
    expect(result.message).toBe("204");
    expect(seen.map(({ body }) => body)).toEqual(["jti=1", "jti=2", "jti=3"]);
  });

  test("a request that cannot be repeated is not", async () => {
    const { origin, seen } = await throttling(1);
    const result = await resultOfCheck(
      at(origin),
      async ({ http }) => (await http.send({ url: origin, once: true })).summary,
    );
    expect(result).toMatchObject({ status: "blocked", message: expect.stringContaining("cannot be repeated") });
    expect(seen).toHaveLength(1);
  });

  test("that never ends, the check is blocked with the cure", async () => {
    const { origin, seen } = await throttling(Number.POSITIVE_INFINITY);
    const report = await reportOf(at(origin), [async ({ http }) => (await http.get(origin)).summary]);
    expect(report.results[0]).toMatchObject({ status: "blocked", message: expect.stringContaining("retryBudget") });
    expect(seen).toHaveLength(MAX_RETRIES + 1);
  });
});

test.each([
  ["2.0", 2000],
  ["0.5", 500],
  ["Fri, 01 Jan 2027 06:00:03 GMT", 3000],
  ["in 2", 100],
])("Retry-After: %s is a wait of %i ms", (value, wait) => {
  const headers = { "retry-after": value, date: "Fri, 01 Jan 2027 06:00:00 GMT" };
  const reply = new Reply("https://as.example.test", 429, headers, Buffer.alloc(0));
  expect(new RetryBudget(30).grant("endpoint", reply, 0)).toBe(wait);
});
