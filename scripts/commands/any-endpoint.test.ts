import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { decodeJwt } from "../../protocol/jwt.ts";
import { temporaryFolder } from "../../reports/testing/folder.ts";
import { rawServer, sendJson } from "../../suites/harness/testing/servers.ts";
import { cli, ROOT, reportIn, verdictsOf } from "../init/testing/processes.ts";
import { workspace } from "../init/testing/reference.ts";
import { serving } from "../testing/serving.ts";

test("the URL of a status list is judged, and init asks only for its key", async () => {
  const { folder, reference } = await workspace({ http: true });
  const list = `${reference.issuer}/status-lists/1`;
  await cli(folder, ["run", list]);
  expect(reportIn(folder).results.find(({ id }) => id === "status-list/jwt/compression").status).toBe("pass");
  expect((await cli(folder, ["init", list, "--write-config", "list.jsonc"])).output).toContain(
    "Then set STATUS_LIST_KEYS in",
  );
  expect(existsSync(join(folder, "idp.jwk.json"))).toBe(false);
  await cli(folder, ["run", "--config", "list.jsonc"], { STATUS_LIST_KEYS: `${reference.issuer}/jwks` });
  expect(verdictsOf(reportIn(folder))["status-list"]).toBe("conformant");
});

test("a bare token endpoint gets a subject issuer, RFC 9068 tokens, and the cure where it refuses them", async () => {
  const { origin, seen } = await rawServer((response, { method }) =>
    method === "POST" ? sendJson(response, { error: "invalid_request" }, 400) : sendJson(response, {}, 404),
  );
  const [folder, endpoint] = [temporaryFolder(), `${origin}/token`];
  expect(await cli(folder, ["run", endpoint])).toEqual({
    code: 2,
    output: expect.stringContaining(`init ${endpoint}`),
  });
  expect((await cli(folder, ["init", endpoint])).output).not.toMatch(/users|client/);
  const variables = { TXN_TOKEN_KEYS: `${origin}/jwks`, WORKLOAD_SECRET: "a-long-secret" };
  const { output } = await cli(folder, ["run", "--config", "target.jsonc", "--only", "txn-token/token/*"], variables);
  expect(output).toContain("Set txnToken.subjectIssuer.claims");
  const { header, claims } = decodeJwt(new URLSearchParams(seen.at(-1).body).get("subject_token"));
  expect([header.typ, claims.aud]).toEqual(["at+jwt", endpoint]);
  expect(Object.keys(claims)).toEqual(expect.arrayContaining(["iss", "exp", "sub", "client_id", "iat", "jti"]));
});

test.each([undefined, "keys.json"])("idp makes its key, where the file names %s", async (key) => {
  const spare = await rawServer(() => undefined);
  spare.stop();
  const folder = temporaryFolder();
  writeFileSync(join(folder, "idp.json"), JSON.stringify({ idp: { issuer: spare.origin, listen: spare.port, key } }));
  const child = spawn(process.execPath, [join(ROOT, "dist/scripts/cli.js"), "idp", "--config", "idp.json"], {
    cwd: folder,
  });
  onTestFinished(() => void child.kill());
  expect(String(await once(child.stdout, "data"))).toContain("is ready");
  const { kid } = JSON.parse(readFileSync(join(folder, key ?? "idp.jwk.json"), "utf8"));
  expect((await (await fetch(`${spare.origin}/jwks`)).json()).keys[0].kid).toBe(kid);
});

test("serve takes clients of your own", async () => {
  const folder = temporaryFolder();
  writeFileSync(join(folder, "own.yaml"), "clients:\n  - { id: shop, secret: shop-secret, scope: orders }\n");
  const { output, stop } = await serving(folder, "--http", "--add", "own.yaml");
  onTestFinished(stop);
  const body = new URLSearchParams({
    grant_type: "client_credentials",
    client_id: "shop",
    client_secret: "shop-secret",
    scope: "orders",
  });
  expect((await fetch(`${/^Issuer +(\S+)/m.exec(output)[1]}/token`, { method: "POST", body })).status).toBe(200);
  writeFileSync(join(folder, "own.yaml"), "clients:\n  - { id: shop, redirectUri: x }\n");
  expect(await cli(folder, ["serve", "--add", "own.yaml"])).toEqual({
    code: 2,
    output: expect.stringContaining('"redirectUris"'),
  });
});
