import fc from "fast-check";
import { expect, test } from "vitest";
import { CborFloat, Tagged } from "../../../../protocol/cbor.ts";
import { generateSigningKey, verificationKey } from "../../../../protocol/keys.ts";
import { encodeStatusList } from "../../../../protocol/status-list/codec.ts";
import { StatusList } from "../../../../protocol/status-list/list.ts";
import { decodeToken, signListToken, signToken } from "../../../../protocol/status-list/token.ts";
import { applyRules } from "../../../kit/index.ts";
import { ledger } from "../requirements/all.ts";
import { rulesFor } from "../rules/all.ts";
import { REFERENCED_RULES } from "../rules/referenced.ts";

const key = await generateSigningKey();
const now = 1_800_000_000;
const uri = "https://as.example.test/lists/1";
const evidence = {
  draft: "20",
  now,
  uri,
  trust: { keys: [verificationKey(key)], anchors: [], complete: true, cure: "" },
};

async function listToken(format, claims = {}, header = {}, members = {}) {
  const status_list = { ...encodeStatusList(StatusList.of(2, [0, 1, 2, 3]), "20", format), ...members };
  const sound = { sub: uri, iat: now, exp: now + 60, ttl: 5, status_list };
  return decodeToken(await signListToken(format, { ...sound, ...claims }, key, header));
}

async function troubles(token, more = {}, rules = rulesFor(token.format)) {
  const findings = await applyRules(ledger, rules, more.draft ?? "20", { ...evidence, token, ...more });
  return findings
    .filter(({ status }) => status !== "pass" && status !== "skip")
    .map(({ status, id, cause }) => `${status} ${id.split("/").at(-1)} ${cause ?? ""}`);
}

test.each([
  ["jwt", { ttl: 0.5, iat: now - 0.5, other: [] }, {}, {}],
  ["cwt", { iat: new CborFloat(now), exp: now + 0.5, ttl: 2n ** 60n, '"other"': new Tagged(1, 0) }, {}, {}],
  ["jwt", { iat: now + 20 }, {}, { other: 1 }],
])("a %s with %o is sound", async (format, ...parts) => {
  expect(await troubles(await listToken(format, ...parts))).toEqual([]);
});

test.each([
  ["jwt", [{ sub: `${uri}/` }], /^fail sub .*slash at the end/],
  ["jwt", [{ sub: "http://localhost/lists/1" }], /^fail sub .*public URL/],
  ["jwt", [{ iat: now + 3600 }], /^fail iat .*3600 s ahead/],
  ["jwt", [{ exp: 3600 }], /^fail not-expired .*duration/],
  ["jwt", [{ exp: now * 1000 }], /^fail not-expired .*milliseconds/],
  ["jwt", [{ exp: null }], /^fail not-expired/],
  ["jwt", [{ exp: now }], /^warn not-expired/],
  ["jwt", [{ nbf: now + 3600 }], /^fail not-expired/],
  ["jwt", [{ ttl: -1 }], /^fail ttl/],
  ["cwt", [{ iat: new Tagged(1, now) }], /^fail iat/],
  ["cwt", [{}, {}, { bits: new CborFloat(2) }], /^fail bits/],
  ["cwt", [{}, { typ: "statuslist+cwt" }], /^fail typ .*full media type/],
  ["cwt", [{}, { typ: undefined, cty: "application/statuslist+cwt" }], /^fail typ .*label 16/],
  ["cwt", [{}, { typ: 61 }], /^fail typ/],
  ["cwt", [{}, { typ: 280 }], /^fail typ/],
])("a %s with %o has one finding", async (format, parts, finding) => {
  expect(await troubles(await listToken(format, ...parts))).toEqual([expect.stringMatching(finding)]);
});

test.each([
  ["hex text", (bytes) => bytes.toString("hex")],
  ["once too often", (bytes) => Buffer.from(bytes.toString("base64")).toString("base64url")],
])("a signature that is right but written as %s is diagnosed", async (cause, write) => {
  const { jwt } = await listToken("jwt");
  const token = decodeToken(jwt.compact.replace(/[^.]+$/, write(Buffer.from(jwt.signature))));
  expect(await troubles(token)).toEqual([expect.stringMatching(`^fail signature .*${cause}`)]);
});

test("times are not judged against a clock that is known to differ", async () => {
  for (const claims of [{ iat: now + 3600 }, { exp: now - 3600 }]) {
    expect(await troubles(await listToken("jwt", claims), { skew: "Clock skew." })).toEqual([
      expect.stringMatching(/^blocked/),
    ]);
  }
});

test.each([
  [{ status_list: { idx: -1, uri } }, /^fail idx/],
  [{ status_list: { idx: new CborFloat(1), uri } }, /^fail idx/],
  [{ status_list: { uri } }, /^fail idx .*index of 0/],
  [{ status_list: { idx: 0, uri: Buffer.from(uri) } }, /^fail uri/],
  [
    new Map([
      ["status_list", { idx: 0, uri }],
      [1, 1],
    ]),
    /^fail status-claim/,
  ],
])("a referenced CWT with the status %o has one finding", async (status, finding) => {
  const token = decodeToken(await signToken("cwt", { status }, key));
  expect(await troubles(token, {}, REFERENCED_RULES)).toEqual([expect.stringMatching(finding)]);
});

test("whatever the claims and header hold, every rule ends in a finding", async () => {
  const value = fc.oneof(fc.jsonValue({ maxDepth: 2 }), fc.constant({ toString: 1, valueOf: 1 }));
  const some = (...names) => fc.record(Object.fromEntries(names.map((name) => [name, value])), { requiredKeys: [] });
  const claims = some("iss", "sub", "iat", "exp", "nbf", "ttl", "status", "status_list");
  const parts = fc.tuple(claims, some("alg", "typ", "kid", "x5c"), some("bits", "lst", "aggregation_uri"));
  await fc.assert(
    fc.asyncProperty(fc.constantFrom("jwt", "cwt"), parts, async (format, [claims, header, members]) => {
      const signed = await listToken(format, claims, {}, members);
      const token = { ...signed, header: { ...signed.header, ...header } };
      expect(
        (await applyRules(ledger, [...rulesFor(token.format), ...REFERENCED_RULES], "20", { ...evidence, token }))
          .length,
      ).toBeGreaterThan(17);
    }),
    { seed: 20, numRuns: 300 },
  );
});
