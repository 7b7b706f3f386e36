import { afterEach, expect, test, vi } from "vitest";
import { at, resultOfCheck } from "../testing/sample-suite.ts";
import { rawServer, sendJson } from "../testing/servers.ts";
import { Proxies } from "./proxies.ts";

afterEach(() => vi.unstubAllEnvs());

function setProxy(proxy, exceptions = "") {
  for (const [name, value] of Object.entries({
    http_proxy: proxy,
    https_proxy: proxy,
    no_proxy: "",
    NO_PROXY: exceptions,
  }))
    vi.stubEnv(name, value);
}

test.each([
  ["::1", "http://[::1]:8080", "http://[::2]"],
  ["[::1]:8080", "http://[::1]:8080", "http://[::1]:8081"],
  ["192.0.2.0/25", "https://192.0.2.127", "https://192.0.2.128"],
  ["2001:db8::/32, 192.0.2.0/99", "https://[2001:db8::7]", "https://192.0.2.1"],
  ["Example.test", "https://as.example.test", "https://myexample.test"],
  ["a.test *.example.test:443", "https://example.test", "http://example.test"],
])("NO_PROXY=%s leaves out %s, and not %s", (exceptions, direct, proxied) => {
  setProxy("proxy.example.test:3128", exceptions);
  expect([direct, proxied].map((url) => new Proxies().for(new URL(url)))).toEqual([
    undefined,
    "http://proxy.example.test:3128",
  ]);
});

test("plain http goes to the proxy as a request, with no CONNECT", async () => {
  const [proxy, server] = [await rawServer((response) => sendJson(response, {})), await rawServer(() => undefined)];
  setProxy(proxy.origin.replace("//", "//ci:pw@"));
  await resultOfCheck(at(server.origin), async ({ http }) => (await http.get(`${server.origin}/a?b`)).summary);
  expect([server.seen, proxy.seen.at(-1)]).toMatchObject([
    [],
    {
      url: `${server.origin}/a?b`,
      headers: { host: `127.0.0.1:${server.port}`, "proxy-authorization": `Basic ${btoa("ci:pw")}` },
    },
  ]);
});
