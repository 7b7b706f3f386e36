import { expect, test } from "vitest";
import { decodeJwt } from "../../../protocol/jwt.ts";
import { generateSigningKey, privateJwk } from "../../../protocol/keys.ts";
import { reportOf } from "../testing/sample-suite.ts";
import { rawServer, sendJson } from "../testing/servers.ts";
import { requestToken } from "./token-requests.ts";

const SECRET = { secret: "the-secret" };
const KEY = { key: privateJwk(await generateSigningKey()) };

/** Six checks at once, at a token endpoint that gives its complaint or a token. */
async function runAt(complaint, credential) {
  const server = await rawServer((response, { url, headers, body }) => {
    if (url !== "/token")
      return sendJson(response, { issuer: server.origin, token_endpoint: `${server.origin}/token` });
    const error_description = complaint(Object.fromEntries(new URLSearchParams(body)), headers);
    if (error_description) sendJson(response, { error: "invalid_client", error_description }, 401);
    else sendJson(response, { access_token: "the-token" });
  });
  const checks = Array.from(
    { length: 6 },
    () => async (context) => (await requestToken(context, { grant_type: "client_credentials" })).summary,
  );
  const report = await reportOf({ issuer: server.origin, client: { id: "app", ...credential } }, checks);
  return { ...report, sent: server.seen.filter(({ url }) => url === "/token").length };
}

test.each([
  [
    "client_id beside HTTP Basic",
    SECRET,
    (form, { authorization }) => !(form.client_id && authorization) && "Missing client_id",
  ],
  ["the secret in the form", SECRET, (form, { authorization }) => (!form.client_secret || authorization) && "Who?"],
  [
    "the token endpoint as aud",
    KEY,
    (form) => !decodeJwt(form.client_assertion).claims.aud.endsWith("/token") && "Bad aud",
  ],
])("a server that wants %s refuses only once", async (_, credential, complaint) => {
  const { results, sent } = await runAt(complaint, credential);
  expect([results.map(({ message }) => message), sent]).toEqual([Array(6).fill("200"), 7]);
});

test("a wrong secret stays within the budget, and the server's words are given", async () => {
  const { results, sent } = await runAt(() => "No such secret", SECRET);
  expect([sent, results.at(-1).message]).toEqual([2, expect.stringContaining('"No such secret"')]);
});
