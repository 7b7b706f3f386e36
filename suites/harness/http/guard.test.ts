import { describe, expect, test } from "vitest";
import { loopbackIdentity, mockCa } from "../../../mocks/net/mock-ca.ts";
import { requestToken } from "../oauth/token-requests.ts";
import { at, resultOfCheck } from "../testing/sample-suite.ts";
import { rawServer, sendJson, sendRedirect } from "../testing/servers.ts";
import { Guard } from "./guard.ts";

describe("the address rule, with a table in place of DNS and no connection", () => {
  const DNS = {
    "as.example.test": ["203.0.113.1"],
    "cdn.example.test": ["203.0.113.2"],
    "mixed.example.test": ["203.0.113.3", "10.0.0.1"],
    "inner.example.test": ["10.0.0.2"],
  };
  const guardOf = (home, more = {}) =>
    new Guard({
      ...{ home, configured: home, allowPrivate: false, ...more },
      resolve: more.resolve ?? (async (name) => DNS[name].map((address) => ({ address, family: 4 }))),
    });
  const verdict = (guard, url, withCredentials = false) =>
    guard.allow(new URL(url), withCredentials).then(
      () => "admitted",
      ({ message }) => message,
    );
  const PUBLIC = ["https://as.example.test"];

  test.each([
    ["https://cdn.example.test", /^admitted/],
    ["https://mixed.example.test", /a private address.*http\.allowPrivate/],
    ["https://inner.example.test", /a private address/],
    ["http://localhost:8080", /a loopback address/],
    ["http://2130706433", /a loopback address/],
    ["http://0x7f.1", /a loopback address/],
    ["http://[::ffff:127.0.0.1]", /a loopback address/],
    ["http://[fe80::1]", /a link-local address/],
    ["file:///list", /not an http or https URL/],
  ])("a public target that points to %s", async (url, expected) => {
    expect(await verdict(guardOf(PUBLIC), url)).toMatch(expected);
  });

  test("one local part does not open the machine to a public target", async () => {
    const guard = guardOf([...PUBLIC, "http://127.0.0.1:1"]);
    expect(await verdict(guard, "http://127.0.0.1:1/api")).toBe("admitted");
    expect(await verdict(guard, "http://127.0.0.1:2")).toMatch(/a loopback address/);
  });

  test("the user may allow it, and a private target may lead to its own kind", async () => {
    expect(await verdict(guardOf(PUBLIC, { allowPrivate: true }), "https://inner.example.test")).toBe("admitted");
    expect(await verdict(guardOf(["https://inner.example.test"]), "https://10.0.0.3")).toBe("admitted");
  });

  test("a target with no URL may lead to loopback, and one whose name does not resolve here may not", async () => {
    expect(await verdict(guardOf([]), "http://127.0.0.1:2")).toBe("admitted");
    expect(await verdict(guardOf([]), "http://10.0.0.3")).toMatch(/a private address/);
    expect(await verdict(guardOf(["https://unknown.example.test"]), "http://127.0.0.1:2")).toMatch(
      /a loopback address/,
    );
  });

  test("metadata cannot lift the rule, nor vouch for plain http", async () => {
    const guard = guardOf(PUBLIC);
    for (const url of ["https://inner.example.test", "http://cdn.example.test"]) guard.trust(url, PUBLIC[0]);
    expect(await verdict(guard, "https://inner.example.test", true)).toMatch(/a private address/);
    expect(await verdict(guard, "http://cdn.example.test", true)).toMatch(/^Credentials were not sent/);
  });

  test("a connection gets the address that was judged, though the name has moved since", async () => {
    const answers = ["203.0.113.1", "203.0.113.2", "127.0.0.1"];
    const guard = guardOf(PUBLIC, { resolve: async () => [{ address: answers.shift(), family: 4 }] });
    await guard.allow(new URL("https://cdn.example.test"), false);
    const address = await new Promise((found) => guard.lookup("cdn.example.test", {}, (_, first) => found(first)));
    expect(address).toBe("203.0.113.2");
  });
});

describe("credentials", () => {
  const client = { id: "app", secret: "a-long-secret-1" };
  const empty = (response) => sendJson(response, {});
  const tokenRequest = async (context) => (await requestToken(context, {})).summary;

  test.each([
    { headers: { authorization: "Bearer abc" } },
    { headers: { cookie: "a=b" } },
    { headers: { "x-api-key": "abc" } },
    { form: { token: "abc" } },
    { confidential: true },
  ])("in %o stay away from an origin that nothing names", async (request) => {
    const [home, stranger] = [await rawServer(empty), await rawServer(empty)];
    const send = async ({ http }) => (await http.send({ url: stranger.origin, ...request })).summary;
    expect((await resultOfCheck(at(home.origin), send)).message).toMatch(/were not sent.*http\.trustedOrigins/);
    expect(stranger.seen).toEqual([]);
    expect((await resultOfCheck(at(home.origin, { trustedOrigins: [stranger.origin] }), send)).status).toBe("pass");
  });

  test.each([
    ["its own", "", 1],
    ["another", "/other", 0],
  ])("follow metadata that names %s issuer, or do not", async (_, suffix, requests) => {
    const tokens = await rawServer(empty);
    const { origin } = await rawServer((response) =>
      sendJson(response, { issuer: origin + suffix, token_endpoint: tokens.origin }),
    );
    await resultOfCheck({ issuer: origin, client }, tokenRequest);
    expect(tokens.seen).toHaveLength(requests);
  });

  test.each([302, 307, 308])("do not follow a %i, even to a trusted origin", async (status) => {
    const other = await rawServer(empty);
    const { origin } = await rawServer((response) => sendRedirect(response, other.origin, status));
    const config = { ...at(origin, { trustedOrigins: [other.origin] }), client };
    expect((await resultOfCheck(config, tokenRequest)).message).toBe(String(status));
    expect(other.seen).toEqual([]);

    const headers = { authorization: "Bearer abc", accept: "text/plain" };
    await resultOfCheck(config, async ({ http }) => (await http.get(origin, headers)).summary);
    expect(other.seen[0].headers).toMatchObject({ accept: "text/plain" });
    expect(other.seen[0].headers.authorization).toBeUndefined();
  });

  test("a redirect from https to http is not followed", async () => {
    const plain = await rawServer(empty);
    const { origin } = await rawServer((response) => sendRedirect(response, plain.origin), await loopbackIdentity());
    const config = at(origin, { ca: (await mockCa()).cert });
    const result = await resultOfCheck(config, async ({ http }) => (await http.get(origin)).summary);
    expect(result.message).toContain("from https to plain http");
    expect(plain.seen).toEqual([]);
  });
});
