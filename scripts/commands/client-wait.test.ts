import { spawn } from "node:child_process";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { revocationJwt } from "../../mocks/actors/revocation-jwt.ts";
import { json } from "../../mocks/net/handler.ts";
import { listen } from "../../mocks/net/listen.ts";
import { loopbackIdentity, mockCa } from "../../mocks/net/mock-ca.ts";
import { mockKey } from "../../mocks/net/mock-keys.ts";
import { networkFetch } from "../../mocks/net/network-fetch.ts";
import { publicJwk } from "../../protocol/keys.ts";
import { temporaryFolder } from "../../reports/testing/folder.ts";
import { idsWith, resultFor, troubles } from "../../suites/testing/runs.ts";
import { ROOT, reportIn } from "../init/testing/processes.ts";

const id = (name) => `revocation/caller/${name}`;
const key = await mockKey("hosted idp");
const idp = { issuer: "https://idp.example.test", clientId: "integration", key };
const KNOWN = ["--idp-issuer", idp.issuer, "--idp-jwks", "idp.json", "--idp-client-id", idp.clientId];
const ca = (await mockCa()).cert;

/** Starts the wait, and returns once the endpoint has been printed. */
async function waiting(flags, files = {}) {
  const cwd = temporaryFolder();
  for (const [name, text] of Object.entries({ "idp.json": JSON.stringify(publicJwk(key)), ...files })) {
    writeFileSync(join(cwd, name), text);
  }
  const words = [join(ROOT, "dist/scripts/cli.js"), "client", "--role", "revocation-caller", "--wait", ...flags];
  const child = spawn(process.execPath, words, { cwd });
  const { fetch, close } = networkFetch(ca);
  onTestFinished(() => child.kill("SIGKILL") && close());
  let output = "";
  const ended = once(child, "close").then(([code]) => ({ code, output, report: reportIn(cwd) }));
  const [, origin, endpoint] = await new Promise<string[]>((resolve, reject) => {
    for (const stream of [child.stdout, child.stderr]) {
      stream.on("data", (chunk) => {
        output += chunk;
        const found = /Listening on (\S+)\. Register .*: (\S+)\n/.exec(output);
        if (found) resolve(found);
      });
    }
    ended.catch(() => reject(new Error(output)));
  });
  const local = `${origin}/global-token-revocation`;
  const send = async (authorization) => {
    const body = JSON.stringify({ sub_id: { format: "email", email: "one@example.test" } });
    const headers = { authorization, "content-type": "application/json" };
    return (await fetch(local, { method: "POST", headers, body })).status;
  };
  const jwt = async (caller = {}) => `Bearer ${await revocationJwt({ ...idp, endpoint, ...caller })}`;
  return { child, origin, local, endpoint, fetch, send, jwt, ended };
}

test("two sound requests through a tunnel are conformant, and what was not tried is said", async () => {
  const { endpoint, origin, local, fetch, send, jwt, ended } = await waiting([
    ...KNOWN,
    "--public-url",
    "https://tunnel.example.test/hook/",
  ]);
  expect(endpoint).toBe("https://tunnel.example.test/hook/global-token-revocation");
  const metadata = await (await fetch(`${origin}/.well-known/oauth-authorization-server/hook`)).json();
  expect(metadata.global_token_revocation_endpoint).toBe(endpoint);
  expect([(await fetch(local)).status, await send(await jwt()), await send(await jwt())]).toEqual([405, 204, 204]);
  const { code, report } = await ended;
  expect([code, troubles(report), report.run.development]).toEqual([0, [], false]);
  expect(idsWith(report, "pass")).toEqual(expect.arrayContaining([id("jwt-signature"), id("jwt-jti"), id("jwt-sub")]));
  expect(resultFor(report, id("body"))).toMatchObject({
    exchanges: [{ direction: "received" }],
    omittedExchanges: expect.any(Number),
  });
  expect(resultFor(report, id("calls-endpoint")).message).toContain("2 request(s)");
  expect(report.suites[0].notExercised).toContain("revocation:caller-reads-status");
});

test("a replayed JWT under a stranger's key fails", async () => {
  const { send, jwt, ended } = await waiting(KNOWN);
  const forged = await jwt({ key: await mockKey("stranger") });
  await send(forged);
  await send(forged);
  const { code, report } = await ended;
  expect([code, idsWith(report, "fail"), report.run.development]).toEqual([
    1,
    [id("jwt-signature"), id("jwt-jti")],
    true,
  ]);
  expect(JSON.stringify(report)).not.toContain(forged.split(".")[2]);
});

test("the keys come from the IdP's metadata, and the endpoint can serve TLS itself", async () => {
  const tls = await loopbackIdentity();
  const hosted = await listen(
    ({ url }) =>
      json(
        url.endsWith("/jwks")
          ? { keys: [publicJwk(key)] }
          : { issuer: hosted.origin, jwks_uri: `${hosted.origin}/jwks` },
      ),
    { tls },
  );
  onTestFinished(hosted.close);
  const flags = [
    "--idp-issuer",
    hosted.origin,
    "--ca",
    "ca.pem",
    "--tls-cert",
    "cert.pem",
    "--tls-key",
    "key.pem",
    "--count",
    "1",
  ];
  const { endpoint, send, jwt, ended } = await waiting(flags, {
    "ca.pem": ca,
    "cert.pem": tls.cert,
    "key.pem": tls.key,
  });
  await send(await jwt({ issuer: hosted.origin }));
  const { code, report } = await ended;
  expect([code, endpoint.slice(0, 6), resultFor(report, id("jwt-usual-key")).status]).toEqual([0, "https:", "pass"]);
  expect(["jwt-jti", "jwt-sub"].map((name) => resultFor(report, id(name)).missing)).toEqual([
    "--count",
    "--idp-client-id",
  ]);
});

test("without the IdP's keys, a JWT is never conformant", async () => {
  const { send, jwt, ended } = await waiting(["--count", "1"]);
  await send(await jwt());
  const { code, output, report } = await ended;
  expect(output).toMatch(/^No JWT can be verified.*\nListening/);
  expect([code, idsWith(report, "blocked")]).toEqual([3, [id("jwt-signature"), id("jwt-iss")]]);
});

test.each([
  ["Bearer s3cret-of-the-tool", 0],
  ["Bearer something-else", 1],
])("against --token-file, %s gives exit %i", async (authorization, expected) => {
  const flags = ["--draft", "revocation=03", "--token-file", "token", "--count", "1"];
  const { send, ended } = await waiting(flags, { token: "s3cret-of-the-tool\r\n" });
  await send(authorization);
  const { code, output, report } = await ended;
  expect(code).toBe(expected);
  expect(output + JSON.stringify(report)).not.toContain("s3cret");
});

test("Ctrl-C ends the wait, and what came is judged", async () => {
  const { child, send, jwt, ended } = await waiting([...KNOWN, "--count", "5"]);
  await send(await jwt());
  child.kill("SIGINT");
  const { code, report } = await ended;
  expect([code, resultFor(report, id("jwt-aud")).status]).toEqual([0, "pass"]);
});

test.each(["a deadline", "Ctrl-C"])("with no request, %s gives a report and exit 3", async (how) => {
  const { child, ended } = await waiting(how === "Ctrl-C" ? KNOWN : [...KNOWN, "--deadline", "1"]);
  if (how === "Ctrl-C") child.kill("SIGINT");
  const { code, output, report } = await ended;
  expect([code, report.summary.pass]).toEqual([3, 0]);
  expect(output).toContain("No request came");
});
