import { setImmediate as turn } from "node:timers/promises";
import fc from "fast-check";
import { expect, test } from "vitest";
import { broken } from "../outcome.ts";
import { at, reportOf } from "../testing/sample-suite.ts";
import { rawServer, sendJson } from "../testing/servers.ts";

const usersOf = (count) => Array.from({ length: count }, (_, id) => ({ id: `u${id}` }));

test("any mix of checks ends, within the concurrency, and no user is held twice", async () => {
  const plan = fc.record({ fixtures: fc.subarray([0, 1, 2]), users: fc.nat(2), turns: fc.nat(3), fails: fc.boolean() });
  const sizes = [fc.integer({ min: 1, max: 3 }), fc.integer({ min: 2, max: 4 })];
  await fc.assert(
    fc.asyncProperty(fc.array(plan, { maxLength: 12 }), ...sizes, async (plans, concurrency, userCount) => {
      const held = new Set();
      let working = 0;
      const work = async (users, turns) => {
        expect(users.filter((user) => held.has(user))).toEqual([]);
        for (const user of users) held.add(user);
        expect(++working).toBeLessThanOrEqual(concurrency);
        for (let left = turns; left > 0; left--) await turn();
        working--;
        for (const user of users) held.delete(user);
      };
      const fixtures = [
        () => work([], 1),
        async (context) => work([(await context.lease(1))[0]], 2),
        async (context) => (await context.use(fixtures[1])) ?? work(await context.lease(2), 1),
      ];
      const runs = plans.map((own) => async (context) => {
        await Promise.all(own.fixtures.map((which) => context.use(fixtures[which])));
        const take = [() => [], async () => [(await context.lease(1))[0]], () => context.lease(2)][own.users];
        await work(await take(), own.turns);
        return own.fails ? broken("No.", { expected: "a", actual: "b" }) : "Yes.";
      });
      const { results } = await reportOf({ http: { concurrency }, users: usersOf(userCount) }, runs);
      expect(results.map(({ message }) => message)).toEqual(plans.map(({ fails }) => (fails ? "No." : "Yes.")));
    }),
    { seed: 1, numRuns: 80 },
  );
});

test("checks do run at once", async () => {
  const arrived = [];
  const meeting = async (context) => {
    (await context.lease(1))[0];
    await new Promise((leave) => arrived.push(leave) === 3 && arrived.map((one) => one()));
    return "Met.";
  };
  expect((await reportOf({ users: usersOf(3) }, Array(3).fill(meeting))).summary.pass).toBe(3);
});

test("too few users block the check that needs more", async () => {
  const { results } = await reportOf({ users: usersOf(1) }, [async (context) => String(await context.lease(2))]);
  expect(results[0]).toMatchObject({ status: "blocked", message: expect.stringContaining("2 disposable accounts") });
});

test("a fixture runs once, and each of its checks shows its exchange", async () => {
  const { origin, seen } = await rawServer((response) => sendJson(response, {}));
  const fixture = async ({ http }) => (await http.get(origin)).summary;
  const { results } = await reportOf(
    at(origin),
    Array(3).fill(({ use }) => use(fixture)),
  );
  expect(results.map(({ exchanges }) => exchanges.length)).toEqual([1, 1, 1]);
  expect(seen).toHaveLength(1);
});

test("what a fixture finds broken blocks its checks, and fails none", async () => {
  const fixture = async () => broken("No token.", { expected: "a token", actual: "none" });
  const { summary } = await reportOf(
    {},
    Array(2).fill(({ use }) => use(fixture)),
  );
  expect(summary).toMatchObject({ blocked: 2, fail: 0 });
});

test("clean-ups run last first, whatever fails, before the user goes to the next check", async () => {
  const events = [];
  const first = async ({ lease, defer }) => {
    await lease(1);
    defer(async () => events.push((await turn()) ?? "outer"));
    defer(() => Promise.reject(events.push("inner")));
    throw new Error("crash");
  };
  await reportOf({ users: usersOf(1) }, [first, async ({ lease }) => String(events.push((await lease(1))[0].id))]);
  expect(events.slice(0, 3)).toEqual(["inner", "outer", "u0"]);
});
