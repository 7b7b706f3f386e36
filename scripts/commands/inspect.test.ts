import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { expect, test } from "vitest";
import { CborFloat, Tagged } from "../../protocol/cbor.ts";
import { privateJwk } from "../../protocol/keys.ts";
import { saved } from "../../reports/testing/folder.ts";
import { ACTS_ON_A_LOG, outputOf } from "../../reports/testing/output.ts";
import { JWKS, KEY, listToken, referencedToken, txnToken, URI } from "../../suites/jobs/inspect/testing/tokens.ts";
import { ROOT } from "../init/testing/processes.ts";
import { inspect } from "./inspect.ts";

const printed = async (token, flags = {}) => {
  const path = saved(await token);
  return outputOf(() => inspect(path, flags));
};

function run(input, ...words: string[]) {
  const command = [join(ROOT, "dist/scripts/cli.js"), "inspect", ...words];
  return spawnSync(process.execPath, command, { input, encoding: "utf8" });
}

test("a list is shown with its header, claims, counts, entry and findings", async () => {
  const { code, out } = await printed(listToken("jwt"), { index: 2, jwks: saved(JWKS) });
  expect(code).toBe(0);
  for (const line of [/typ +"statuslist\+jwt"/, /exp +\d+ \(20\d\d-/, /size +8 entries/, /status 1 +2 INVALID/]) {
    expect(out).toMatch(line);
  }
  expect(out).toMatch(/index 2 +2 \(SUSPENDED\)[\s\S]*pass +The ES256 signature verifies/);
});

test("a referenced token is shown with the command that reads its entry, where that is safe to paste", async () => {
  expect((await printed(referencedToken("jwt"))).out).toContain(`oauth-conformance inspect '${URI}' --index 6`);
  const status = { status_list: { idx: 6, uri: `${URI}';id;'` } };
  expect((await printed(referencedToken("jwt", { status }))).out).not.toContain("oauth-conformance inspect");
});

test("values that JSON has no form for are shown", async () => {
  const odd = { big: 2n ** 63n, bytes: Uint8Array.of(1, 2), float: new CborFloat(1.5), tagged: new Tagged(1, 2) };
  const { claims } = JSON.parse((await printed(listToken("cwt", { odd }), { json: true })).out);
  expect(claims['"odd"']).toEqual({
    big: "9223372036854775808",
    bytes: "h'0102'",
    float: 1.5,
    tagged: { tag: 1, value: 2 },
  });
});

const MAKERS = [
  ["a JWT list", (claims) => listToken("jwt", claims)],
  ["a CWT list", (claims) => listToken("cwt", claims)],
  ["a referenced token", (claims) => referencedToken("jwt", claims)],
  ["a Txn-Token", txnToken],
];

test.each(MAKERS)("nothing in %s acts on a terminal or a log", async (_, make) => {
  const text = "\u001b]0;title\u0007\u009b2J\r\n::error::x\n##vso[task]\u202e";
  const status = { status_list: { idx: 1, uri: text } };
  for (const json of [false, true]) {
    const { out } = await printed(make({ sub: text, iss: text, aud: text, [text]: [text], "::name": 1, status }), {
      json,
    });
    expect(out).toContain("title");
    expect(out).not.toMatch(ACTS_ON_A_LOG);
  }
});

test.each(MAKERS)("neither %s nor a credential in it can be taken from the output", async (_, make) => {
  const [inner, jwk] = [await txnToken(), privateJwk(KEY)];
  const token = await make({ sub: inner, more: { refresh_token: "hush-hush-hush", jwk }, note: "as hush-hush-hush" });
  const signature = typeof token === "string" ? token.split(".")[2] : Buffer.from(token.slice(-32)).toString("hex");
  for (const json of [false, true]) {
    const { out } = await printed(token, { json, jwks: saved(jwk) });
    expect(out).toContain("[redacted]");
    for (const secret of [signature, inner.split(".")[2], jwk.d, "hush"]) expect(out).not.toContain(secret);
  }
});

test("stdin takes a CWT in binary, and --json prints one object", async () => {
  const { status, stdout } = run(await listToken("cwt"), "-", "--index", "6", "--json");
  expect(status).toBe(0);
  expect(JSON.parse(stdout)).toMatchObject({ kind: "status-list", bits: 2, size: 8, status: 1 });
});

test("a failing finding exits 1, and an index out of range has no status", async () => {
  const { status, stdout } = run(await listToken("jwt"), "-", "--index", "8", "--json");
  expect(status).toBe(1);
  expect(JSON.parse(stdout)).not.toHaveProperty("status");
});

test.each([
  [["-"], "Cannot inspect standard input: it is neither a JWT nor a CWT."],
  [["no-such-file"], "there is no such file"],
  [["."], "it is a folder"],
  [["-", "--index", "-1"], "Give a whole number"],
])("%j exits 2 with the reason", (words, reason) => {
  const { status, stdout, stderr } = run("hello", ...words);
  expect([status, stdout]).toEqual([2, ""]);
  expect(stderr).toContain(reason);
  expect(stderr).not.toMatch(/^\s+at /m);
});

test("a token in place of a path is not repeated", async () => {
  const token = await txnToken();
  const { status, stderr } = run("", token);
  expect([status, stderr]).toEqual([2, expect.stringContaining("inspect -")]);
  expect(stderr).not.toContain(token.split(".")[2]);
});
