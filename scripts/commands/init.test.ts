import { mkdirSync, readdirSync, readFileSync, rmSync, statSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { Ajv } from "ajv";
import { afterEach, describe, expect, onTestFinished, test, vi } from "vitest";
import { json } from "../../mocks/net/handler.ts";
import { listen } from "../../mocks/net/listen.ts";
import { loopbackIdentity, mockCa } from "../../mocks/net/mock-ca.ts";
import { InputError } from "../../protocol/errors.ts";
import { generateSigningKey, parseVerificationKeys, privateJwk, thumbprint } from "../../protocol/keys.ts";
import { parseSavedJson } from "../../protocol/saved-json.ts";
import { temporaryFolder } from "../../reports/testing/folder.ts";
import { ACTS_ON_A_LOG, outputOf } from "../../reports/testing/output.ts";
import { loadTarget } from "../../suites/jobs/load-target.ts";
import { turnOn } from "../init/testing/processes.ts";
import { init } from "./init.ts";

const REVOCATION = { global_token_revocation_endpoint: "https://as.example.test/revoke" };

async function issuerWith(metadata, tls?) {
  const server = await listen(() => (metadata ? json({ issuer: server.origin, ...metadata }) : json({}, 404)), { tls });
  onTestFinished(server.close);
  return server.origin;
}

async function initialised(issuer, { folder = temporaryFolder(), name = "target.jsonc", ca = undefined } = {}) {
  const config = join(folder, name);
  const { out } = await outputOf(() => init(issuer, { writeConfig: config, ca }));
  const text = readFileSync(config, "utf8");
  return { folder, config, out, text, value: parseSavedJson(text).value };
}

function contentsOf(folder) {
  return Object.fromEntries(readdirSync(folder).map((name) => [name, readFileSync(join(folder, name), "utf8")]));
}

afterEach(() => void vi.unstubAllEnvs());

describe("the target file", () => {
  test("loads as it is, with no variable set, where no draft is advertised", async () => {
    const issuer = await issuerWith({});
    const { config, out } = await initialised(issuer);
    expect(Object.keys((await loadTarget({ config })).settings)).toEqual(["$schema", "name", "issuer", "http"]);
    expect(out).toContain("no draft is tested");
  });

  test("needs exactly the variables that init names, and the key that it made", async () => {
    const { config, out, folder } = await initialised(await issuerWith(REVOCATION));
    const names = /Then set (.+) in the environment/.exec(out)[1].split(", ");
    expect(names).toEqual(["CLIENT_ID", "CLIENT_SECRET", "USER1_PASSWORD", "USER2_PASSWORD"]);
    for (const name of names) vi.stubEnv(name, `value of ${name}`);

    const { settings } = await loadTarget({ config });
    expect(settings.client.secret).toBe("value of CLIENT_SECRET");
    const published = readFileSync(join(folder, "idp.public.jwks.json"), "utf8");
    expect(thumbprint(parseVerificationKeys(published)[0].key)).toBe(thumbprint(settings.idp.key.key));
    expect(JSON.parse(published).keys[0]).not.toHaveProperty("d");
    expect(statSync(join(folder, "idp.jwk.json")).mode & 0o077).toBe(0);
    expect(readFileSync(join(folder, "idp.jwk.json"), "utf8")).toMatch(/^\S+\n$/);
    for (const told of [settings.client.redirectUri, settings.idp.issuer, settings.idp.clientId])
      expect(out).toContain(told);
    expect(out).not.toContain(privateJwk(settings.idp.key).d);
  });

  test("loads, and fits its $schema, with every commented part turned on", async () => {
    const { config, text, folder, out } = await initialised(await issuerWith(undefined));
    expect(out).toContain("publishes no metadata");
    const parts = ["endpoints", "client", "users", "idp", "revocation", "statusList", "txnToken", "discovery"];
    writeFileSync(config, turnOn(text, ...parts));
    for (const [, name] of text.matchAll(/\$\{(\w+)\}/g)) vi.stubEnv(name, name);
    expect(Object.keys((await loadTarget({ config })).settings)).toEqual(expect.arrayContaining(parts));

    const { value } = parseSavedJson(readFileSync(config, "utf8"));
    const fits = new Ajv({ allowUnionTypes: true }).compile(
      JSON.parse(readFileSync(join(folder, value.$schema), "utf8")),
    );
    expect(fits(value)).toBe(true);
    expect(fits({ ...value, isuer: "" })).toBe(false);
  });

  test("refers to the schema of a copy that the project has installed", async () => {
    const folder = temporaryFolder();
    const installed = join(folder, "node_modules/oauth-conformance/schemas/target.schema.json");
    mkdirSync(dirname(installed), { recursive: true });
    writeFileSync(installed, "{}");
    const { value } = await initialised(await issuerWith({}), { folder, name: "test/oauth/target.json" });
    expect(join(folder, "test/oauth", value.$schema)).toBe(installed);
    expect(readdirSync(join(folder, "test/oauth"))).not.toContain("target.schema.json");
  });

  test.each([
    [{ token_endpoint_auth_methods_supported: ["private_key_jwt"] }, { client: { key: "${CLIENT_KEY}" } }],
    [{ token_endpoint_auth_methods_supported: ["tls_client_auth"] }, { client: { cert: "${CLIENT_CERT}" } }],
    [{ token_endpoint_auth_methods_supported: 7 }, { client: { secret: "${CLIENT_SECRET}" } }],
    [{ scopes_supported: ["admin", "openid"] }, { client: { scope: "openid" } }],
    [
      { global_token_revocation_endpoint_auth_methods_supported: ["Bearer"] },
      { revocation: { auth: { method: "bearer" } } },
    ],
    [
      { global_token_revocation_endpoint: "https://as.example.test/{connectionName}" },
      { revocation: { endpoint: "${REVOCATION_ENDPOINT}" } },
    ],
  ])("follows the metadata %j", async (metadata, expected) => {
    expect((await initialised(await issuerWith({ ...REVOCATION, ...metadata }))).value).toMatchObject(expected);
  });

  test("takes no setting and no variable from a server's text", async () => {
    const resources = ["https://api.example.test/${PRIVATE}", 'https://api.example.test/"]},"hooks":{\u001b[2J\u202e'];
    const { config, text, out, value } = await initialised(await issuerWith({ protected_resources: resources }));
    expect(value).not.toHaveProperty("discovery");
    expect(text + out).not.toMatch(ACTS_ON_A_LOG);
    expect(out).not.toContain("PRIVATE");
    for (const name of ["PRIVATE", "CLIENT_ID", "CLIENT_SECRET", "USER1_PASSWORD", "USER2_PASSWORD"])
      vi.stubEnv(name, "leaked");
    writeFileSync(config, turnOn(text, "discovery"));
    expect((await loadTarget({ config })).settings.discovery.resources).toEqual(resources);
  });
});

test("a private CA is refused without --ca, and with it is kept in the file", async () => {
  const issuer = await issuerWith({}, await loopbackIdentity());
  const folder = temporaryFolder();
  await expect(initialised(issuer, { folder })).rejects.toThrow(/--ca/);
  const ca = join(folder, "ca.pem");
  writeFileSync(ca, (await mockCa()).cert);
  const { config, value } = await initialised(issuer, { folder, name: "staging/target.jsonc", ca });
  expect(value.http.ca).toBe("../ca.pem");
  expect((await loadTarget({ config })).settings.http.ca).toContain("BEGIN CERTIFICATE");
});

describe("it overwrites nothing", () => {
  test("a second init is refused, and one for a second target keeps the key", async () => {
    const issuer = await issuerWith({});
    const { folder } = await initialised(issuer);
    const before = contentsOf(folder);
    await expect(initialised(issuer, { folder })).rejects.toThrow(/exists, and `init` overwrites nothing/);
    expect((await initialised(issuer, { folder, name: "second.jsonc" })).out).toContain("Kept idp.jwk.json");
    expect(contentsOf(folder)).toEqual({ ...before, "second.jsonc": before["target.jsonc"] });
  });

  test("a public key that is not the private key's is refused", async () => {
    const issuer = await issuerWith({});
    const { folder, config } = await initialised(issuer);
    rmSync(config);
    writeFileSync(join(folder, "idp.jwk.json"), JSON.stringify(privateJwk(await generateSigningKey())));
    const before = contentsOf(folder);
    await expect(initialised(issuer, { folder })).rejects.toThrow(/without its private key/);
    expect(contentsOf(folder)).toEqual(before);
  });

  test("a link that leads nowhere is not written through", async () => {
    const folder = temporaryFolder();
    symlinkSync(join(folder, "elsewhere"), join(folder, "target.jsonc"));
    await expect(initialised(await issuerWith({}), { folder })).rejects.toThrow(/exists/);
    expect(readdirSync(folder)).toEqual(["target.jsonc"]);
  });
});

test.each([
  ["an issuer that is no URL", () => "as.example.test", "target.jsonc", /starting with https/],
  [
    "the metadata's URL",
    (issuer) => `${issuer}/.well-known/openid-configuration`,
    "target.jsonc",
    /Give the issuer: \S+\d$/,
  ],
  ["a query", (issuer) => `${issuer}?tenant=1`, "target.jsonc", /no query/],
  ["metadata of another issuer", (issuer) => `${issuer}/other`, "target.jsonc", /names the issuer/],
  ["a YAML name", (issuer) => issuer, "target.yaml", /\.jsonc or \.json/],
  ["the key's name", (issuer) => issuer, "idp.jwk.json", /for another file/],
])("%s is refused with its cure, and leaves no file", async (_, issuerFrom, name, message) => {
  const folder = temporaryFolder();
  const error = await initialised(issuerFrom(await issuerWith({})), { folder, name }).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toMatch(message);
  expect(readdirSync(folder)).toEqual([]);
});
