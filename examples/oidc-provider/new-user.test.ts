import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import Provider from "oidc-provider";
import { expect, test } from "vitest";
import { loopbackIdentity, mockCa } from "../../mocks/net/mock-ca.ts";
import { temporaryFolder } from "../../reports/testing/folder.ts";
import { cli, reportIn, turnOn, verdictsOf } from "../../scripts/init/testing/processes.ts";
import { troubles } from "../../suites/testing/runs.ts";
import { createProvider } from "./provider.mjs";
import { reserveIssuer } from "./testing/serve.ts";

const SECRETS = {
  CLIENT_SECRET: "a secret: 100% +safe",
  USER1_PASSWORD: "first-password",
  USER2_PASSWORD: "second-password",
};
const ENVIRONMENT = { CLIENT_ID: "app", ...SECRETS };
const LACKING = { "status-list": "unsupported", "txn-token": "unsupported", discovery: "unsupported" };

/** Runs init, and gives the words of the command that it says to run next. */
async function init(folder, ...words) {
  const { code, output } = await cli(folder, ["init", ...words]);
  expect(code, output).toBe(0);
  return /^ {2}oauth-conformance (run .+)$/m.exec(output)[1].split(" ");
}

function edit(folder, change) {
  const path = join(folder, "target.jsonc");
  writeFileSync(path, change(readFileSync(path, "utf8")));
}

/** oidc-provider's login page has a field "login", which takes an account's id. */
function withLogins(text) {
  return text
    .replace('"username": "one@example.test"', '"login": "u1"')
    .replace('"username": "two@example.test"', '"login": "u2"');
}

test("oidc-provider as it comes has none of the drafts, and the report says so", async () => {
  const { issuer, serve } = await reserveIssuer();
  const client = { client_id: "app", client_secret: SECRETS.CLIENT_SECRET, redirect_uris: ["http://127.0.0.1/cb"] };
  const provider = new Provider(issuer, {
    clients: [{ ...client, grant_types: ["authorization_code", "refresh_token"] }],
  });
  serve(provider);
  const folder = temporaryFolder();
  const run = await init(folder, issuer);

  expect(await cli(folder, run)).toMatchObject({ code: 0, output: expect.stringContaining("the issuer alone") });

  edit(folder, (text) => withLogins(turnOn(text, "client", "users", "idp")));
  const { code, output } = await cli(folder, run, ENVIRONMENT);
  expect(code, output).toBe(3);
  const report = reportIn(folder);
  expect(verdictsOf(report)).toEqual({ revocation: "unsupported", ...LACKING });
  expect(report.summary).toMatchObject({ pass: 0, fail: 0, warn: 0, blocked: 0 });
  expect(report.run).toMatchObject({ development: true, embedded: false, partial: false });
});

test("with Global Token Revocation added, over TLS, doing what init says ends in conformant", async () => {
  const { issuer, serve } = await reserveIssuer(await loopbackIdentity());
  const deploy = (idpKeys) => serve(createProvider({ issuer, clientSecret: SECRETS.CLIENT_SECRET, idpKeys }));
  deploy({ keys: [] });
  const folder = temporaryFolder();
  writeFileSync(join(folder, "ca.pem"), (await mockCa()).cert);
  const run = await init(folder, issuer, "--ca", "ca.pem");
  deploy(JSON.parse(readFileSync(join(folder, "idp.public.jwks.json"), "utf8")));
  edit(folder, (text) => text.replace('"settle": 10', '"settle": 0.25'));

  const unset = await cli(folder, run, { CLIENT_SECRET: "" });
  expect(unset).toMatchObject({ code: 2, output: expect.stringContaining("CLIENT_SECRET") });

  // The file guesses "username". The run must name the page's real fields, and call nothing a failure.
  const guessed = await cli(folder, run, ENVIRONMENT);
  expect(guessed.code, guessed.output).toBe(3);
  expect(guessed.output).toMatch(/fields? login/);

  edit(folder, withLogins);
  const { code, output } = await cli(folder, run, ENVIRONMENT);
  expect(code, output).toBe(0);
  const report = reportIn(folder);
  expect(verdictsOf(report)).toEqual({ revocation: "conformant", ...LACKING });
  expect(troubles(report)).toEqual([]);
  expect(report.run.development).toBe(false);
  for (const secret of Object.values(SECRETS)) expect(JSON.stringify(report) + output).not.toContain(secret);
});
