import { expect, test } from "vitest";
import { reportIn } from "../../scripts/init/testing/processes.ts";
import { BAD_TARGETS } from "../harness/testing/bad-targets.ts";
import { rawServer, sendRedirect } from "../harness/testing/servers.ts";
import { capped } from "../testing/capped.ts";
import { isMetadata, meddledReference, relay } from "../testing/front.ts";

const PEAK_MEBIBYTES = 768;
const throttling = (status) => ({
  name: `only ever answers ${status}`,
  behave: (response) => response.writeHead(status, { "retry-after": "1" }).end(),
  named: new RegExp(`answered ${status}`),
});
const looping = {
  name: "redirects in a loop",
  behave: (response, { url }) => sendRedirect(response, url),
  named: /loop/,
};

async function runOn(target, http) {
  const run = capped(["run", "--seed", "1"], { ...target, http });
  const code = await run.ended;
  expect([1, 3], run.output().slice(-2000)).toContain(code);
  expect(run.output()).not.toMatch(/defect of oauth-conformance|\n\s+at .*:\d+/);
  expect(run.peakMebibytes()).toBeLessThan(PEAK_MEBIBYTES);
  return reportIn(run.folder);
}

test.each([...BAD_TARGETS, looping, throttling(429), throttling(503)])(
  "all suites end, within the caps, on a server that $name",
  async ({ behave, named, stalls }) => {
    // With a short time-out, a slow machine could lose even a sound answer, so such a run goes without metadata.
    let bad = stalls;
    const { target } = await meddledReference(async (response, request, sound) => {
      if (isMetadata(request) && !bad) relay(response, await sound());
      else behave(response, request);
      bad = true;
    });
    const { suites, results } = await runOn(
      { ...target, ...(stalls && { issuer: undefined }) },
      { timeout: stalls ? 0.3 : 60 },
    );
    expect(suites.filter(({ verdict }) => verdict !== "incomplete" && verdict !== "nonconformant")).toEqual([]);
    expect(results.map(({ message, actual, cause }) => [message, actual, cause]).join("\n")).toMatch(named);
  },
);

test("a server that dies in mid-run fails no check, and its last request is named", async () => {
  const front = await meddledReference(async (response, _, sound) => {
    if (front.seen.length > 150) front.stop();
    else relay(response, await sound());
  });
  const { summary, notes, results } = await runOn(front.target, { timeout: 60, retryBudget: 3 });
  expect(results.filter(({ status }) => status === "fail").map(({ id, message }) => `${id}: ${message}`)).toEqual([]);
  expect(Math.min(summary.pass, summary.blocked)).toBeGreaterThan(0);
  expect(notes.join()).toMatch(/stopped answering\. The last request it answered was (GET|POST) http/);
});

test.each([
  ["an issuer", (origin) => ({ issuer: origin })],
  ["only a list", (origin) => ({ statusList: { uris: [origin] } })],
])("a target with %s, where nothing listens, exits 2", async (_, targetAt) => {
  const { origin, stop } = await rawServer(() => undefined);
  stop();
  const run = capped(["run"], targetAt(origin));
  expect(await run.ended).toBe(2);
  expect(run.output()).toContain("No answer from");
});
