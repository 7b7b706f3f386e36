import { afterAll, expect, onTestFinished, test } from "vitest";
import { isLocked } from "./guard.ts";
import { servedPage } from "./testing/page.ts";

const open = await servedPage({ http: true });
afterAll(open.close);

const PUBLIC_URL = "https://mock.example.test";
const ACTIONS = [
  ["run", { flow: "status-list" }],
  ["inspect", { token: "a.b.c" }],
];

function secretsOf({ deployment: { directory }, controls }) {
  const secrets = [...directory.clients.values()].flatMap(({ secret }) => secret ?? []);
  return [directory.password, controls["set-status"].split("/").at(-2), ...secrets];
}
const shownIn = (text, served) => secretsOf(served).filter((secret) => text.includes(secret));

test("on loopback the page shows the secrets, and cannot be framed, cached or read by another origin", async () => {
  const { status, headers, text } = await open.call("/", { headers: { origin: "https://other.example.test" } });
  expect(status).toBe(200);
  expect(shownIn(text, open)).toEqual(expect.arrayContaining(secretsOf(open).slice(0, 3)));
  expect(headers).toMatchObject({ "content-security-policy": "frame-ancestors 'none'", "cache-control": "no-store" });
  expect(headers).not.toHaveProperty("access-control-allow-origin");
});

test.each([
  ["127.0.0.1", false],
  ["127.1.2.3", false],
  ["::1", false],
  ["localhost", false],
  ["0.0.0.0", true],
  ["::", true],
  ["0", true],
  ["", true],
  ["192.0.2.1", true],
  ["127.0.0.1.example.test", true],
])("listening on %j, locked is %s unless it is exposed", (host, locked) => {
  const request = new Request(open.origin);
  expect([false, true].map((isExposed) => isLocked({ host, isExposed }, request))).toEqual([locked, false]);
});

test("with a public URL it shows no secret and runs nothing", async () => {
  const served = await servedPage({ http: true, publicUrl: PUBLIC_URL });
  onTestFinished(served.close);
  for (const headers of [{}, { host: "mock.example.test" }]) {
    const { status, text } = await served.call("/", { headers });
    expect([status, shownIn(text, served)]).toEqual([200, []]);
    expect(text).toMatch(/--expose-page.*\$APP_SECRET/s);
    expect(text).not.toMatch(/<form|eyJ/);
  }
  for (const [action, input] of ACTIONS) expect((await served.post(action, input)).status).toBe(403);
});

test("the flag opens it to the public URL's origin", async () => {
  const served = await servedPage({ http: true, publicUrl: PUBLIC_URL, isExposed: true });
  onTestFinished(served.close);
  const headers = { host: "mock.example.test", origin: PUBLIC_URL, "x-forwarded-for": "192.0.2.1" };
  expect((await served.call("/", { headers })).text).toContain(served.deployment.directory.password);
  const { text: token } = await served.call("/status-lists/1");
  expect((await served.post("inspect", { token }, headers)).status).toBe(200);
  expect((await served.post("inspect", { token }, { ...headers, origin: "https://other.example.test" })).status).toBe(
    403,
  );
});

test("through a proxy that `serve` was not told of, it is locked", async () => {
  const headers = { "x-forwarded-for": "192.0.2.1" };
  expect(shownIn((await open.call("/", { headers })).text, open)).toEqual([]);
  expect((await open.post("run", { flow: "status-list" }, headers)).status).toBe(403);
});

test.each(["/", "/front-page"])("%s is refused under another site's name, and as its subresource", async (path) => {
  const embedded = { "sec-fetch-site": "cross-site", "sec-fetch-dest": "iframe" };
  for (const headers of [{ host: "other.example.test" }, { host: "localhost.example.test" }, embedded]) {
    const { status, text } = await open.call(path, { headers });
    expect([status, shownIn(text, open)]).toEqual([403, []]);
  }
  for (const headers of [{ host: "localhost:9" }, { ...embedded, "sec-fetch-dest": "document" }]) {
    expect((await open.call(path, { headers })).status).toBe(200);
  }
});

test.each([
  [{ origin: "https://other.example.test" }, 403],
  [{ origin: "http://127.0.0.1:9" }, 403],
  [{ origin: "null" }, 403],
  [{ origin: undefined }, 403],
  [{ "sec-fetch-site": "cross-site" }, 403],
  [{ "sec-fetch-site": "same-site", "sec-fetch-dest": "document" }, 403],
  [{ host: "other.example.test", origin: "http://other.example.test" }, 403],
  [{ "content-type": "text/plain" }, 415],
  [{ "content-type": "application/x-www-form-urlencoded" }, 415],
])("an action with %j is refused", async (headers, status) => {
  for (const [action, input] of ACTIONS) expect((await open.post(action, input, headers)).status).toBe(status);
});

test.each(["GET", "OPTIONS"])("an action does not take %s", async (method) => {
  const { status, headers } = await open.call("/front-page/run?flow=revocation", { method });
  expect([status, headers.allow, headers["access-control-allow-origin"]]).toEqual([405, "POST", undefined]);
});

test("every other request is still the reference's", async () => {
  expect((await open.call("/", { method: "POST" })).text).toBe('{"error":"not_found"}');
  expect((await open.call("/front-pages")).status).toBe(404);
});
