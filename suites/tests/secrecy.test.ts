import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { reportIn } from "../../scripts/init/testing/processes.ts";
import { capped } from "../testing/capped.ts";
import { meddledReference, relay } from "../testing/front.ts";

const base64 = (text) => Buffer.from(text).toString("base64");
const CREDENTIAL = /^(secret|password|d|p|q|code|(access_|refresh_|id_)?token)$/;

/** Gathered apart from the harness, by where each value stands. Of a JWT, the signature is what must not show. */
function credentialsIn(value, name = "") {
  if (typeof value === "string") return CREDENTIAL.test(name) && !value.startsWith("http") ? [value] : [];
  return Object.entries(value ?? {}).flatMap(([key, item]) => credentialsIn(item, key));
}

function issuedBy({ headers, body }) {
  const json = String(headers["content-type"]).startsWith("application/json") && body[0] ? JSON.parse(body) : {};
  const cookies = (headers["set-cookie"] ?? []).map((cookie) => /=([^;]*)/.exec(cookie)[1]);
  return [...credentialsIn(json), ...cookies, ...(/(?<=[?&]code=)[^&]+/.exec(headers.location ?? "") ?? [])];
}

test("a server that echoes every credential gets none into a file or the terminal", async () => {
  const issued = [];
  const { target } = await meddledReference(async (response, request, sound) => {
    const answer = await sound();
    issued.push(...issuedBy(answer));
    const { authorization = "", cookie = "" } = request.headers;
    const known = [...credentialsIn(target.client), ...credentialsIn(target.users[0]), ...issued.slice(-2)];
    const told = [authorization, cookie, request.body.slice(0, 2000), ...known];
    const echo = told.flatMap((text) => [text, encodeURIComponent(text), base64(text)]).join(" ");
    answer.headers["x-echo"] = echo.replace(/[^ -~]/g, "?").slice(0, 7000);
    // A refusal in an odd form makes checks warn and fail, so that the echo reaches their messages.
    if (answer.status >= 400) answer.body = Buffer.from(JSON.stringify({ error: echo }));
    relay(response, answer);
  });
  const { folder, ended, output } = capped(["run", "--seed", "1", "--all-exchanges"], {
    ...target,
    http: { timeout: 60 },
  });
  expect([0, 1, 3]).toContain(await ended);
  expect(reportIn(folder).summary.pass).toBeGreaterThan(100);
  expect(output()).toContain("[redacted]");

  const out = join(folder, "conformance-out");
  const written = [output(), ...readdirSync(out).map((name) => readFileSync(join(out, name), "utf8"))].join("\n");
  const words = [...new Set(written.match(/[\w%+/-]{8,}/g))].join(" ");
  const secrets = [...new Set([...credentialsIn(target), ...issued])].filter((secret) => secret.length >= 8);
  expect(secrets.length).toBeGreaterThan(100);
  const forms = (secret) => [secret.split(".").at(-1), base64(secret).slice(-24, -4)];
  expect(secrets.filter((secret) => forms(secret).some((form) => form && words.includes(form)))).toEqual([]);
});
