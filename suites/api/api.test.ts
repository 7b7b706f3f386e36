import { existsSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { generateSigningKey, privateJwk } from "../../protocol/keys.ts";
import { saved } from "../../reports/testing/folder.ts";
import { cli } from "../../scripts/init/testing/processes.ts";
import { BASELINE, CHECK, FAULT, workspace } from "../../scripts/init/testing/reference.ts";
import { resultFor } from "../testing/runs.ts";
import * as api from "./index.ts";

const { exitCodeOf, InputError, runSuites, startReference, writeReports } = api;

test("these names are public, and no others", () => {
  expect(Object.keys(api).sort()).toEqual(["InputError", "exitCodeOf", "runSuites", "startReference", "writeReports"]);
});

test("a target may be an object or a path, and the report can be signed, written and verified", async () => {
  const { folder, reference } = await workspace();
  const key = saved(privateJwk(await generateSigningKey()));
  const globals = [Request, Response];
  for (const target of [reference.target, join(folder, "target.jsonc")]) {
    const report = await runSuites({ target, only: [CHECK], seed: 5, sign: key });
    expect(report).toMatchObject({
      seed: 5,
      run: { partial: true, embedded: false },
      results: [{ id: CHECK, status: "pass" }],
    });
    expect(exitCodeOf(report)).toBe(0);
    await writeReports(report, join(folder, "out"));
  }
  expect(existsSync(join(folder, "out/junit.xml"))).toBe(true);
  expect((await cli(folder, ["verify", "out/report.json", "--key", key])).code).toBe(0);
  expect([Request, Response]).toEqual(globals);
});

test("a target may be an issuer URL", async () => {
  const { reference } = await workspace({ http: true });
  const report = await runSuites({ target: reference.issuer, only: [CHECK] });
  expect(report.target.issuer).toBe(reference.issuer);
  expect(exitCodeOf(report)).toBe(3);
});

test("a fault fails its check, and a baseline marks it as known", async () => {
  const { reference } = await workspace({ faults: [FAULT] });
  const report = await runSuites({ target: reference.target, only: [CHECK], baseline: saved(BASELINE) });
  expect(resultFor(report, CHECK)).toMatchObject({ status: "fail", baseline: { reason: "Fixed in 4.3." } });
  expect(exitCodeOf(await runSuites({ embedded: true, faults: [FAULT], only: [CHECK] }))).toBe(1);
});

test("revisions reach the reference and the run", async () => {
  const { reference } = await workspace({ drafts: { revocation: "03" } });
  expect(reference.drafts.revocation).toBe("03");
  const report = await runSuites({ target: reference.target, only: [CHECK], drafts: { revocation: ["03", "06"] } });
  expect(report.suites.map(({ draft }) => draft)).toEqual(["03", "06"]);
});

test("an aborted run is marked, and is not green", async () => {
  const report = await runSuites({ embedded: true, only: [CHECK], signal: AbortSignal.abort() });
  expect(report.run.interrupted).toBe(true);
  expect(exitCodeOf(report)).toBe(3);
});

test("a closed reference no longer answers", async () => {
  const reference = await startReference({ http: true });
  const metadata = `${reference.issuer}/.well-known/oauth-authorization-server`;
  expect(await (await fetch(metadata)).json()).toMatchObject({ issuer: reference.issuer });
  await reference.close();
  await expect(fetch(metadata)).rejects.toThrow();
});

test.each([
  [runSuites, undefined, /one object of options/],
  [runSuites, { target: undefined }, /There is no "target"/],
  [runSuites, { target: "" }, /There is no "target"/],
  [runSuites, { target: {}, embedded: true }, /Keep one/],
  [runSuites, { target: {}, faults: [FAULT] }, /only the reference/],
  [runSuites, { target: { isuer: "x" } }, /nearest valid one is "issuer"/],
  [runSuites, { embedded: true, suite: ["revocation"] }, /no option "suite". The nearest is "suites"/],
  [runSuites, { embedded: true, suites: "revocation" }, /must be a list of text/],
  [runSuites, { embedded: true, suites: ["revoke"] }, /no suite "revoke"/],
  [runSuites, { embedded: true, cases: 0 }, /above 0/],
  [runSuites, { embedded: true, baseline: "absent.json" }, /no such file/],
  [startReference, { faults: ["revocation/none"] }, /no fault/],
  [startReference, { drafts: { revocation: "05" } }, /no revision "05"/],
  [startReference, { port: 70_000 }, /at most 65535/],
  [startReference, { publicUrl: "https://as.example.test/path" }, /an origin with no path/],
])("bad input %# is refused with its cause", async (call, options, message) => {
  const error = await call(options).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toMatch(message);
});
