import { createHash } from "node:crypto";
import { deflateRawSync, gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { decodeJwt, unsignedJwt } from "../../../../protocol/jwt.ts";
import { traceOf } from "../rules/traces.ts";

const OPAQUE = "2YotnF/ZFEjr1+zCsicMWpAA==";
const JWT = `${unsignedJwt({ sub: "u1" })}c2lnbmF0dXJlLW9mLXRoZS1hY2Nlc3MtdG9rZW4x`;
const as = (encoding) => (text) => Buffer.from(text).toString(encoding);
const holding = (value) => decodeJwt(unsignedJwt({ tctx: { deep: [{ value }] } }));

const HIDINGS = {
  plain: (text) => `Bearer ${text}`,
  "a member name": (text) => ({ [text]: true }),
  base64: as("base64"),
  "base64 after a prefix": (text) => `at_${as("base64url")(`x${text}`)}`,
  "base64 in lines": (text) => as("base64")(text).replace(/.{16}/g, "$&\r\n"),
  "base64 twice": (text) => as("base64")(as("base64url")(text)),
  hex: (text) => as("hex")(text).toUpperCase(),
  "percent-encoding": (text) => as("hex")(text).replace(/../g, "%$&"),
  "JSON with escaped slashes": (text) => JSON.stringify({ text }).replaceAll("/", "\\/"),
  "a nested JWT": (text) => unsignedJwt({ text }),
  gzip: (text) => gzipSync(text).toString("base64"),
  deflate: (text) => deflateRawSync(text).toString("base64url"),
  pieces: (text) => text.match(/.{1,7}/g),
  bytes: (text) => [...Buffer.from(text)],
};

test.each(Object.keys(HIDINGS))("an access token is found in %s", (name) => {
  for (const secret of [OPAQUE, JWT]) expect(traceOf(secret, holding(HIDINGS[name](secret)))).toContain("tctx.deep[0]");
});

test("the header is searched, and the encoding is named", () => {
  expect(traceOf(OPAQUE, decodeJwt(unsignedJwt({}, { at: as("hex")(OPAQUE) })))).toBe("header.at, under hex");
});

test("a hash, and a JWT without its signature, are no trace", () => {
  expect(traceOf(OPAQUE, holding(createHash("sha256").update(OPAQUE).digest("base64url")))).toBeUndefined();
  expect(traceOf(JWT, holding(JWT.slice(0, JWT.lastIndexOf("."))))).toBeUndefined();
});
