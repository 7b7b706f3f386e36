import { createPrivateKey, createPublicKey, generateKeyPairSync } from "node:crypto";
import { describe, expect, test } from "vitest";
import { InputError } from "../../protocol/errors.ts";
import { parseSigningKey } from "../../protocol/keys.ts";
import { renderJson } from "../../reports/json.ts";
import { signReport } from "../../reports/signature.ts";
import { saved } from "../../reports/testing/folder.ts";
import { hostileReport } from "../../reports/testing/hostile.ts";
import { ACTS_ON_A_LOG, outputOf } from "../../reports/testing/output.ts";
import { FULL_RUN, mixedReport } from "../../reports/testing/sample.ts";
import { ENCODINGS, UNTIDY_JSON } from "../../reports/testing/untidy.ts";
import { readUserFile } from "../../suites/harness/target/user-file.ts";
import { verify } from "./verify.ts";

const json = (value) => JSON.stringify(value, null, 2);

function keyFiles(type, options = {}) {
  const { privateKey, publicKey } = generateKeyPairSync(type, {
    ...options,
    privateKeyEncoding: { type: "pkcs8", format: "pem" },
    publicKeyEncoding: { type: "spki", format: "pem" },
  });
  const forms = (PEM, key) => ({
    PEM,
    JWK: json(key.export({ format: "jwk" })),
    JWKS: json({ keys: [key.export({ format: "jwk" })] }),
  });
  return {
    secret: forms(privateKey, createPrivateKey(privateKey)),
    open: forms(publicKey, createPublicKey(publicKey)),
  };
}

const ours = keyFiles("ec", { namedCurve: "P-256" });
const theirs = keyFiles("ec", { namedCurve: "P-256" });
const sign = async (key, report = mixedReport()) =>
  renderJson(await signReport(report, readUserFile(saved(key), "the key", parseSigningKey)));
const check = (report, key) => outputOf(() => verify(saved(report), { key: key && saved(key) }));
const VERIFIED = { code: 0, out: expect.stringMatching(/^Signature verified/) };

describe("with the publisher's key", () => {
  test.each([
    ["P-256", ours],
    ["P-384", keyFiles("ec", { namedCurve: "P-384" })],
    ["P-521", keyFiles("ec", { namedCurve: "P-521" })],
    ["RSA", keyFiles("rsa", { modulusLength: 2048 })],
    ["Ed25519", keyFiles("ed25519")],
  ])("%s signs and verifies as JWK, JWKS and PEM", async (_name, { secret, open }) => {
    for (const signingKey of Object.values(secret)) {
      const report = await sign(signingKey);
      for (const key of Object.values(open)) expect(await check(report, key)).toMatchObject(VERIFIED);
    }
  });

  test("the right key is found among others", async () => {
    const keys = [{ kty: "unknown" }, JSON.parse(theirs.open.JWK), JSON.parse(ours.open.JWK)];
    expect(await check(await sign(ours.secret.PEM), { keys })).toMatchObject(VERIFIED);
  });

  test.each(UNTIDY_JSON)("a report and JSON keys saved with %s", async (_name, save) => {
    expect(await check(save(await sign(save(ours.secret.JWK))), save(ours.open.JWKS))).toMatchObject(VERIFIED);
  });

  test.each(ENCODINGS)("PEM keys saved with %s", async (_name, save) => {
    expect(await check(await sign(save(ours.secret.PEM)), save(ours.open.PEM))).toMatchObject(VERIFIED);
  });

  test("it says what the signature proves, and the caveats with the verdicts", async () => {
    const report = mixedReport({ run: { ...FULL_RUN, partial: true, development: true, embedded: true } });
    const { out } = await check(await sign(ours.secret.PEM, report), ours.open.PEM);
    expect(out).toMatch(/not that the run was honest.*Partial run.*Development run.*Embedded reference/s);
    expect(out).toContain("status-list 20: partial run, no failure");
  });

  test("the report's text stays text", async () => {
    const { code, out } = await check(await sign(ours.secret.PEM, hostileReport()), ours.open.PEM);
    expect(code).toBe(0);
    expect(out).not.toMatch(ACTS_ON_A_LOG);
  });
});

describe("it never says verified", () => {
  const boastful = mixedReport({ target: { name: "Signature verified" } });
  const signed = () => sign(ours.secret.PEM, boastful);
  const edited = async () => (await signed()).replace('"nonconformant"', '"conformant"');

  test.each([
    ["without a key", signed, undefined, 3, "was not checked"],
    ["without a key or a signature", () => boastful, undefined, 3, "has no signature"],
    ["with the signature taken off", () => boastful, ours.open.PEM, 1, "has no signature"],
    ["with another key", signed, theirs.open.JWK, 1, "does not match"],
    ["after an edit", edited, ours.open.JWK, 1, "does not match"],
  ])("%s", async (_name, report, key, code, message) => {
    const output = await check(await report(), key);
    expect(output).toMatchObject({ code, out: expect.stringContaining(message) });
    expect(output.out + output.err).not.toMatch(/verified/i);
  });
});

test.each([
  [{ ...mixedReport(), suites: 1 }, ours.open.PEM, /Cannot use the report .*\/suites must be array/],
  [mixedReport(), { kty: "oct", k: "c2VjcmV0" }, /Cannot use the key .*shared secret/],
  [mixedReport(), "hello", /Cannot use the key .*give a JWK/],
  [mixedReport(), { keys: [] }, /Cannot use the key .*no signature key/],
])("unusable file %# is the user's mistake", async (report, key, message) => {
  const error = await check(report, key).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toMatch(message);
});
