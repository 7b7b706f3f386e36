import { setImmediate as turn } from "node:timers/promises";
import { describe, expect, test } from "vitest";
import { listen } from "../../../mocks/net/listen.ts";
import { atOnce, blocked, broken, mapAll } from "../../kit/index.ts";
import { callHook } from "../hooks/hooks.ts";
import { at, reportOf } from "../testing/sample-suite.ts";
import { Users } from "./users.ts";

const users = [{ id: "a" }, { id: "b" }, { id: "c" }];
const wrong = () => broken("No.", { expected: "a", actual: "b" });

test("checks that hold the target run one by one when the others are done, and the harmful ones last", async () => {
  const events = [];
  const noting = (name, lease) => ({
    lease,
    run: async () => String(events.push(name) + events.push((await turn()) ?? `end of ${name}`)),
  });
  await reportOf({}, [noting("d", "target, last"), noting("b", "target"), noting("c", "target"), noting("a")]);
  expect(events).toEqual([..."abcd"].flatMap((name) => [name, `end of ${name}`]));
});

test("users are lent in order, and a request keeps those that it has found", async () => {
  const [a, b, c] = users;
  const all = new Users(users);
  const held = await all.take([a]);
  const served = [];
  const asked = [[a, b], 1, 2].map(async (wanted, at) => {
    const lent = await all.take(wanted);
    served.push(at);
    if (at === 1) expect(lent).toEqual([c]);
    all.giveBack(lent);
  });
  await turn();
  expect(served).toEqual([1]);
  all.giveBack(held);
  await Promise.all(asked);
  expect(served).toEqual([1, 0, 2]);
});

describe("a shared lease", () => {
  /** Its closing step finds whatever a check has put into it. */
  function sharing(events, close = (harm) => harm[0] && wrong()) {
    const lease = {
      open: async (context) => (await context.lease(1)) && events.push("open") && [],
      close: async (_, harm) => events.push("close") && close(harm),
    };
    return (...harm) =>
      async (context) =>
        String((await context.share(lease)).push(...harm));
  }

  test("opens and closes once for all of its checks", async () => {
    const events = [];
    const member = sharing(events);
    expect((await reportOf({ users }, Array(20).fill(member()))).summary.pass).toBe(20);
    expect(events).toEqual(["open", "close"]);
  });

  test.each([1, 8])("fails only the guilty check, with http.concurrency %i", async (concurrency) => {
    const member = sharing([]);
    const { results } = await reportOf({ users, http: { concurrency } }, [member(), member("harm"), member()]);
    expect(results.map(({ status }) => status)).toEqual(["pass", "fail", "pass"]);
  });

  test("passes none of its checks where the control fails", async () => {
    const member = sharing([], () => blocked("The control was refused."));
    expect((await reportOf({ users }, [member(), member()])).summary.blocked).toBe(2);
  });

  test("gives its users up to one who waits, and the fixtures that rest on it are then made anew", async () => {
    const events = [];
    const lease = { open: (context) => context.lease(3) };
    const token = async (context) => (await context.share(lease)) && events.push("token");
    const using = async (context) => String(await context.use(token));
    const revoking = async (context) => (await turn()) ?? String((await context.lease(1)) && events.push("revoked"));
    await reportOf({ users }, [using, using, revoking, { lease: "target", run: (context) => using(context) }]);
    expect(events).toEqual(["token", "revoked", "token"]);
  });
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
    String(await atOnce(context, Array(5).fill({}), (input) => callHook(context, "signIn", input)));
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
