import { describe, expect, test } from "vitest";
import { clientDiscovery } from "../../../../mocks/actors/client-discovery.ts";
import { clientToken } from "../../../../mocks/actors/client-token.ts";
import { replace } from "../../../../mocks/faults/fault.ts";
import { mockCa } from "../../../../mocks/net/mock-ca.ts";
import { networkFetch } from "../../../../mocks/net/network-fetch.ts";
import { soundSteps } from "../../../../mocks/net/steps.ts";
import { clientProgram, clientSetup } from "../../../../mocks/reference/discovery/program.ts";
import { exitCodeOf } from "../../../../reports/exit-code.ts";
import { runProgram } from "../../../testing/programs.ts";
import { idsWith, resultFor, runChanged, troubles } from "../../../testing/runs.ts";

const ROLE = "discovery-client";
const ALL = "discovery/client/*";
const BOTH = { drafts: ["discovery=01", "discovery=rfc9728"] };
const id = (name) => `discovery/client/${name}`;
const changed = (...changes) => runChanged(changes, { only: [ALL], allExchanges: true });
const configured = (more) =>
  replace(clientSetup, ({ configure }) => ({ configure: (given) => ({ ...configure(given), ...more(given) }) }));

async function around(wrap, job = BOTH) {
  const { fetch, close } = networkFetch((await mockCa()).cert);
  const called = [];
  const sound = clientProgram({ steps: soundSteps, networkFetch: (url, init) => called.push(url) && fetch(url, init) });
  const report = await runProgram(ROLE, (input, signal) => wrap(input, () => sound(input, signal)), job).finally(close);
  return { ...report, called };
}

describe("a legal client passes", () => {
  test("with mutual TLS", async () => {
    const report = await changed(
      configured(({ client }) => ({ credentials: { id: client.id, identity: client.tls } })),
    );
    expect(troubles(report)).toEqual([]);
    expect(resultFor(report, id("proof-of-possession"), "01").status).toBe("pass");
  });

  test("with the code flow", async () => {
    const { fetch, close } = networkFetch((await mockCa()).cert);
    const visit = async (url) => (await fetch(url)).headers.get("location");
    const report = await changed(configured(({ client }) => ({ user: { redirectUri: client.redirectUri, visit } })));
    await close();
    expect(troubles(report)).toEqual([]);
    expect(JSON.stringify(resultFor(report, id("fetches-resource")))).toContain("authorization_code");
  });

  test("that ignores signed metadata", async () => {
    const report = await changed(configured(() => ({ metadataSigner: undefined })));
    expect(troubles(report)).toEqual([]);
    expect(idsWith(report, "pass").filter((name) => name.includes("signed"))).toEqual([]);
  });

  test("that never reads the challenge", async () => {
    const report = await changed(replace(clientDiscovery, { readChallenges: () => [] }));
    expect(troubles(report)).toEqual([]);
    expect(idsWith(report, "pass").filter((name) => name.includes("challenge-"))).toEqual([]);
  });

  test("that never builds the well-known location", async () => {
    const report = await changed(replace(clientDiscovery, { locateResourceMetadata: () => [] }));
    expect(troubles(report)).toEqual([]);
    expect(resultFor(report, id("resource-well-known-inserted"), "rfc9728").status).toBe("skip");
  });

  test("that learns only the first token endpoint", async () => {
    const firstTwo = ({ readLinks }) => ({
      readLinks: (field) => (readLinks(field).length === 5 ? readLinks(field).slice(0, 2) : readLinks(field)),
    });
    const report = await changed(replace(clientDiscovery, firstTwo));
    expect(troubles(report)).toEqual([]);
    expect(resultFor(report, id("server-picked-at-random"), "01").status).toBe("skip");
  });
});

test("a missing resource parameter fails 01, and only warns under RFC 9728", async () => {
  const report = await changed(replace(clientToken, { indicateResource: () => ({}) }));
  expect(["01", "rfc9728"].map((draft) => resultFor(report, id("resource-sent"), draft).status)).toEqual([
    "fail",
    "warn",
  ]);
});

describe("a program that only talks", () => {
  test.each([
    [{ ok: true }, 1],
    [{ ok: false, error: "no" }, 3],
    [{}, 3],
  ])("and always says %j passes nothing", async (answer, code) => {
    const report = await runProgram(ROLE, async () => answer, BOTH);
    expect([report.summary.pass, exitCodeOf(report)]).toEqual([0, code]);
  });

  const REFUSAL = /refused|compared|identical|normalised|certificate|https-only|verified|forgery|nested/;
  test.each([
    ["claims success where it refused", () => ({ ok: true })],
    ["crashes where it should refuse", () => Promise.reject(new Error("boom"))],
  ])("and %s passes no check of a refusal", async (_, instead) => {
    const report = await around(async (_, run) => ((await run()).ok ? { ok: true } : instead()));
    expect(idsWith(report, "pass").filter((name) => REFUSAL.test(name))).toEqual([]);
    expect(idsWith(report, "pass")).toContain(id("fetches-resource"));
    expect(exitCodeOf(report)).toBe(3);
  });
});

test("a client that takes the bait and then says that it refused still fails", async () => {
  const { fetch, close } = networkFetch((await mockCa()).cert);
  let lied = false;
  const confirmResource = (metadata, url) => {
    lied = metadata.resource !== url;
    return url;
  };
  const steps = (group) => (group === clientDiscovery ? { ...group, confirmResource } : group);
  const gullible = clientProgram({ steps, networkFetch: fetch });
  const program = (input, signal) => gullible(input, signal).then(() => ({ ok: !lied }));
  const report = await runProgram(ROLE, program, { only: [id("impersonator-refused")] }).finally(close);
  expect([lied, idsWith(report, "fail")]).toEqual([true, [id("impersonator-refused")]]);
});

test("no input tells its answer, a sound client calls only loopback, and no credential reaches the report", async () => {
  const cases = [];
  const { called, ...report } = await around(async (input, run) => {
    const answer = await run();
    cases.push({ input, answer });
    return answer;
  });
  const answersByShape = new Map();
  for (const { input, answer } of cases) {
    const shape = JSON.stringify(input)
      .replace(input.client.secret, "")
      .replace(/\b[\da-f]{12}\b|127\.0\.0\.1:\d+/g, "*");
    answersByShape.set(shape, (answersByShape.get(shape) ?? new Set()).add(answer.ok));
  }
  expect([...answersByShape.values()].map(({ size }) => size)).toEqual(Array(5).fill(2));
  expect(new Set(called.map((url) => new URL(url).hostname))).toEqual(new Set(["127.0.0.1"]));
  const text = JSON.stringify(report);
  for (const { client } of cases.map(({ input }) => input)) {
    for (const secret of [client.secret, client.key.d, client.keyPem.split("\n")[2], client.tls.key.split("\n")[2]]) {
      expect(text).not.toContain(secret);
    }
  }
});
