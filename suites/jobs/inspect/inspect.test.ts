import { createHash, createPublicKey } from "node:crypto";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { mockCa } from "../../../mocks/net/mock-ca.ts";
import { InputError } from "../../../protocol/errors.ts";
import { decodeJwt, nowInSeconds, unsignedJwt } from "../../../protocol/jwt.ts";
import { generateSigningKey, parseSigningKey, pemBlocks, publicJwk, secretKey } from "../../../protocol/keys.ts";
import { encodeStatusList } from "../../../protocol/status-list/codec.ts";
import { damaged, seeded } from "../../../protocol/status-list/testing/lists.ts";
import { signListToken, signToken } from "../../../protocol/status-list/token.ts";
import { saved } from "../../../reports/testing/folder.ts";
import { inspectToken } from "./inspect.ts";
import { exitCodeOf } from "./inspection.ts";
import {
  findingOf,
  JWKS,
  KEY,
  listToken,
  referencedToken,
  STATUSES,
  troubles,
  txnToken,
  URI,
} from "./testing/tokens.ts";

const inspect = async (token, options = {}) => inspectToken(saved(await token), options);
const verified = (token, options = {}) => inspect(token, { jwks: saved(JWKS), ...options });
const anHourAgo = { iat: nowInSeconds() - 3900, exp: nowInSeconds() - 3600 };

describe.each(["jwt", "cwt"])("a list in %s", (format) => {
  test("is explained", async () => {
    const inspection = await verified(listToken(format), { index: 2 });
    expect(inspection).toMatchObject({ kind: "status-list", draft: "20", format, bits: 2, size: 8, status: 2 });
    expect(inspection.counts).toEqual({ 0: 4, 1: 2, 2: 1, 3: 1 });
    expect([troubles(inspection), exitCodeOf(inspection)]).toEqual([[], 0]);
  });

  test("has no status past its end", async () => {
    const inspection = await verified(listToken(format), { index: 8 });
    expect([inspection.status, troubles(inspection), exitCodeOf(inspection)]).toEqual([undefined, ["fail index"], 1]);
  });

  test("is read with no key, and its signature is reported as not checked", async () => {
    const inspection = await inspect(listToken(format), { index: 0 });
    expect(findingOf(inspection, "signature")).toMatchObject({
      status: "skip",
      message: expect.stringContaining("not checked"),
    });
    expect([inspection.status, exitCodeOf(inspection)]).toEqual([0, 0]);
  });

  test("is read when expired or forged, and said to be so", async () => {
    const inspection = await verified(listToken(format, anHourAgo, await generateSigningKey()), { index: 1 });
    expect([inspection.status, troubles(inspection)]).toEqual([1, ["fail signature", "fail not-expired"]]);
  });

  test("with a MAC does not pass for verified by a public key", async () => {
    const key = secretKey(createPublicKey(KEY.key).export({ format: "pem", type: "spki" }), KEY.kid);
    const inspection = await verified(listToken(format, {}, key));
    expect([troubles(inspection), exitCodeOf(inspection)]).toEqual([["blocked signature"], 3]);
  });
});

test("a list is judged by the revision that is named", async () => {
  const old = await listToken("jwt", { iss: "as", status_list: encodeStatusList(STATUSES, "00", "jwt") });
  const draft = ["status-list=00"];
  expect(troubles(await verified(old))).toEqual(["fail compression"]);
  expect(troubles(await verified(old, { draft }))).toEqual([]);
  expect(troubles(await verified(listToken("cwt"), { draft }))).toContain("fail format");
});

test("a key in x5c counts only under an anchor that was given", async () => {
  const [ca, stranger] = await Promise.all([mockCa(), mockCa("stranger")]);
  const { cert, key } = await ca.issue("signer.example.test");
  const x5c = [pemBlocks(cert)[0].pem.replace(/-----.*-----|\s/g, "")];
  const token = await signListToken("jwt", decodeJwt(await listToken("jwt")).claims, parseSigningKey(key), { x5c });
  const signatureWith = async (options) => findingOf(await inspect(token, options), "signature").status;
  expect(await signatureWith({})).toBe("skip");
  expect(await signatureWith({ anchors: saved(ca.cert) })).toBe("pass");
  expect(await signatureWith({ anchors: saved(stranger.cert) })).toBe("fail");
});

test("padding in a JWT is its issuer's defect, and no accident of pasting", async () => {
  expect(troubles(await inspect(`${await listToken("jwt")}==`))).toEqual(["fail base64url"]);
});

describe("a referenced token", () => {
  test.each(["jwt", "cwt"])("in %s gives its reference, and no status", async (format) => {
    const inspection = await verified(referencedToken(format));
    expect(inspection).toMatchObject({ kind: "referenced-token", format, uri: URI, idx: 6 });
    expect([inspection.status, troubles(inspection)]).toEqual([undefined, []]);
  });

  test("may be an SD-JWT", async () => {
    expect(await verified(`${await referencedToken("jwt")}~`)).toMatchObject({ format: "sd-jwt", idx: 6 });
  });

  test.each([
    [anHourAgo, "fail not-expired"],
    [{ exp: "soon" }, "fail not-expired"],
    [{ exp: Date.now() }, "fail not-expired"],
    [{ nbf: nowInSeconds() + 3600 }, "fail not-expired"],
    [{ status: { status_list: { idx: -1, uri: URI } } }, "fail idx"],
    [{ status: { idx: 6, uri: URI } }, "fail status-claim"],
  ])("with %j gives %s", async (claims, trouble) => {
    expect(troubles(await verified(referencedToken("jwt", claims)))).toEqual([trouble]);
  });

  test("fails if it is not signed, even with no key", async () => {
    const { claims } = decodeJwt(await referencedToken("jwt"));
    expect(troubles(await inspect(unsignedJwt(claims)))).toEqual(["fail signature"]);
  });
});

describe("a Txn-Token", () => {
  const older = { scope: undefined, tctx: undefined, req_wl: undefined, purp: "read", azd: {}, rctx: { req_wl: "gw" } };

  test.each([
    ["2026-07", {}],
    ["02", older],
    ["04", { ...older, azd: undefined, tctx: {} }],
  ])("of revision %s is recognised", async (draft, claims) => {
    const inspection = await verified(txnToken(claims));
    expect(inspection).toMatchObject({ kind: "txn-token", draft });
    expect([troubles(inspection), findingOf(inspection, "signature").status]).toEqual([[], "pass"]);
  });

  test("is judged by the revision that is named", async () => {
    expect(exitCodeOf(await verified(txnToken(older), { draft: ["txn-token=2026-07"] }))).toBe(1);
  });

  test("fails when it has expired, or another key signed it", async () => {
    expect(troubles(await verified(txnToken(anHourAgo)))).toEqual(["fail not-expired"]);
    const forged = signToken("jwt", decodeJwt(await txnToken()).claims, await generateSigningKey(), {
      typ: "txntoken+jwt",
    });
    expect(troubles(await verified(forged))).toEqual(["fail signature"]);
  });
});

test.each([
  ["nothing", "", {}, "it is empty"],
  ["a web page", "<html>", {}, "HTML"],
  ["half a JWT", "eyJhbGciOiJFUzI1NiJ9.eyJzdWIi", {}, "three parts"],
  ["another kind of JWT", signToken("jwt", { sub: "u1" }, KEY), {}, "not a status list"],
  ["--index with a token that is no list", referencedToken("jwt"), { index: 1 }, "--index is for a status list"],
  ["an unknown revision", listToken("jwt"), { draft: ["status-list=07"] }, "use 00, 14 or 20"],
  ["keys that are not there", listToken("jwt"), { jwks: "no-such-keys.json" }, "there is no such file"],
])("%s is an input error", async (_, token, options, message) => {
  const error = await inspect(token, options).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toContain(message);
});

test("any token, however damaged or odd, is explained or is an input error", async () => {
  const names = fc.constantFrom(
    "status_list",
    "status",
    "sub",
    "iat",
    "exp",
    "nbf",
    "ttl",
    "txn",
    "tctx",
    "aud",
    "scope",
  );
  const odd = fc.dictionary(names, fc.jsonValue({ maxDepth: 2 }), { maxKeys: 4 });
  const header = fc.dictionary(fc.constantFrom("typ", "alg", "kid", "x5c", "crit"), fc.jsonValue({ maxDepth: 1 }));
  const sound = await Promise.all([listToken("jwt"), referencedToken("jwt"), txnToken()]);
  const jwts = fc.tuple(fc.constantFrom(...sound.map(decodeJwt)), header, odd).map(([jwt, ...changes]) => {
    const parts = [jwt.header, jwt.claims].map((part, at) => JSON.stringify({ ...part, ...changes[at] }));
    return [...parts, "signature"].map((part) => Buffer.from(part).toString("base64url")).join(".");
  });
  const inputs = fc.oneof(jwts, damaged(await listToken("cwt")), damaged(await referencedToken("cwt")));
  const jwks = saved(JWKS);
  const ends = async (input) => {
    const end = await inspect(input, { jwks }).catch((error) =>
      error instanceof InputError ? {} : Promise.reject(error),
    );
    return JSON.stringify(end).startsWith("{");
  };
  await fc.assert(fc.asyncProperty(inputs, ends), { ...seeded, numRuns: 300 });
});

test.each([
  ["a list", () => listToken("jwt")],
  ["a referenced token", () => referencedToken("jwt")],
  ["a Txn-Token", txnToken],
])("%s whose signature is too short fails with no key", async (_, make) => {
  const inspection = await inspect((await make()).replace(/[^.]+$/, Buffer.alloc(32, 1).toString("base64url")));
  expect(inspection.findings.filter(({ status }) => status === "fail")).toMatchObject([
    { message: expect.stringContaining("32 bytes") },
  ]);
});

test.each([
  [undefined, '"kty" is missing'],
  ["ec", '"kty" must be exactly one of EC'],
])("a key whose kty is %s is named with its flaw, and harms no token of another key", async (kty, flaw) => {
  const other = await generateSigningKey();
  const jwks = saved({ keys: [{ ...JWKS.keys[0], kty }, publicJwk(other)] });
  for (const token of [await listToken("jwt"), await referencedToken("jwt"), await txnToken()]) {
    await expect(inspectToken(saved(token), { jwks })).rejects.toThrow(
      `the key "${KEY.kid}" is not a usable JWK: ${flaw}`,
    );
  }
  expect(troubles(await inspectToken(saved(await listToken("jwt", {}, other)), { jwks }))).toEqual([]);
});

describe("what a stock library would refuse is not passed in silence", () => {
  const signatureOf = async (token, jwks = JWKS) =>
    (await inspectToken(saved(token), { jwks: saved(jwks) })).findings.find(({ rule }) => rule.endsWith("signature"));

  test.each(["jwt", "cwt"])("a %s whose key has another alg or another kid warns", async (format) => {
    for (const more of [{ alg: "ES384" }, { kid: "another" }]) {
      expect(await signatureOf(await listToken(format), { keys: [{ ...JWKS.keys[0], ...more }] })).toMatchObject({
        status: "warn",
        message: expect.stringContaining("Stock libraries"),
      });
    }
  });

  test("what cannot be verified here is blocked", async () => {
    const claims = decodeJwt(await listToken("jwt")).claims;
    const [header, ...rest] = (await listToken("jwt")).split(".");
    const asEsp = Buffer.from(Buffer.from(header, "base64url").toString().replace("ES256", "ESP256")).toString(
      "base64url",
    );
    for (const token of [
      await signListToken("jwt", claims, KEY, { crit: ["x"], x: 1 }),
      await signListToken("cwt", claims, KEY, { crit: [99] }),
      [asEsp, ...rest].join("."),
    ]) {
      expect((await signatureOf(token)).status).toBe("blocked");
    }
  });

  test("an SD-JWT's disclosures are read under SHA-3, and one that nothing refers to warns", async () => {
    const disclosure = (name, value) => Buffer.from(JSON.stringify(["salt", name, value])).toString("base64url");
    const status = disclosure("status", { status_list: { idx: 6, uri: URI } });
    const jwt = await referencedToken("jwt", {
      status: undefined,
      _sd_alg: "sha3-256",
      _sd: [createHash("sha3-256").update(status).digest("base64url")],
    });
    expect(troubles(await inspectToken(saved(`${jwt}~${status}~`)))).toEqual([]);
    expect(troubles(await inspectToken(saved(`${jwt}~${status}~${disclosure("age", 3)}~`)))).toEqual([
      expect.stringMatching(/^warn .*status-claim/),
    ]);
  });
});
