import { afterAll, describe, expect, onTestFinished, test } from "vitest";
import { demanding } from "../../mocks/demands.ts";
import { wrap } from "../../mocks/faults/fault.ts";
import { FLOWS } from "./flows/all.ts";
import { servedPage, textsOf } from "./testing/page.ts";

const live = await servedPage();
afterAll(live.close);

const OLDEST = { revocation: "03", "status-list": "00", "txn-token": "02", discovery: "01" };
const SOUND = /^All \d steps got the expected answer\.$/;

async function run(flow, fault = "", served = live) {
  const { status, text } = await served.post("run", { flow, fault });
  expect(status, text).toBe(200);
  return { text, summary: textsOf(text, "notice")[0], steps: textsOf(text, "steps")[0] };
}

async function other(options) {
  const served = await servedPage(options);
  onTestFinished(served.close);
  return served;
}

describe("on the live reference", () => {
  test.each([
    ["revocation", /"at\+jwt".*"sub_id".*HTTP 204.*invalid_grant.*HTTP 401.*login_required/s],
    ["status-list", /is 0, VALID.*is 2, SUSPENDED.*is 1, INVALID.*HTTP 409/s],
    [
      "txn-token",
      /gateway exchanges.*("txn": "[\w-]+").*calls the service.*replaced.*\1.*calls the backend.*HTTP 401/s,
    ],
    [
      "discovery",
      /HTTP 401.*resource_metadata=.*authorization_servers.*token_endpoint.*"aud": "\S+\/orders".*HTTP 401/s,
    ],
  ])("%s shows its steps, again and again", async (flow, shown) => {
    for (let times = 0; times < 2; times++) {
      const { summary, steps, text } = await run(flow);
      expect(summary).toMatch(SOUND);
      expect(steps).toMatch(shown);
      expect(text).not.toContain(live.deployment.directory.password);
    }
  });

  test("the status that a flow flips is flipped in the list that others read", async () => {
    const invalid = async () => {
      const { text } = await live.post("inspect", { token: (await live.call("/status-lists/1")).text });
      return Number(/(\d+) INVALID/.exec(text)?.[1] ?? 0);
    };
    const before = await invalid();
    await run("status-list");
    expect(await invalid()).toBe(before + 1);
  });

  test("every flow runs at the oldest revisions, and without TLS", async () => {
    const served = await other({ http: true, drafts: OLDEST });
    for (const { suite } of FLOWS) expect((await run(suite, "", served)).summary, suite).toMatch(SOUND);
  });

  test("the sign-in meets what the server demands", async () => {
    const served = await other({ changes: demanding(["par", "dpop"]) });
    expect((await run("txn-token", "", served)).summary).toMatch(SOUND);
  });

  test("a fault of `serve` is named, and shows in the flow", async () => {
    const served = await other({ fault: "revocation/session-survives" });
    expect((await served.call("/front-page")).text).toContain("has the fault <code>revocation/session-survives");
    expect((await run("revocation", "", served)).summary).toBe("Step 7 did not go as expected.");
  });
});

describe("with a fault", () => {
  test("the steps show the defect, the check proves it, and the live reference stays sound", async () => {
    const { text, summary } = await run("revocation", "revocation/offline-tokens-survive");
    expect(summary).toMatch(/^Step 5 did not go as expected\. fail /);
    expect(textsOf(text, "surprising")).toEqual([expect.stringContaining("Expected 400, and got 200.")]);
    expect(textsOf(text, "proof")[0]).toMatch(/POST \/global-token-revocation.*204.*POST \/token.*200/s);
    expect(text).toContain("run --fault revocation/offline-tokens-survive");
    expect((await run("revocation")).summary).toMatch(SOUND);
  });

  test("requests that a faulty client hides from the flow are not passed over in silence", async () => {
    const { summary } = await run("txn-token", "txn-token/gateway-trusts-any-certificate");
    expect(summary).toMatch(/not all of its requests are shown\. fail /);
  });

  test("a flow that is broken midway shows its steps so far, and its copy is closed", async () => {
    const { summary, steps } = await run("discovery", "discovery/open-without-token");
    expect(summary).toMatch(/^The flow stopped at step 1: .* answered 200, which is no challenge/);
    const [copy] = /https:\/\/127\.0\.0\.1:\d+/.exec(steps);
    expect(copy).not.toBe(live.origin);
    await expect(fetch(copy)).rejects.toMatchObject({ cause: { code: "ECONNREFUSED" } });
  });
});

test("runs beyond two at once, and a second of one flow, wait their turn", async () => {
  const held = [];
  let isHolding = true;
  const holding = wrap((next) => async (request, connection) => {
    if (isHolding) await new Promise((release) => held.push(release));
    return next(request, connection);
  });
  const served = await other({ http: true, changes: [holding] });
  const runs = ["status-list", "status-list", "discovery", "txn-token"].map((flow) => run(flow, "", served));
  await expect.poll(() => held.length, { timeout: 60_000 }).toBe(2);
  isHolding = false;
  for (const release of held) release();
  for (const { summary } of await Promise.all(runs)) expect(summary).toMatch(SOUND);
});

test.each([
  [[], /JSON object/],
  [{ flow: "constructor" }, /one of revocation, status-list/],
  [{ flow: "revocation", fault: "revocation/nothing-revokd" }, /nearest is revocation\/nothing-revoked/],
  [{ flow: "revocation", fault: "discovery/no-challenge" }, /a fault of revocation/],
  [{ flow: "revocation", fault: 1 }, /a fault of revocation/],
])("%j is refused with its cause", async (input, cause) => {
  expect(await live.post("run", input)).toMatchObject({ status: 400, text: expect.stringMatching(cause) });
});
