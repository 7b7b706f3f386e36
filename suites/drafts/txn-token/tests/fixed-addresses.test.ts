import { createRemoteJWKSet, jwtVerify } from "jose";
import { expect, onTestFinished, test } from "vitest";
import { listen } from "../../../../mocks/net/listen.ts";
import { idsWith, resultFor, runAgainst, troubles } from "../../../testing/runs.ts";

const trustDomain = "trust.example.test";

async function freePort() {
  const { port, close } = await listen(() => new Response());
  await close();
  return port;
}

/** A receiver as a user would write one, which knows its keys and its downstream by address. */
async function judgeReceiver({ callsFirst = false, singleUse = false }) {
  const [keysPort, downstream] = [await freePort(), await freePort()];
  const keys = createRemoteJWKSet(new URL(`http://127.0.0.1:${keysPort}/jwks.json`));
  const seen = new Set();
  const { origin, close } = await listen(async ({ headers }) => {
    const token = headers.get("txn-token") ?? "";
    const call = () => fetch(`http://127.0.0.1:${downstream}/stock`, { headers: { "txn-token": token } });
    if (callsFirst) await call();
    const options = { audience: trustDomain, issuer: "tts", requiredClaims: ["exp"] };
    const verified = await jwtVerify(token, keys, options).catch(() => undefined);
    if (!verified || (singleUse && seen.has(verified.payload.txn))) return new Response(null, { status: 403 });
    seen.add(verified.payload.txn);
    if (!callsFirst) await call();
    return new Response(null, { status: 204 });
  });
  onTestFinished(close);
  const receiver = { url: origin, listen: keysPort, downstream, claims: { iss: "tts" } };
  return runAgainst({ txnToken: { trustDomain, receiver } }, { suites: ["txn-token"] });
}

test("a receiver alone, which takes each txn once, conforms", async () => {
  const report = await judgeReceiver({ singleUse: true });
  expect(troubles(report)).toEqual([]);
  expect(idsWith(report, "pass")).toHaveLength(9);
  expect(report.suites[0]).toMatchObject({ verdict: "conformant", roles: ["workload"] });
});

test("a receiver that calls downstream before it refuses has not refused", async () => {
  const result = resultFor(await judgeReceiver({ callsFirst: true }), "txn-token/receiver/forged");
  expect(result).toMatchObject({ status: "fail", actual: "a call downstream with it" });
});
