import { describe, expect, test } from "vitest";
import { Rejection } from "../../../../mocks/actors/status-verifier.ts";
import { replace } from "../../../../mocks/faults/fault.ts";
import { verifierFaults } from "../../../../mocks/faults/status-list/all.ts";
import { mockCa } from "../../../../mocks/net/mock-ca.ts";
import { networkFetch } from "../../../../mocks/net/network-fetch.ts";
import { soundSteps } from "../../../../mocks/net/steps.ts";
import { statusVerifierProgram, verifierSteps } from "../../../../mocks/reference/status-list/program.ts";
import { referenceOf } from "../../../../protocol/status-list/reference.ts";
import { decodeToken } from "../../../../protocol/status-list/token.ts";
import { loadTarget } from "../../../jobs/load-target.ts";
import { runJob } from "../../../jobs/run.ts";
import { idsWith, resultFor, runChanged, troubles } from "../../../testing/runs.ts";
import { testCommand } from "../testing/command.ts";

const only = ["status-list/verifier/*"];
const id = (name: string) => `status-list/verifier/${name}`;
const BOTH = ["status-list=00", "status-list=20"];

/** Runs a program that is built on the sound one. */
async function runProgram(build) {
  const network = networkFetch((await mockCa()).cert);
  const sound = statusVerifierProgram({ steps: soundSteps, networkFetch: network.fetch });
  const target = { ...(await loadTarget({})), programs: { "status-verifier": build(sound, network.fetch) } };
  return runJob({ seed: 1, target, role: "status-verifier", drafts: BOTH }).finally(network.close);
}

const decoded = ({ format, token }) => decodeToken(format === "cwt" ? Buffer.from(token, "base64url") : token);

describe("programs that do no work pass nothing", () => {
  test.each([
    ["always refuses", { error: "no" }, "incomplete"],
    ["always says VALID", { status: 0, features: ["cache", "history"] }, "nonconformant"],
    ["always says INVALID", { status: 1 }, "nonconformant"],
    ["always prints {}", {}, "incomplete"],
  ])("one that %s", async (_, answer, verdict) => {
    const report = await runProgram(() => async () => answer);
    expect(idsWith(report, "pass")).toEqual([]);
    expect(report.suites.map((suite) => suite.verdict)).toEqual([verdict, verdict]);
  });

  test.each([{ error: "no" }, { status: 0 }])("one that fetches the list, and then always gives %j", async (answer) => {
    const report = await runProgram((sound) => (input) => sound(input).then(() => answer));
    expect(idsWith(report, "pass")).toEqual([]);
    expect(idsWith(report, "fail")).toEqual([id("jwt/reads-status"), id("cwt/reads-status")]);
  });

  test.each(["true", "false"])("the command %s", async (command) => {
    const { code, report } = await testCommand([command]);
    expect([code, report.summary.pass, report.summary.fail]).toEqual([3, 0, 0]);
    expect(resultFor(report, id("jwt/expired")).message).toMatch(/printed nothing|exit code 1/);
  });

  test("a crash in place of a refusal", async () => {
    const report = await runProgram((sound) => async (input) => {
      const answer = await sound(input);
      if (answer.error) throw new Error(answer.error);
      return answer;
    });
    expect(idsWith(report, "pass").filter((name) => /bad-|wrong-|expired|failure|range|loop/.test(name))).toEqual([]);
    expect(idsWith(report, "fail")).toEqual([]);
  });
});

describe("legal verifiers are not failed", () => {
  test("one that only accepts or refuses", async () => {
    const report = await runProgram((sound) => async (input) => {
      const { status, ...rest } = await sound(input);
      return status ? { ...rest, error: "not valid" } : { status, ...rest };
    });
    expect(troubles(report)).toEqual([]);
  });

  test("one that declares nothing skips caching and history", async () => {
    const report = await runProgram((sound) => async (input) => ({ ...(await sound(input)), features: undefined }));
    expect(troubles(report)).toEqual([]);
    expect(idsWith(report, "pass").filter((name) => /cache|history/.test(name))).toEqual([]);
  });

  test.each([
    ["jwt", "cwt"],
    ["cwt", "jwt"],
  ])("one that reads only %s skips %s", async (known, other) => {
    const oneFormat = replace(verifierSteps.retrieval, (sound) => ({
      request: (fetch, url) => fetch(url, { headers: { accept: `application/statuslist+${known}` } }),
      async readToken(response, draft) {
        const token = await sound.readToken(response, draft);
        if (token.format !== known) throw new Rejection("unknown format");
        return token;
      },
    }));
    const report = await runChanged([oneFormat], { only, drafts: ["status-list=20"] });
    expect(troubles(report)).toEqual([]);
    expect(idsWith(report, "pass").filter((name) => name.includes(`/${other}/`))).toEqual([]);
    expect(idsWith(report, "pass")).toEqual(expect.arrayContaining([id(`${known}/expired`), id("entry/position")]));
  });

  test("one that takes no MAC skips the checks of a wrong one", async () => {
    const noMac = replace(verifierSteps.list, (sound) => ({
      checkAlgorithm: (list) => sound.checkAlgorithm(list, "00"),
    }));
    const report = await runChanged([noMac], { only: [id("*/bad-mac")] });
    expect(report.results.map(({ status }) => status)).toEqual(Array(4).fill("skip"));
  });

  test("one that refuses by saying INVALID gets warnings", async () => {
    const report = await runChanged([replace(verifierSteps.outcome, { onFailure: () => 1 })], { only });
    expect([report.summary.fail, report.summary.blocked]).toEqual([0, 0]);
    expect(resultFor(report, id("jwt/expired")).status).toBe("warn");
  });
});

test("the input of a case with a bad list looks like the control's", async () => {
  const inputs = [];
  await runProgram((sound) => async (input) => {
    const answer = await sound(input);
    inputs.push({ ...input, valid: answer.status === 0, error: answer.error });
    return answer;
  });
  const looks = (input) => {
    const { header, claims } = decoded(input);
    const { uri, idx } = referenceOf(claims, input.draft);
    const path = new URL(uri).pathname.replace(/[\da-f-]{36}$/, "");
    const { token, valid, error, time, ...rest } = input;
    return JSON.stringify([rest, typeof time, header, Object.keys(claims), claims.exp - claims.iat, path, idx]);
  };
  const wellFormed = inputs.filter(({ error }) => !/referenced token|idx/.test(error ?? ""));
  const ofValid = new Set(wellFormed.filter(({ valid }) => valid).map(looks));
  const ofOthers = new Set(wellFormed.filter(({ valid }) => !valid).map(looks));
  expect(ofOthers.size).toBeGreaterThan(5);
  expect(ofOthers).toEqual(ofValid);
});

test("bits read from the wrong end are named as the cause", async () => {
  const faults = verifierFaults.filter(({ id }) => id.endsWith("wrong-end"));
  const report = await runJob({ seed: 1, only: [id("entry/position")], faults });
  expect(report.results[0].cause).toContain("most significant end");
});

test("a command that hangs on a damaged stream fails", async () => {
  const script = `
    const claims = (jwt) => JSON.parse(Buffer.from(jwt.split(".")[1], "base64url"));
    require("node:stream/consumers").json(process.stdin).then(async ({ token }) => {
      const { uri, idx } = claims(token).status.status_list;
      const { lst } = claims(await (await fetch(uri)).text()).status_list;
      try {
        console.log(JSON.stringify({ status: require("node:zlib").inflateSync(Buffer.from(lst, "base64url"))[idx / 8] & 1 }));
      } catch {
        setInterval(() => {}, 1000);
      }
    });`;
  const flags = ["--only", id("list/damaged-stream"), "--timeout", "10"];
  const { code, report } = await testCommand([process.execPath, "-e", script], ...flags);
  expect([code, report.results[0].message]).toEqual([1, "The program hangs on a damaged stream."]);
});
