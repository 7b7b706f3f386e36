import { readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { Pool } from "undici";
import { expect, onTestFinished, test } from "vitest";
import { STORE_LIMIT } from "../../mocks/net/expiring-map.ts";
import { nowInSeconds, signJwt } from "../../protocol/jwt.ts";
import { parseSigningKey } from "../../protocol/keys.ts";
import { JWT_BEARER_ASSERTION } from "../../protocol/oauth.ts";
import { saved } from "../../reports/testing/folder.ts";
import { rawServer } from "../../suites/harness/testing/servers.ts";
import { capped } from "../../suites/testing/capped.ts";

async function serving(words, heap) {
  const run = capped(["serve", "--write-config", "served.json", ...words], undefined, heap);
  await expect.poll(run.output, { timeout: 100_000 }).toContain("Ready.");
  const path = join(run.folder, "served.json");
  const addresses = /^Listening +(.*)/m.exec(run.output())[1].split(/ +/);
  return { ...run, path, addresses, target: JSON.parse(readFileSync(path, "utf8")) };
}

const metadataAt = async (address) => (await fetch(`http://${address}/.well-known/oauth-authorization-server`)).json();

test("listens on loopback, keeps its target file private, and ends on SIGTERM", async () => {
  const { addresses, target, path, child, ended, output } = await serving([]);
  expect(addresses.map((address) => address.split(":")[0])).toEqual(["127.0.0.1", "127.0.0.1"]);
  expect(target.issuer).toBe(`https://${addresses[0]}`);
  expect(statSync(path).mode & 0o077).toBe(0);
  expect(output()).not.toContain(target.client.secret);
  child.kill("SIGTERM");
  expect(await ended).toBe(0);
});

test("with a public URL, it names only that, whatever host it is called by", async () => {
  const { addresses, target } = await serving(["--http", "--public-url", "https://mock.example.test:8443/"]);
  const metadata = await metadataAt(addresses[0]);
  expect(metadata.issuer).toBe("https://mock.example.test:8443");
  expect(JSON.stringify([metadata, target])).not.toContain(addresses[0]);
});

test("goes on serving after it was given more to remember than its heap holds", { timeout: 300_000 }, async () => {
  const [heap, stateBytes, requests] = [144, 3000, 2.5 * STORE_LIMIT];
  expect(stateBytes * requests).toBeGreaterThan(heap * 1e6);
  const { target, addresses } = await serving(["--http"], heap);
  const query = new URLSearchParams({
    ...{ client_id: target.client.id, redirect_uri: target.client.redirectUri, response_type: "code" },
    ...{ code_challenge: "a".repeat(43), code_challenge_method: "S256", state: "s".repeat(stateBytes) },
  });
  const path = `${new URL((await metadataAt(addresses[0])).authorization_endpoint).pathname}?${query}`;
  const pool = new Pool(target.issuer, { connections: 2, pipelining: 25 });
  onTestFinished(() => pool.destroy());
  let begun = 0;
  const beginSignIns = async () => {
    for (let left = requests / 50; left > 0; left--) {
      const { statusCode, body } = await pool.request({ method: "GET", path, blocking: false });
      await body.dump();
      if (statusCode === 200) begun++;
    }
  };
  await Promise.all(Array.from({ length: 50 }, beginSignIns));
  expect(begun).toBe(requests);
});

const filler = "x".repeat(600_000);
const credentials = ({ client }) =>
  `grant_type=client_credentials&client_id=${client.id}&client_secret=${client.secret}`;

/** Each gives a URL and a form. V8 keeps a whole body alive for as long as a value cut from it is kept. */
const largeRequests = {
  "a sign-in at the IdP": ({ idp, users }, _, at) => {
    const { form } = users.find((user) => user.loginHint);
    const request = `redirect_uri=http://127.0.0.1/cb&nonce=${at}${filler}`;
    return [`${idp.issuer}/login`, new URLSearchParams({ ...form, request })];
  },
  "a jti": async ({ issuer, secondClient: { id, key } }, token, at) => {
    const claims = { iss: id, sub: id, aud: issuer, jti: `${at}${filler}`, exp: nowInSeconds() + 600 };
    const assertion = await signJwt(claims, parseSigningKey(JSON.stringify(key)));
    return [
      token,
      `grant_type=client_credentials&client_assertion_type=${JWT_BEARER_ASSERTION}&client_assertion=${assertion}`,
    ];
  },
  "a repeated scope": (target, token) => [token, `${credentials(target)}&scope=${"read+".repeat(120_000)}`],
  "a resource beside padding": (target, token) => [
    token,
    `${credentials(target)}&resource=${target.issuer}/orders&padding=${filler}`,
  ],
};

test.each(Object.entries(largeRequests))("large requests do not fill its heap: %s", async (what, make) => {
  const [heap, requests] = [64, 120];
  expect(filler.length * requests).toBeGreaterThan(heap * 2 ** 20);
  const { target, addresses } = await serving(["--http"], heap);
  const { token_endpoint } = await metadataAt(addresses[0]);
  const headers = { "content-type": "application/x-www-form-urlencoded" };
  for (let at = 0; at < requests; at++) {
    const [url, body] = await make(target, token_endpoint, at);
    const response = await fetch(url, { method: "POST", headers, body, redirect: "manual" });
    await response.arrayBuffer();
    expect(response.status).toBe(what === "a jti" ? 401 : url === token_endpoint ? 200 : 303);
  }
});

test.each([
  [async () => ["--port", String((await rawServer(() => undefined)).port)], /the port is in use/],
  [() => ["--public-url", "https://mock.example.test/path"], /origin with no path/],
  [() => ["--write-config", saved({ issuer: "https://as.example.test" })], /did not write/],
])("what keeps it from starting is named, case %#", async (words, cause) => {
  const { ended, output } = capped(["serve", "--http", ...(await words())]);
  expect(await ended).toBe(2);
  expect(output()).toMatch(cause);
});
