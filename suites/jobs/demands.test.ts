import { beforeAll, expect, test } from "vitest";
import { demanding } from "../../mocks/demands.ts";
import { startReference } from "../../mocks/start.ts";
import { runAgainst, troubles } from "../testing/runs.ts";

async function reportWith(demands) {
  const reference = await startReference({ changes: demanding(demands), embedded: true });
  return runAgainst(reference.target).finally(reference.close);
}

const statusesOf = ({ results }) => Object.fromEntries(results.map(({ id, status }) => [id, status]));
const wireOf = ({ results }) => JSON.stringify(results.map(({ exchanges }) => exchanges));

let plain = { results: [] };
beforeAll(async () => {
  plain = await reportWith([]);
}, 120_000);

test("what is only offered is not used", () => {
  // One check is about pushed requests.
  const results = plain.results.filter(({ id }) => id !== "discovery/grant/pushed-request");
  expect(wireOf({ results })).not.toMatch(/"dpop":|request_uri=/);
});

test.each([
  [
    ["par", "dpop-nonce"],
    [/request_uri=/, /"DPoP /],
  ],
  [["mtls"], [/x5t#S256/]],
])("a reference that demands %j gets the statuses of a plain one", { timeout: 120_000 }, async (demands, traces) => {
  const report = await reportWith(demands);
  expect(troubles(report)).toEqual([]);
  expect(statusesOf(report)).toEqual(statusesOf(plain));
  for (const trace of traces) expect(wireOf(report)).toMatch(trace);
});

test.each([
  [["jar"], /cannot demand "jar"/],
  [["dpop", "mtls"], /one way at a time/],
])("the demands %j are refused", (demands, message) => {
  expect(() => demanding(demands)).toThrow(message);
});
