import { execFile } from "node:child_process";
import { readdirSync } from "node:fs";
import { createServer } from "node:http";
import { text } from "node:stream/consumers";
import { promisify } from "node:util";
import { afterAll, expect, test } from "vitest";
import { curlOf } from "./curl.ts";
import { temporaryFolder } from "./testing/folder.ts";
import { EXCHANGE } from "./testing/sample.ts";

const server = createServer(async (request, response) => {
  const { method, url, headers } = request;
  response.end(JSON.stringify({ method, url, headers, body: await text(request) }));
});
await new Promise((listening) => server.listen(0, "127.0.0.1", listening));
afterAll(() => void server.close());
const origin = `http://127.0.0.1:${server.address().port}`;

/** What the server got. The shell must have left its folder empty. */
async function received(request, variables = {}) {
  const cwd = temporaryFolder();
  const { command } = curlOf({ ...EXCHANGE, request: { method: "POST", url: origin, headers: {}, ...request } });
  const env = { PATH: process.env.PATH, HOME: cwd, PRIVATE: "kept", ...variables };
  const { stdout } = await promisify(execFile)("bash", ["-c", command], { cwd, env });
  expect(readdirSync(cwd)).toEqual([]);
  return JSON.parse(stdout.slice(stdout.indexOf("\r\n\r\n")));
}

test.each([
  "'; touch made; echo '",
  '"$(touch made)" `touch made` $PRIVATE ${PRIVATE}',
  "@/etc/hostname",
  "-o made",
  "a\\' b\\\\ !! * {a,b} [1-2] é",
])("%s stays text in a header, a body and a query", async (hostile) => {
  const query = `/?q=${hostile.replace(/[ é]/g, "+")}`;
  const got = await received({ url: origin + query, headers: { "x-echo": hostile.replace("é", "") }, body: hostile });
  expect(got).toMatchObject({ url: query, body: hostile, headers: { "x-echo": hostile.replace("é", "").trim() } });
});

test("a line break adds no header and no command, and a header's name reads no file", async () => {
  const headers = { "x-one": "a\r\nx-two: b\ntouch made", "@/etc/hostname": "", "x-empty": "" };
  const got = await received({ headers, body: "a\ntouch made\n" });
  expect(got.body).toBe("a\ntouch made\n");
  expect(Object.keys(got.headers).filter((name) => name.startsWith("x-"))).toEqual(["x-one", "x-empty"]);
  expect(got.headers["content-type"]).toBeUndefined();
});

test("secrets come from variables, and the target cannot choose one of the user's", async () => {
  const request = { headers: { authorization: "Bearer [JWT 7]" }, body: "refresh_token=[redacted]&PRIVATE=[redacted]" };
  const got = await received(request, { OAUTH_JWT_7: "a b", OAUTH_REFRESH_TOKEN: "r$1" });
  expect(got).toMatchObject({ headers: { authorization: "Bearer a b" }, body: "refresh_token=r$1&PRIVATE=" });
  expect(
    curlOf({ ...EXCHANGE, request: { ...EXCHANGE.request, ...request } }).variables.map(({ name }) => name),
  ).toEqual(["OAUTH_JWT_7", "OAUTH_REFRESH_TOKEN", "OAUTH_PRIVATE"]);
});

test.each([{ url: "file:///etc/hostname" }, { url: "program:status-verifier" }, { method: "GET; touch made" }])(
  "there is no command for %o",
  (request) => {
    expect(curlOf({ ...EXCHANGE, request: { ...EXCHANGE.request, ...request } })).toBeUndefined();
  },
);
