import { describe, expect, test } from "vitest";
import { callerActions } from "../../../../mocks/actors/revocation-caller.ts";
import { revocationJwt } from "../../../../mocks/actors/revocation-jwt.ts";
import { replace } from "../../../../mocks/faults/fault.ts";
import { mockCa } from "../../../../mocks/net/mock-ca.ts";
import { networkFetch } from "../../../../mocks/net/network-fetch.ts";
import { soundSteps } from "../../../../mocks/net/steps.ts";
import { callerProgram } from "../../../../mocks/reference/revocation/program.ts";
import { nowInSeconds } from "../../../../protocol/jwt.ts";
import { exitCodeOf } from "../../../../reports/exit-code.ts";
import { runProgram } from "../../../testing/programs.ts";
import { idsWith, resultFor, runChanged, troubles } from "../../../testing/runs.ts";

const ROLE = "revocation-caller";
const ALL = "revocation/caller/*";
const id = (name) => `revocation/caller/${name}`;
const changed = (steps) => runChanged([replace(callerActions, steps)], { only: [ALL] });
const claims = (changes) => ({ makeJwt: (caller) => revocationJwt(caller, changes(caller)) });

async function around(wrap) {
  const { fetch, close } = networkFetch((await mockCa()).cert);
  const sound = callerProgram({ steps: soundSteps, networkFetch: fetch });
  return runProgram(ROLE, (input, signal) => wrap(input, () => sound(input, signal))).finally(close);
}

describe("a legal caller passes", () => {
  test.each(
    Object.entries({
      "that names the user by email, in capitals": {
        identify: ({ user }) => ({ format: "email", email: user.email.toUpperCase() }),
      },
      "that names the user by aliases": {
        identify: ({ user }) => ({
          format: "aliases",
          identifiers: [
            { format: "opaque", id: user.id },
            { format: "account", uri: `acct:${user.email}` },
          ],
        }),
      },
      "with Okta's nbf, and aud as an array": claims(({ endpoint }) => ({
        nbf: nowInSeconds() - 300,
        aud: [endpoint.split("?")[0]],
      })),
      "that dates its JWT back": claims(() => ({ iat: nowInSeconds() - 30.5 })),
      "with a charset, a lower-case scheme, and a JWT at 03 too": (sound) => ({
        authenticate: async ({ idp }, endpoint) => ({
          authorization: `bearer ${await revocationJwt({ ...idp, endpoint })}`,
        }),
        compose: (subject, credentials) =>
          sound.compose(subject, { ...credentials, "content-type": "Application/JSON; charset=utf-8" }),
      }),
    }),
  )("%s", async (_, steps) => {
    expect(troubles(await changed(steps))).toEqual([]);
  });

  test("that uses a bearer token, with one warning at 06", async () => {
    const report = await changed({ authenticate: async ({ token }) => ({ authorization: `Bearer ${token}` }) });
    expect(troubles(report)).toEqual([expect.stringContaining(`warn ${id("prefers-jwt")}@06`)]);
    expect(exitCodeOf(report)).toBe(0);
  });
});

describe("a program that only talks", () => {
  test.each([
    [{ ok: true }, 1],
    [{ ok: false, error: "no" }, 3],
    [{}, 3],
  ])("and always says %j passes nothing", async (answer, code) => {
    const report = await runProgram(ROLE, async () => answer);
    expect([report.summary.pass, exitCodeOf(report)]).toEqual([0, code]);
  });

  test("success, whatever its requests met, passes no check of a refusal", async () => {
    const report = await around((_, run) => run().then(() => ({ ok: true })));
    expect(idsWith(report, "fail")).toEqual([id("error-reported"), id("failure-reported")]);
    expect(idsWith(report, "blocked")).toEqual([id("issuer-compared"), id("certificate-checked"), id("https-only")]);
  });

  test("failure, even after 204, gets no credit for reporting errors", async () => {
    const report = await around((_, run) => run().then(() => ({ ok: false })));
    expect(idsWith(report, "fail")).toEqual([id("success-reported")]);
    expect(idsWith(report, "blocked")).toEqual([id("error-reported"), id("failure-reported")]);
  });
});

test("a crash is never a refusal", async () => {
  const report = await around(async (_, run) => ((await run()).ok ? { ok: true } : Promise.reject(new Error("boom"))));
  const refusals = ["issuer-compared", "certificate-checked", "https-only", "error-reported", "failure-reported"];
  expect([idsWith(report, "blocked"), exitCodeOf(report)]).toEqual([refusals.map(id), 3]);
});

test("every case has the same input but for random values, and its key and token stay out of the report", async () => {
  const inputs = [];
  const report = await around((input, run) => inputs.push(input) && run());
  const shapeOf = ({ token, ...input }) => JSON.stringify(input).replace(/\b[\da-f]{12}\b|:\d+\//g, "*");
  expect(new Set(inputs.map(shapeOf)).size).toBe(1);
  const text = JSON.stringify(report);
  for (const { token, idp } of inputs) {
    for (const secret of [token, idp.key.d, idp.key.p, idp.key.qi, idp.keyPem.split("\n")[9]]) {
      expect(text).not.toContain(secret.slice(0, 24));
    }
  }
});

test("a JWT with padding, and one that is forged at 03, do not authenticate", async () => {
  const spoiled = (spoil) =>
    changed({
      authenticate: async ({ idp }, endpoint) => ({
        authorization: `Bearer ${spoil(await revocationJwt({ ...idp, endpoint }))}`,
      }),
    });
  expect(resultFor(await spoiled((jwt) => `${jwt}==`), id("authenticated"), "06")).toMatchObject({
    status: "fail",
    cause: expect.stringContaining("padding"),
  });
  expect(resultFor(await spoiled((jwt) => jwt.slice(0, -4)), id("authenticated"), "03").status).toBe("fail");
});
