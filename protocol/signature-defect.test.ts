import { X509Certificate } from "node:crypto";
import { expect, test } from "vitest";
import { mockCa } from "../mocks/net/mock-ca.ts";
import { decodeCose, signedBytes } from "./cose.ts";
import { algorithmNamed, signBytes } from "./cose-algorithms.ts";
import { signCwt } from "./cwt.ts";
import { decodeJwt, signJwt, unsignedJwt } from "./jwt.ts";
import { generateSigningKey, parseSigningKey, secretKey } from "./keys.ts";
import { signatureDefect } from "./signature-defect.ts";

const key = await generateSigningKey();
const jws = (alg, signature) => ({ compact: "..", header: { alg }, claims: {}, signature });

test("sound signatures and MACs have no defect, and alg none is not judged", async () => {
  for (const signer of [key, await generateSigningKey("RS256"), secretKey("s".repeat(32))]) {
    expect(signatureDefect(decodeJwt(await signJwt({}, signer)))).toBeUndefined();
    expect(signatureDefect(decodeCose(signCwt({}, signer)))).toBeUndefined();
  }
  expect(signatureDefect(decodeJwt(unsignedJwt({})))).toBeUndefined();
  expect(signatureDefect(jws("ML-DSA-44", Buffer.alloc(2420, 1)))).toBeUndefined();
});

test.each([
  ["ES256", Buffer.alloc(63, 1), "63 bytes, but ES256 gives 64."],
  ["ES256", Buffer.alloc(96, 1), "96 bytes, but ES256 gives 64."],
  ["ES512", Buffer.alloc(128, 1), "gives 132"],
  ["EdDSA", Buffer.alloc(32, 1), "gives 64 or 114"],
  ["RS256", Buffer.alloc(128, 1), "at least 256"],
  ["HS256", Buffer.alloc(64, 1), "The MAC has 64 bytes"],
  ["ES256", Buffer.alloc(0), "empty"],
  ["PS256", Buffer.alloc(256), "all zero"],
  ["ES256", Buffer.alloc(64).fill(1, 32), "r or s"],
])("%s, case %#, is wrong whatever the key", (alg, signature, said) => {
  expect(signatureDefect(jws(alg, signature))).toContain(said);
});

test("COSE lets ES384 go with a Brainpool curve, but not with DER", () => {
  const es384 = algorithmNamed("ES384");
  const cose = decodeCose(signCwt({}, { ...key, alg: "ES384" }));
  expect(signatureDefect({ ...cose, signature: Buffer.alloc(80, 1) })).toBeUndefined();
  const signature = signBytes(es384, key.key, signedBytes(es384, cose), "der");
  expect(signatureDefect({ ...cose, signature })).toContain("ASN.1 DER");
});

test("a token that its own certificate does not verify is wrong", async () => {
  const identity = await (await mockCa()).issue("issuer.example.test");
  const [der, certified] = [new X509Certificate(identity.cert).raw, parseSigningKey(identity.key)];
  const defects = async (signer, bytes) => [
    signatureDefect(decodeJwt(await signJwt({}, signer, { x5c: [bytes.toString("base64")] }))),
    signatureDefect(decodeCose(signCwt({}, signer, {}, { x5c: bytes }))),
  ];
  expect(await defects(certified, der)).toEqual([undefined, undefined]);
  expect(await defects(key, der)).toEqual([
    expect.stringContaining("own x5c."),
    expect.stringContaining("own x5chain."),
  ]);
  expect(await defects(certified, der.subarray(1))).toEqual(Array(2).fill(expect.stringContaining("X.509")));
});
