import { createPublicKey, X509Certificate } from "node:crypto";
import { afterEach, describe, expect, test, vi } from "vitest";
import { loopbackIdentity, mockCa } from "../../../mocks/net/mock-ca.ts";
import { generateSigningKey, privateJwk, publicJwk, thumbprint } from "../../../protocol/keys.ts";
import { ENCODINGS } from "../../../reports/testing/untidy.ts";
import { loadTarget } from "../../jobs/load-target.ts";
import { loadFiles, refusalOf } from "./testing/files.ts";

afterEach(() => vi.unstubAllEnvs());

const signer = await generateSigningKey();
const jwk = privateJwk(signer);
const pem = signer.key.export({ format: "pem", type: "pkcs8" });
const { cert: ca } = await mockCa();
const SAVINGS = [["nothing odd", (text) => text], ...ENCODINGS];
const KEYS = Object.entries({
  JWK: JSON.stringify(jwk, null, 2),
  JWKS: JSON.stringify({ keys: [jwk] }, null, 2),
  "PKCS #8": pem,
  "SEC 1": signer.key.export({ format: "pem", type: "sec1" }),
  "PEM beside a certificate": `Bag Attributes\n${ca}${pem}`,
});

describe.each(KEYS)("a key as %s", (_, text) => {
  test.each(SAVINGS)("is read from a file beside the target file, with %s", async (_, save) => {
    const { settings, secrets, shown } = await loadFiles({
      "ci/t.yaml": "client: { id: app, key: ../keys/my key }",
      "keys/my key": save(text),
    });
    expect(settings.client.key).toMatchObject({ alg: "ES256", kid: signer.kid });
    expect(secrets).toContain(jwk.d);
    expect(shown.client.key).toBe("../keys/my key");
  });
});

test.each([
  ["an object", jwk],
  ["an object with a variable", { ...jwk, d: "${D}" }],
  ["JSON in a variable", "${JWK}"],
  ["PEM on one line", pem.replaceAll("\n", " ")],
  ["PEM with \\n written out", pem.replaceAll("\n", "\\n")],
  ["a Buffer", Buffer.from(pem)],
  ["a KeyObject", signer.key],
])("a key in the target file itself may be %s, and is not shown", async (_, key) => {
  vi.stubEnv("D", jwk.d);
  vi.stubEnv("JWK", JSON.stringify(jwk));
  const { settings, shown } = await loadTarget({ config: { client: { id: "app", key } } });
  expect(settings.client.key.kid).toBe(signer.kid);
  expect(shown.client.key).toBe("[redacted]");
});

test.each([
  JSON.stringify(publicJwk(signer)),
  JSON.stringify({ keys: [{ kty: "future" }, publicJwk(signer)] }),
  createPublicKey(signer.key).export({ format: "pem", type: "spki" }),
  pem,
])("keys to verify with are read as public keys, case %#", async (keys) => {
  const { settings } = await loadFiles({ "t.yaml": "statusList: { jwks: keys }", keys });
  expect(settings.statusList.jwks.keys.map(({ key }) => [key.type, thumbprint(key)])).toEqual([["public", signer.kid]]);
});

test.each([...SAVINGS, ["DER", (text) => new X509Certificate(text).raw]])("a CA is read with %s", async (_, save) => {
  expect((await loadFiles({ "t.yaml": "http: { ca: ca.cer }", "ca.cer": save(ca) })).settings.http.ca).toBe(ca);
});

test.each([
  [JSON.stringify(publicJwk(signer)), /no private key/],
  [JSON.stringify({ keys: [{ ...jwk, kty: "ec" }] }), /"kty" must be exactly one of EC/],
  [JSON.stringify({ ...jwk, y: undefined }), /"y" is missing/],
  [JSON.stringify({ keys: [jwk, jwk] }), /2 private keys/],
  [JSON.stringify({ ...jwk, alg: "RS256" }), /cannot sign with; use ES256/],
  [JSON.stringify({ ...jwk, d: privateJwk(await generateSigningKey()).d }), /damaged/],
  [signer.key.export({ format: "pem", type: "pkcs8", cipher: "aes-128-cbc", passphrase: "x" }), /encrypted/],
  [pem.replace(/\n.{10}/, "\n"), /damaged/],
])("a key that cannot sign is refused with the cause, case %#", async (key, cause) => {
  expect(await refusalOf({ "t.yaml": "client: { id: app, key: key }", key })).toMatch(cause);
});

test("a certificate needs its own key", async () => {
  const files = { "t.yaml": "http: { cert: cert, key: key }", ...(await loopbackIdentity()) };
  expect((await loadFiles(files)).settings.http.cert).toBe(files.cert);
  expect(await refusalOf({ ...files, key: pem })).toMatch(/not the private key of the first certificate/);
});
