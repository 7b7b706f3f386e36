import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { temporaryFolder } from "../../../reports/testing/folder.ts";
import { ENDPOINT_FAILURES } from "../http/limits.ts";
import { isRunning, LINGERING } from "../testing/processes.ts";
import { reportOf, resultOfCheck } from "../testing/sample-suite.ts";
import { rawServer, sendHtml, sendJson } from "../testing/servers.ts";
import { callHook } from "./hooks.ts";

const node = (code, ...more) => [process.execPath, "-e", code, ...more];
const served = async (behave) => (await rawServer(behave)).origin;
const one = async (context) => JSON.stringify(await callHook(context, "setStatus", { status: 1 }));
const call = async (setStatus, timeout = 100) => resultOfCheck({ http: { timeout }, hooks: { setStatus } }, one);

test.each([
  ["a URL", () => served((response, { body }) => sendJson(response, JSON.parse(body)))],
  ["a command", () => node("process.stdin.pipe(process.stdout)")],
  ["a command that prints UTF-16", () => node(`process.stdout.write('\\ufeff{"status":1}\\r\\n', "utf16le")`)],
  ["a function", () => async (input) => input],
])("%s gets JSON and gives JSON", async (_, make) => {
  expect(await call(await make())).toMatchObject({ status: "pass", message: '{"status":1}' });
});

test("a command gets its arguments with no shell", async () => {
  const result = await call(node("console.log(JSON.stringify({ got: process.argv[1] }))", "$HOME; *"));
  expect(result.message).toBe('{"got":"$HOME; *"}');
});

test.each([
  ["prints text", () => node("console.log('Done!')"), /printed what is not valid JSON.*logs on stderr/],
  ["prints nothing", () => node(""), /printed nothing/],
  ["prints an array", () => node("console.log('[]')"), /not an object/],
  ["prints bytes", () => node("process.stdout.write(Buffer.from([200, 1, 255]))"), /not valid UTF-8/],
  ["prints for ever", () => node("setInterval(() => console.log('x'.repeat(1e5)))"), /limit of 1 MiB/],
  ["fails", () => node("console.log('{}'); console.error('No database'); process.exit(3)"), /exit code 3.*No database/],
  ["is below a file", () => [`${process.execPath}/hook`], /could not be started \(ENOTDIR\)/],
  ["is not there", () => ["./no-such-hook"], /could not be started \(ENOENT\)/],
  ["answers 500", () => served((response) => sendJson(response, {}, 500)), /answered 500/],
  ["answers HTML", () => served((response) => sendHtml(response, "<p>")), /not valid JSON/],
  ["throws", () => () => Promise.reject(new Error("No database")), /threw: No database/],
  ["returns text", () => () => "done", /must return an object/],
])("a hook that %s blocks the check", async (_, make, cause) => {
  const { status, message } = await call(await make());
  expect(status).toBe("blocked");
  expect(message).toMatch(cause);
  expect(message).toContain("hooks.setStatus");
});

describe.each([
  ["a URL", () => served(() => undefined)],
  ["a command", () => node("setInterval(() => {}, 1000)")],
  ["a function", () => () => new Promise(() => undefined)],
])("%s that hangs", (_, make) => {
  test("is timed out, and then no longer called", async () => {
    const config = { http: { timeout: 0.1, concurrency: 1 }, hooks: { setStatus: await make() } };
    const { results } = await reportOf(config, Array(ENDPOINT_FAILURES + 2).fill(one));
    for (const { message } of results) expect(message).toMatch(/time-out of 0\.1 s/);
    expect(results.filter(({ message }) => /^Not tried/.test(message))).toHaveLength(2);
  });

  test("does not hold up an interrupted run", async () => {
    const controller = new AbortController();
    const interrupted = (context) => {
      setImmediate(() => controller.abort());
      return one(context);
    };
    const config = { http: { timeout: 3600 }, hooks: { setStatus: await make() } };
    expect((await resultOfCheck(config, interrupted, controller)).message).toMatch(/interrupted/);
  });
});

test("a process that a command leaves behind is ended", async () => {
  const file = join(temporaryFolder(), "pids");
  expect((await call(node(`${LINGERING}; console.log("{}"); process.exit()`, file))).status).toBe("pass");
  await expect.poll(() => JSON.parse(readFileSync(file, "utf8")).filter(isRunning), { timeout: 60_000 }).toEqual([]);
});

test("what a hook gives out, and a secret that it logs, stay out of the report", async () => {
  const secret = "correct horse battery";
  const hooks = {
    signIn: () => ({ accessToken: "plain-access-token", cookie: "lang=en; sid=session-number-1" }),
    setStatus: node(`console.error("x ".repeat(720) + process.argv[1]); process.exit(1)`, secret),
  };
  const report = await reportOf({ client: { id: "app", secret }, hooks }, [
    async (context) => `${(await callHook(context, "signIn", {})).accessToken} and session-number-1`,
    one,
  ]);
  expect(report.results[0].message).toBe("[redacted] and [redacted]");
  expect(JSON.stringify(report)).not.toContain("correct");
});
