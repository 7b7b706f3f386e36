import { statSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { faultsNamed } from "../../mocks/faults/catalogue.ts";
import { listen } from "../../mocks/net/listen.ts";
import { decisiveOf, requestText } from "../../reports/proof.ts";
import { temporaryFolder } from "../../reports/testing/folder.ts";
import { cli, reportIn } from "../../scripts/init/testing/processes.ts";
import { CATALOGUE } from "../catalogue.ts";
import { at, resultOfCheck } from "../harness/testing/sample-suite.ts";
import { runJob } from "../jobs/run.ts";
import { broken, proves } from "../kit/index.ts";

test("the proof is kept and captioned, however many exchanges follow it", async () => {
  const { origin, close } = await listen(() => new Response());
  const result = await resultOfCheck(
    at(origin),
    async ({ http }) => {
      const first = await http.get(`${origin}/first`);
      for (let poll = 0; poll < 70; poll++) await http.get(`${origin}/poll`);
      return broken("Wrong.", { expected: "a", actual: "b", proof: [proves(first, "the first request", "date")] });
    },
    { allExchanges: false },
  ).finally(close);
  expect(result).toMatchObject({ decisive: [0], omittedExchanges: 60 });
  expect(result.exchanges[0]).toMatchObject({
    request: { url: `${origin}/first` },
    caption: "the first request",
    marks: ["date"],
  });
});

test("rerun repeats the failure, and that check alone", async () => {
  const folder = temporaryFolder();
  await cli(folder, [
    "run",
    "--fault",
    "revocation/expiry-ignored",
    "--only",
    "revocation/jwt/e*",
    "--draft",
    "revocation=06",
  ]);
  const first = reportIn(folder);
  const { rerun } = first.results.find(({ status }) => status === "fail");
  expect(await cli(folder, rerun.split(" ").slice(1))).toMatchObject({ code: 1 });
  expect(reportIn(folder)).toMatchObject({
    seed: first.seed,
    results: [{ id: "revocation/jwt/expired", status: "fail" }],
  });
});

test.each(CATALOGUE)("a clean run of $id stays under 200 KB", async ({ id, revisions }) => {
  const folder = temporaryFolder();
  expect(await cli(folder, ["run", "--suite", id, "--draft", `${id}=${revisions.at(-1)}`])).toMatchObject({ code: 0 });
  expect(statSync(join(folder, "conformance-out/report.json")).size).toBeLessThan(200_000);
});

test("a pass keeps all of its exchanges only with --all-exchanges", async () => {
  const folder = temporaryFolder();
  const kept = async (...flags) => {
    await cli(folder, ["run", "--only", "revocation/jwt/expired", "--draft", "revocation=06", ...flags]);
    return reportIn(folder).results[0].exchanges;
  };
  expect((await kept()).map(({ caption }) => caption)).toEqual([
    expect.stringContaining("has expired, answered 401"),
    expect.any(String),
  ]);
  expect((await kept("--all-exchanges")).length).toBeGreaterThan(20);
});

test.each([
  ["discovery/pushed-request-refuses-resource", "discovery/grant/pushed-request", "POST /par"],
  ["discovery/bearer-methods-wrong", "discovery/token/in-header", "GET /.well-known/oauth-protected-resource/orders"],
  ["status-list/never-updated", "status-list/changes/revocation", "call hooks.setStatus"],
])("the proof of %s holds the exchange that it rests on", async (fault, id, request) => {
  const { results } = await runJob({ faults: faultsNamed([fault]), only: [id], seed: 1 });
  expect(decisiveOf(results.findLast(({ decisive }) => decisive)).map(requestText)).toContain(request);
});
