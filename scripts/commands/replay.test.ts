import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { curlOf } from "../../reports/curl.ts";
import { renderHtml } from "../../reports/html/report-page.ts";
import { decisiveOf } from "../../reports/proof.ts";
import { temporaryFolder } from "../../reports/testing/folder.ts";
import { runSuites, startReference } from "../../suites/api/index.ts";
import { checkOutcome } from "../../suites/api/vitest-outcome.ts";
import { cli, reportIn, runIn } from "../init/testing/processes.ts";
import { CHECK, FAULT, workspace } from "../init/testing/reference.ts";

const REPORT = "conformance-out/report.json";
const CONFIG = ["--config", "target.jsonc"];

test("a finding shows again until the server is mended, with no secret in the exchanges or the script", async () => {
  const { folder, reference } = await workspace({ faults: [FAULT] });
  const { output: ran } = await cli(folder, ["run", ...CONFIG, "--only", CHECK]);
  expect(ran).toContain(`replay ${REPORT} --config target.jsonc`);
  expect(ran).toContain(`explain ${CHECK} --draft revocation=06`);

  const { code, output } = await cli(folder, ["replay", REPORT, CHECK, ...CONFIG, "--script", "repeat.sh"]);
  expect([code, output]).toEqual([
    1,
    expect.stringMatching(/^curl .*# \$OAUTH_JWT_\d+: made by the run.*< HTTP 204/ms),
  ]);
  const script = readFileSync(join(folder, "repeat.sh"), "utf8");
  const secrets = [reference.client.secret, reference.users[0].form.password, reference.target.idp.key.d];
  expect(secrets.filter((secret) => (script + output).includes(secret))).toEqual([]);
  expect(await runIn(folder, ["sh", "repeat.sh", "none.json"])).toMatchObject({
    code: 2,
    output: expect.stringMatching(/^Set OAUTH_\w+ to /),
  });
  expect((await cli(folder, ["replay", REPORT, ...CONFIG])).output).toMatch(
    /^fails again +revocation\/jwt\/expired \(06\)/m,
  );

  await reference.close();
  const mended = await startReference({ port: Number(new URL(reference.issuer).port) });
  onTestFinished(mended.close);
  writeFileSync(join(folder, "target.jsonc"), JSON.stringify(mended.target));
  expect(await cli(folder, ["replay", REPORT, ...CONFIG])).toMatchObject({
    code: 0,
    output: expect.stringMatching(/^gone /m),
  });
  const [OAUTH_CLIENT_SECRET, withoutSecret] = [mended.client.secret, { ...mended.target, client: undefined }];
  writeFileSync(join(folder, "other.json"), JSON.stringify(withoutSecret));
  expect(await runIn(folder, ["sh", "repeat.sh", "other.json"], { OAUTH_CLIENT_SECRET: "wrong" })).toMatchObject({
    code: 3,
    output: expect.stringContaining("may prove nothing"),
  });
  expect((await runIn(folder, ["sh", "repeat.sh", "other.json"], { OAUTH_CLIENT_SECRET })).output).toMatch(
    /Proof 1.*?\nHTTP\/1.1 401/s,
  );
});

test("for a rule, the check that made the exchange runs too", async () => {
  const folder = temporaryFolder();
  const only = ["txn-token/errors/format", "txn-token/request/missing-requested-token-type"];
  const flags = ["--fault", "txn-token/empty-token-without-requested-type", "--draft", "txn-token=2026-07"];
  await cli(folder, ["run", ...flags, ...only.flatMap((id) => ["--only", id])]);
  expect(reportIn(folder).results.find(({ id }) => id === only[0])).toMatchObject({
    status: "fail",
    madeBy: [only[1]],
  });
  const { code, output } = await cli(folder, ["replay", REPORT, only[0]]);
  expect([code, output.includes("whole suite")]).toEqual([1, false]);
});

test("bad input names its cause", async () => {
  const { folder } = await workspace({ faults: [FAULT] });
  await cli(folder, ["run", ...CONFIG, "--only", CHECK]);
  writeFileSync(join(folder, "cut.json"), readFileSync(join(folder, REPORT), "utf8").slice(0, 900));
  writeFileSync(join(folder, "other.json"), '{ "issuer": "https://other.example.test" }');
  const cases = [
    [[REPORT, "revocation/jwt/expird", ...CONFIG], `The nearest is ${CHECK}`],
    [["cut.json", ...CONFIG], "Cannot use the report cut.json"],
    [[REPORT, "--config", "other.json"], "The report was made for https://127.0.0.1"],
    [[REPORT], "--config"],
    [[REPORT, ...CONFIG, "--script", "a.sh"], "for one check"],
    [[REPORT, CHECK, ...CONFIG, "--script", "target.jsonc"], "did not write it"],
    [[REPORT, ...CONFIG, "--draft", "revocation=05"], "use 03 or 06"],
  ];
  for (const [words, cause] of cases)
    expect(await cli(folder, ["replay", ...words])).toEqual({ code: 2, output: expect.stringContaining(cause) });
});

test("in a report, each token has one name and an origin, and a curl that cannot work alone says so", async () => {
  const { reference } = await workspace({ faults: ["revocation/replay-accepted"] });
  const report = await runSuites({ target: reference.target, only: ["revocation/jwt/replayed-jti"], seed: 3 });
  const proof = decisiveOf(report.results[0]);
  const [first, again, , refresh] = proof.map((exchange) => curlOf(exchange).variables);
  expect([proof[0].caption, again]).toEqual([expect.stringContaining("the first use"), first]);
  expect(refresh.map(({ origin }) => origin)).toEqual([
    expect.stringContaining("client.secret"),
    "from the answer to POST /token",
  ]);
  expect(renderHtml(report)).toMatch(
    /This cannot work alone.*oauth-conformance replay report.json revocation\/jwt\/replayed-jti/s,
  );
  const { note } = checkOutcome(report, "revocation/jwt/replayed-jti", false);
  expect(note).toContain('only: ["revocation/jwt/replayed-jti"], seed: 3');
  expect(note + JSON.stringify(report)).not.toContain("target.json");
});

test("a failure that comes through a hook has the hook's answer as its proof", async () => {
  const { reference } = await workspace();
  const referencedToken = () => ({ uri: `${reference.issuer}/status-lists/1`, idx: 7 });
  const target = { issuer: reference.issuer, http: reference.target.http, hooks: { referencedToken } };
  const [result] = (await runSuites({ target, only: ["status-list/allocation/distinct-entries"] })).results;
  expect(result).toMatchObject({ status: "fail", hooks: ["hooks.referencedToken"] });
  expect(decisiveOf(result)[0]).toMatchObject({
    hook: "hooks.referencedToken",
    response: { body: expect.stringContaining('"idx":7') },
  });
});
