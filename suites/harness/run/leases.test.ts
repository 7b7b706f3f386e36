import { setImmediate as turn } from "node:timers/promises";
import { expect, test } from "vitest";
import { listen } from "../../../mocks/net/listen.ts";
import { atOnce, broken, mapAll, skip } from "../../kit/index.ts";
import { callHook } from "../hooks/hooks.ts";
import { at, reportOf } from "../testing/sample-suite.ts";
import { runInOrder } from "./order.ts";
import { Users } from "./users.ts";

const users = [{ id: "a" }, { id: "b" }, { id: "c" }];
const wrong = () => broken("No.", { expected: "a", actual: "b" });

test("a suite keeps the users that it holds until only its last checks are left, and other suites go on", async () => {
  const pool = new Users(users);
  const events = [];
  const borrowing = (count) => async () => {
    const lent = await pool.take(count, "usual");
    events.push(`lent ${lent.map(({ id }) => id).toSorted()}`);
    pool.giveBack(lent);
  };
  const noting = (name) => async () => events.push((await turn()) ?? name);
  const holder = [
    { last: true, run: noting("last") },
    { lastOfSuite: true, run: noting("last of suite") },
    { run: noting("usual") },
  ];
  const suites = [
    { suite: { holdsUsers: 2 }, checks: holder },
    { suite: {}, checks: [{ run: borrowing(1) }, { run: borrowing(3) }] },
  ];
  await runInOrder(pool, suites, { run: (check) => check.run(), isCertain: () => true, prepare: async () => {} });
  expect(events).toEqual(["lent c", "usual", "last of suite", "lent a,b,c", "last"]);
});

test("users are lent by place, and within a place in order", async () => {
  const pool = new Users([users[0]]);
  const held = await pool.take(1, "usual");
  const served = [];
  const asked = ["last", "usual", "first", "usual", "first"].map(async (place, at) => {
    pool.giveBack(await pool.take(1, place).finally(() => served.push(at)));
  });
  pool.giveBack(held);
  await Promise.all(asked);
  expect(served).toEqual([2, 4, 1, 3, 0]);
});

test.each([
  ["a pass", {}, () => "Yes.", ["pass", 1]],
  ["a failure", {}, wrong, ["pass", 2]],
  ["a skip", { concurrent: true }, () => skip("Unclear."), ["pass", 2]],
  ["a failure of a check for concurrency", { concurrent: true }, wrong, ["fail", 1]],
])("a check that other traffic may disturb, and that first gets %s", async (_, flags, first, expected) => {
  let runs = 0;
  const disturbed = { ...flags, againAlone: true, run: async () => (++runs === 1 ? first() : "Yes.") };
  const { results } = await reportOf({}, [disturbed, { concurrent: true, run: async () => "Yes." }]);
  expect([results[0].status, runs]).toEqual(expected);
  expect(results[1].status).toBe("pass");
});

test("no more than twice http.concurrency requests are under way", async () => {
  let [open, most] = [0, 0];
  const { origin, close } = await listen(async () => {
    most = Math.max(most, ++open);
    await new Promise((done) => setTimeout(done, 20));
    open--;
    return new Response();
  });
  const busy = async (context) => String(await mapAll(context, Array(12).fill(origin), (url) => context.http.get(url)));
  const report = await reportOf(at(origin, { concurrency: 2 }), [busy, busy, busy]).finally(close);
  expect(report.summary.pass).toBe(3);
  expect(most).toBeGreaterThan(2);
  expect(most).toBeLessThanOrEqual(4);
});

test("hooks that are called at once are not kept apart by that limit", async () => {
  const arrived = [];
  const signIn = () => new Promise((leave) => arrived.push(leave) === 5 && arrived.map((one) => one({})));
  const together = async (context) =>
    String(await atOnce(context, Array(5).fill({}), async (input) => () => callHook(context, "signIn", input)));
  expect((await reportOf({ http: { concurrency: 1 }, hooks: { signIn } }, [together])).summary.pass).toBe(1);
});

test("two checks that need the same port are both judged", async () => {
  const { port, close } = await listen(() => new Response());
  await close();
  const serving = async (context) => {
    const { origin } = await context.listen(() => new Response(), { port });
    return (await context.http.get(origin)).summary;
  };
  expect((await reportOf({}, [serving, serving])).summary.pass).toBe(2);
});
