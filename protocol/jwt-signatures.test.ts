import { createPrivateKey, createPublicKey, generateKeyPairSync, sign } from "node:crypto";
import { jwtVerify } from "jose";
import { expect, test } from "vitest";
import { decodeJwt, isSignedBy, signJwt } from "./jwt.ts";
import { generateSigningKey, verificationKey } from "./keys.ts";
import { toBase64url } from "./text.ts";

test("an undefined claim or header parameter is left out", async () => {
  const key = await generateSigningKey();
  const jwt = await signJwt({ sub: "é", absent: undefined }, key, { typ: "at+jwt", kid: undefined });
  expect(await jwtVerify(jwt, verificationKey(key).key)).toEqual({
    payload: { sub: "é" },
    protectedHeader: { alg: "ES256", typ: "at+jwt" },
  });
});

test.each([
  ["ES256K", "ec", "sha256"],
  ["EdDSA", "ed448", null],
])("a signature in %s (%s) counts, under its own name only", async (alg, type, hash) => {
  const pem = {
    publicKeyEncoding: { type: "spki", format: "pem" },
    privateKeyEncoding: { type: "pkcs8", format: "pem" },
  };
  const { privateKey, publicKey } = generateKeyPairSync(type, { namedCurve: "secp256k1", ...pem });
  const signed = (name) => {
    const input = `${toBase64url(JSON.stringify({ alg: name }))}.${toBase64url("{}")}`;
    return `${input}.${toBase64url(sign(hash, Buffer.from(input), { key: createPrivateKey(privateKey), dsaEncoding: "ieee-p1363" }))}`;
  };
  const verifies = (compact) => isSignedBy(decodeJwt(compact), [{ key: createPublicKey(publicKey) }]);
  expect(await verifies(signed(alg))).toBe(true);
  expect(await verifies(signed("ES256"))).toBe(false);
  expect(await verifies(signed(alg).replace(".e30.", `.${toBase64url('{"a":1}')}.`))).toBe(false);
  expect(await verifies(signed(alg).replace(/[^.]*$/, "AAAA"))).toBe(false);
});
