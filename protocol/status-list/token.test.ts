import { createHash, generateKeyPairSync, sign } from "node:crypto";
import fc from "fast-check";
import { expect, test } from "vitest";
import { ifWellFormed } from "../errors.ts";
import { generateSigningKey, secretKey, verificationKey } from "../keys.ts";
import { toBase64url } from "../text.ts";
import { decodeStatusList, encodeStatusList } from "./codec.ts";
import { lenientList } from "./lenient.ts";
import { StatusList } from "./list.ts";
import { isUri, lenientReference, referenceOf, statusClaim } from "./reference.ts";
import { anyStatuses, damaged, seeded } from "./testing/lists.ts";
import { decodeToken, isTokenSignedBy, signListToken, signToken } from "./token.ts";
import { unwrapToken } from "./unwrap.ts";

const key = await generateSigningKey();
const rsa = await generateSigningKey("RS256");
const mac = secretKey("a secret of at least thirty-two bytes");
const keys = [key, rsa, { ...rsa, alg: "PS384" }, mac];
keys.push({ alg: "EdDSA", kid: "ed", key: generateKeyPairSync("ed25519").privateKey });
const stranger = [await generateSigningKey(), secretKey("another secret of thirty-two bytes")].map(verificationKey);
const reference = { uri: "https://as.example.test/lists/1", idx: 0 };
const claims = { status: statusClaim(reference, "20") };
const jwt = (await signToken("jwt", claims, key)) as string;
const cwt = Buffer.from(await signToken("cwt", claims, key));

test("any statuses at any width survive encode, sign, verify and decode", async () => {
  const forms = fc.constantFrom(["00", "jwt"], ["20", "jwt"], ["20", "cwt"]);
  await fc.assert(
    fc.asyncProperty(anyStatuses, forms, fc.constantFrom(...keys), async ({ bits, statuses }, [draft, format], by) => {
      const status_list = encodeStatusList(StatusList.of(bits, statuses), draft, format);
      const token = decodeToken(await signListToken(format, { status_list }, by));
      expect(await isTokenSignedBy(token, [...stranger, verificationKey(by)])).toBe(true);
      expect(await isTokenSignedBy(token, stranger)).toBe(false);
      const list = decodeStatusList(token.claims.status_list, draft, format);
      expect(statuses.map((_, at) => list.get(at))).toEqual(statuses);
    }),
    seeded,
  );
});

test("a signature is tagged 18 and a MAC 17", async () => {
  expect([cwt[0], (await signToken("cwt", {}, mac))[0]]).toEqual([0xd2, 0xd1]);
});

test("no change to a CWT's payload verifies", async () => {
  const changed = Buffer.from(cwt.toString("latin1").replace("lists/1", "lists/2"), "latin1");
  expect(await isTokenSignedBy(decodeToken(changed), [verificationKey(key)])).toBe(false);
});

test("in a CWT, a text key is not the claim of that name", async () => {
  expect(decodeToken(await signToken("cwt", { '"sub"': "a", iss: "b" }, key)).claims).toEqual({
    '"sub"': "a",
    iss: "b",
  });
});

test("a reference is read from a JWT, an SD-JWT and a CWT, in its own revision only", () => {
  for (const token of [jwt, `${jwt}~`, `${jwt}~${toBase64url('["salt","a",1]')}~${jwt}`, cwt]) {
    expect(referenceOf(decodeToken(token).claims, "20")).toEqual(reference);
    expect(() => referenceOf(decodeToken(token).claims, "00")).toThrow("revision 00");
  }
});

test("a disclosed status counts only where its digest is signed", async () => {
  const disclosure = toBase64url(JSON.stringify(["salt", "status", claims.status]));
  const signed = await signToken("jwt", { _sd: [createHash("sha256").update(disclosure).digest("base64url")] }, key);
  expect(lenientReference(decodeToken(`${signed}~${disclosure}~`).claims)).toEqual(reference);
  expect(lenientReference(decodeToken(`${await signToken("jwt", {}, key)}~${disclosure}~`).claims)).toBeUndefined();
});

test("URIs are judged by RFC 3986", () => {
  expect(["urn:a:b", "https://[::1]/a%20b?c=d#e"].filter(isUri)).toHaveLength(2);
  expect(["/a", "https://a.test/b c", "https://a.test/%2", "https://ä.test", "a:{b}", 1].filter(isUri)).toEqual([]);
});

const lines = (text: string) => text.replace(/.{40}/g, "$&\r\n  ");
test.each([
  ["a raw JWT", jwt, []],
  ["a raw CWT", cwt, []],
  ["a closing newline", `${jwt}\n`, [/white space/]],
  ["lines", lines(jwt).trim(), [/broken/]],
  ["a BOM", `\ufeff${jwt}`, [/byte-order/]],
  ["UTF-16", Buffer.from(`\ufeff${jwt}`, "utf16le"), [/UTF-16/]],
  ["single quotes", `'${jwt}'`, [/quotes/]],
  ["a JSON string", JSON.stringify(jwt), [/JSON string/]],
  ["a JSON object", JSON.stringify({ id: "a.b", token: jwt }), [/member "token"/]],
  ["a padded signature", `${jwt}==`, [/signature in padded/]],
  ["hex", lines(cwt.toString("hex").toUpperCase()).trim(), [/broken/, /hex/]],
  ["base64", cwt.toString("base64"), [/base64/]],
  ["base64url", cwt.toString("base64url"), [/base64/]],
])("unwraps %s", async (_, input, wrappings) => {
  const found = unwrapToken(Buffer.from(input));
  expect(found.wrappings).toEqual(wrappings.map((pattern) => expect.stringMatching(pattern)));
  expect(await isTokenSignedBy(found.token, [verificationKey(key)])).toBe(true);
});

test("any input gives a token or a FormatError", async () => {
  const list = await signListToken("cwt", { status_list: encodeStatusList(StatusList.of(2, [1]), "20", "cwt") }, key);
  const texts = fc.oneof(fc.string(), fc.json()).map((text) => Buffer.from(text));
  const inputs = fc.oneof(fc.uint8Array(), texts, ...[cwt, `${jwt}~e30~`, list].map((t) => damaged(Buffer.from(t))));
  await fc.assert(
    fc.asyncProperty(inputs, async (bytes) => {
      const token = ifWellFormed(() => unwrapToken(bytes))?.token;
      if (!token) return;
      ifWellFormed(() => referenceOf(token.claims, "20"));
      lenientList(token);
      expect(await isTokenSignedBy(token, stranger)).toBe(false);
    }),
    { ...seeded, numRuns: 3000 },
  );
});

test("ES256K verifies only on its own curve, and not past an unknown crit", async () => {
  const verifies = (namedCurve, more = {}) => {
    const { privateKey, publicKey } = generateKeyPairSync("ec", { namedCurve });
    const input = [{ alg: "ES256K", ...more }, claims].map((part) => toBase64url(JSON.stringify(part))).join(".");
    const signature = sign("sha256", Buffer.from(input), { key: privateKey, dsaEncoding: "ieee-p1363" });
    return isTokenSignedBy(decodeToken(`${input}.${toBase64url(signature)}`), [{ key: publicKey }]);
  };
  expect(await verifies("secp256k1")).toBe(true);
  expect([await verifies("P-256"), await verifies("secp256k1", { crit: ["x"], x: 1 })]).toEqual([false, false]);
});
