import { gzipSync } from "node:zlib";
import { expect, onTestFinished, test } from "vitest";
import { json, redirect } from "../../../mocks/net/handler.ts";
import { listen } from "../../../mocks/net/listen.ts";
import { loopbackIdentity, mockCa } from "../../../mocks/net/mock-ca.ts";
import { InputError } from "../../../protocol/errors.ts";
import { privateJwk, secretKey } from "../../../protocol/keys.ts";
import { MEDIA_TYPES } from "../../../protocol/status-list/revisions.ts";
import { saved } from "../../../reports/testing/folder.ts";
import { inspectToken } from "./inspect.ts";
import { findingOf, JWKS, listToken, referencedToken, troubles } from "./testing/tokens.ts";

/** Serves keys, and whatever `answer` makes of any other request. */
async function provider(answer, keys = JWKS) {
  const requests = [];
  const { origin, close } = await listen(
    (request) => {
      requests.push(request);
      return request.url.endsWith("/jwks") ? json(keys) : answer(request, url);
    },
    { tls: await loopbackIdentity() },
  );
  onTestFinished(close);
  const url = `${origin}/lists/1`;
  return { url, requests, options: { ca: saved((await mockCa()).cert), jwks: `${origin}/jwks`, index: 1 } };
}

const served = (body, format = "jwt", headers = {}) =>
  new Response(body, { headers: { "content-type": MEDIA_TYPES[format], ...headers } });
const sound = async (_, sub) => served(await listToken("jwt", { sub }));

test.each([
  ["as it should be", sound, []],
  [
    "in gzip, with a charset",
    async (_, sub) =>
      served(gzipSync(await listToken("jwt", { sub })), "jwt", {
        "content-encoding": "gzip",
        "content-type": `${MEDIA_TYPES.jwt}; charset=utf-8`,
      }),
    [],
  ],
  ["behind a redirect", (request, url) => (request.url === url ? redirect("/cdn/1") : sound(request, url)), []],
  [
    "only as a CWT",
    async ({ headers }, sub) =>
      headers.get("accept") === MEDIA_TYPES.cwt
        ? served(await listToken("cwt", { sub }), "cwt")
        : new Response(null, { status: 406 }),
    [],
  ],
  ["with another list's sub", async () => served(await listToken("jwt")), ["fail sub"]],
  [
    "in JSON",
    async (_, sub) => json({ token: await listToken("jwt", { sub }) }),
    ["fail content-type", "fail raw-body"],
  ],
  ["with a closing line feed", async (_, sub) => served(`${await listToken("jwt", { sub })}\n`), ["warn raw-body"]],
])("a list that is served %s", async (_, answer, expected) => {
  const { url, options } = await provider(answer);
  const inspection = await inspectToken(url, options);
  expect([inspection.status, troubles(inspection)]).toEqual([1, expected]);
  expect(findingOf(inspection, "signature").status).toBe("pass");
});

test("a past list is judged at the time that was asked for", async () => {
  const { url, options } = await provider(async (_, sub) =>
    served(await listToken("jwt", { sub, iat: 1e9, exp: 1.1e9 })),
  );
  expect(troubles(await inspectToken(`${url}?time=1050000000`, options))).toEqual([]);
  expect(troubles(await inspectToken(url, options))).toEqual(["fail not-expired"]);
});

test("the list of a referenced token is not fetched", async () => {
  const { url, requests, options } = await provider(sound);
  const token = await referencedToken("jwt", { status: { status_list: { idx: 1, uri: url } } });
  expect((await inspectToken(saved(token), { ca: options.ca })).uri).toBe(url);
  expect(requests).toEqual([]);
});

async function errorOf(inspection) {
  const error = await inspection.catch((thrown) => thrown);
  expect(error).toBeInstanceOf(InputError);
  return error.message;
}

test.each([
  ["404", () => new Response(null, { status: 404 }), /answered 404/],
  ["429", () => new Response(null, { status: 429 }), /answered 429\. Try again later\.$/],
  ["a web page", () => new Response("<html>"), /HTML/],
  ["a loop", () => redirect("/lists/1"), /may be a loop/],
  ["a dropped connection", () => Response.error(), /No answer/],
  ["silence", () => new Promise(() => undefined), /raise --timeout/, { timeout: 1, jwks: undefined }],
  ["an unknown CA", sound, /give it with --ca\./, { ca: undefined }],
])("%s is an input error", async (_, answer, message, more = {}) => {
  const { url, options } = await provider(answer);
  expect(await errorOf(inspectToken(url, { ...options, ...more }))).toMatch(message);
});

test("a secret from a URL verifies nothing", async () => {
  const { url, options } = await provider(sound, { keys: [privateJwk(secretKey("known to all who ask for it"))] });
  expect(await errorOf(inspectToken(url, options))).toContain("no public key");
});

test("a credential in the URL is not repeated", async () => {
  const { url, options } = await provider(() => new Response(null, { status: 403 }));
  expect(await errorOf(inspectToken(`${url}?access_token=hush-hush-hush`, options))).not.toContain("hush");
  expect(await errorOf(inspectToken(url.replace("//", "//me:hush@"), options))).not.toContain("hush");
});
