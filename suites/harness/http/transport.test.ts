import { connect } from "node:net";
import { brotliCompressSync, gzipSync } from "node:zlib";
import { afterEach, describe, expect, test, vi } from "vitest";
import { loopbackIdentity, mockCa } from "../../../mocks/net/mock-ca.ts";
import { saved } from "../../../reports/testing/folder.ts";
import { keysOf } from "../oauth/keys.ts";
import { requestToken } from "../oauth/token-requests.ts";
import { at, reportOf, resultOfCheck } from "../testing/sample-suite.ts";
import { rawServer, sendJson, sendRedirect } from "../testing/servers.ts";
import { isProxySet } from "./proxies.ts";

afterEach(() => vi.unstubAllEnvs());

const ca = (await mockCa()).cert;
const identity = await loopbackIdentity();
const empty = (response) => sendJson(response, {});
const get = (origin, http) => resultOfCheck(at(origin, http), async ({ http }) => (await http.get(origin)).summary);

/** An issuer, and another origin with its keys and a list behind a redirect. Both demand a client certificate. */
async function mutualTlsTarget() {
  const tls = { ...identity, ca, requestCert: true, rejectUnauthorized: true };
  const other = await rawServer((response) => sendJson(response, { keys: [] }), tls);
  const main = await rawServer((response, { url }) => {
    if (url === "/list") sendRedirect(response, `${other.origin}/list`);
    else sendJson(response, { issuer: main.origin, token_endpoint: `${main.origin}/token` });
  }, tls);
  const config = { issuer: main.origin, client: { id: "app" }, http: { ca, ...identity } };
  const run = () =>
    resultOfCheck(config, async (context) => {
      await requestToken(context, {});
      await keysOf(context, { url: `${other.origin}/jwks` });
      return (await context.http.get(`${main.origin}/list`)).summary;
    });
  return { main, other, run };
}

async function tunnellingProxy() {
  const proxy = await rawServer((response) => response.writeHead(405).end());
  const tunnels = [];
  proxy.server.on("connect", ({ url, headers }, socket) => {
    const port = Number(url.split(":")[1]);
    tunnels.push({ port, authorization: headers["proxy-authorization"] });
    const onward = connect(port, "127.0.0.1", () => socket.write("HTTP/1.1 200 OK\r\n\r\n"));
    socket
      .on("error", () => onward.destroy())
      .pipe(onward.on("error", () => socket.destroy()))
      .pipe(socket);
  });
  for (const name of ["https_proxy", "http_proxy", "HTTP_PROXY", "no_proxy", "NO_PROXY"]) vi.stubEnv(name, undefined);
  return { ...proxy, tunnels, ports: () => new Set(tunnels.map(({ port }) => port)) };
}

test("the CA and the client certificate apply to metadata, tokens, keys and lists", async () => {
  const { main, other, run } = await mutualTlsTarget();
  expect(await run()).toMatchObject({ status: "pass", message: "200" });
  expect([main.seen.length, other.seen.length]).toEqual([3, 2]);
});

describe("a proxy", () => {
  test("carries every request, with the CA and the client certificate", async () => {
    const [{ main, other, run }, proxy] = [await mutualTlsTarget(), await tunnellingProxy()];
    vi.stubEnv("HTTPS_PROXY", `http://ci:pw@127.0.0.1:${proxy.port}`);
    let connections = 0;
    for (const { server } of [main, other]) server.on("connection", () => connections++);
    expect((await run()).status).toBe("pass");
    expect(proxy.ports()).toEqual(new Set([main.port, other.port]));
    expect(proxy.tunnels).toHaveLength(connections);
    expect(proxy.tunnels[0].authorization).toBe(`Basic ${btoa("ci:pw")}`);
  });

  test("is left out for what NO_PROXY names", async () => {
    const [{ main, other, run }, proxy] = [await mutualTlsTarget(), await tunnellingProxy()];
    vi.stubEnv("HTTPS_PROXY", proxy.origin);
    vi.stubEnv("NO_PROXY", `example.test, 127.0.0.1:${main.port}`);
    expect((await run()).status).toBe("pass");
    expect(proxy.ports()).toEqual(new Set([other.port]));
  });

  test("may be written without a scheme, beside an empty variable", async () => {
    const [{ origin, port }, proxy] = [await rawServer(empty, identity), await tunnellingProxy()];
    vi.stubEnv("https_proxy", "");
    vi.stubEnv("HTTPS_PROXY", `127.0.0.1:${proxy.port}`);
    expect((await get(origin, { ca })).status).toBe("pass");
    expect(proxy.ports()).toEqual(new Set([port]));
  });

  test("for http alone also carries https, and counts as set", async () => {
    const [{ origin, port }, proxy] = [await rawServer(empty, identity), await tunnellingProxy()];
    for (const name of ["https_proxy", "HTTPS_PROXY", "http_proxy", "HTTP_PROXY"]) vi.stubEnv(name, "");
    expect(isProxySet()).toBe(false);
    vi.stubEnv("HTTP_PROXY", proxy.origin);
    expect((await get(origin, { ca })).status).toBe("pass");
    expect([isProxySet(), proxy.ports()]).toEqual([true, new Set([port])]);
  });

  test("does not hide a TLS error", async () => {
    const [{ origin }, proxy] = [await rawServer(empty, identity), await tunnellingProxy()];
    vi.stubEnv("HTTPS_PROXY", proxy.origin);
    expect((await get(origin)).message).toMatch(/^TLS error/);
  });

  test("that refuses is named", async () => {
    const [{ origin }, proxy] = [await rawServer(empty, identity), await tunnellingProxy()];
    proxy.server.removeAllListeners("connect").on("connect", (_, socket) => socket.end("HTTP/1.1 407 No\r\n\r\n"));
    vi.stubEnv("HTTPS_PROXY", proxy.origin);
    expect((await get(origin, { ca })).message).toMatch(/407.*HTTPS_PROXY/);
  });

  test("that is no URL stops the run, and its password is not shown", async () => {
    const { origin } = await rawServer(empty);
    vi.stubEnv("https_proxy", "http://ci:hunter22@[");
    const error = await get(origin).catch((thrown) => thrown);
    expect(error).toMatchObject({ name: "InputError", message: expect.stringContaining("HTTPS_PROXY") });
    expect(error.message).not.toContain("hunter22");
  });
});

test("a CA of the target file is trusted beside those of NODE_EXTRA_CA_CERTS, and only for that target", async () => {
  const stranger = await mockCa("stranger");
  const servers = [await rawServer(empty, identity), await rawServer(empty, await stranger.issue("127.0.0.1"))];
  vi.stubEnv("NODE_EXTRA_CA_CERTS", saved(stranger.cert));
  for (const { origin } of servers) expect((await get(origin, { ca })).message).toBe("200");
  expect((await get(servers[0].origin)).message).toMatch(/^TLS error/);
});

describe("a TLS error is reported as one", () => {
  test("for an unknown CA, whatever NODE_TLS_REJECT_UNAUTHORIZED says", async () => {
    const { origin, seen } = await rawServer(empty, identity);
    vi.stubEnv("NODE_TLS_REJECT_UNAUTHORIZED", "0");
    expect((await get(origin, { ca: (await mockCa("stranger")).cert })).message).toMatch(/^TLS error.*--ca/);
    expect(seen).toEqual([]);
  });

  test("for a certificate of another host", async () => {
    const { origin } = await rawServer(empty, await (await mockCa()).issue("as.example.test"));
    expect((await get(origin, { ca })).message).toMatch(/^TLS error.*for this host name/);
  });

  test("for a port that speaks plain http", async () => {
    const { port } = await rawServer(empty);
    expect((await get(`https://127.0.0.1:${port}`)).message).toMatch(/^TLS error.*speaks TLS/);
  });

  test("for a client certificate that is missing", async () => {
    const { origin } = await rawServer(empty, { ...identity, ca, requestCert: true, maxVersion: "TLSv1.2" });
    expect((await get(origin, { ca })).message).toMatch(/^TLS error.*client certificate/);
  });

  test("and at the issuer it keeps the run from starting", async () => {
    const { origin } = await rawServer(empty, identity);
    await expect(reportOf({ issuer: origin }, [])).rejects.toMatchObject({
      name: "InputError",
      message: expect.stringMatching(/^TLS error/),
    });
  });
});

test("several content codings are undone, the last one first", async () => {
  const { origin } = await rawServer((response) =>
    response.writeHead(200, { "content-encoding": "gzip, br" }).end(brotliCompressSync(gzipSync("plain"))),
  );
  expect((await resultOfCheck(at(origin), async ({ http }) => (await http.get(origin)).text)).message).toBe("plain");
});

test("an event stream that stays open has answered: a GET with its headers, and a POST with its first event", async () => {
  const { origin } = await rawServer((response, { method }) => {
    response.writeHead(200, { "content-type": "text/event-stream" }).write(": open\n\n");
    if (method === "POST") setImmediate(() => response.write("event: message\ndata: {}\n\n"));
  });
  const { message } = await resultOfCheck(
    at(origin),
    async ({ http }) => `${(await http.get(origin)).status} ${(await http.send({ url: origin, json: {} })).text}`,
  );
  expect(message).toMatch(/^200 .*data: \{\}/s);
});
