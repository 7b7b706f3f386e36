import fc from "fast-check";
import { expect, test } from "vitest";
import { isTxnToken, nearestRevision } from "../../../../protocol/txn-token.ts";
import { applyRules } from "../../../kit/index.ts";
import { ledger } from "../requirements/all.ts";
import { RULES } from "../rules/all.ts";

const shared = { iat: 1_700_000_000, exp: 1_700_000_300, aud: "trust.example.test", txn: "t1", sub: "u1" };
const CLAIMS = {
  "02": { ...shared, purp: "read", azd: {}, rctx: { req_wl: "gateway" } },
  "04": { ...shared, purp: "read", tctx: {}, rctx: { req_wl: "gateway" } },
  "2026-07": { ...shared, scope: "read", tctx: {}, rctx: {}, req_wl: "gateway" },
};

function token(claims, header = {}) {
  const whole = { header: { typ: "txntoken+jwt", alg: "ES256", kid: "k", ...header }, claims };
  return { ...JSON.parse(JSON.stringify(whole)), compact: "", signature: new Uint8Array(64) };
}

function judge(jwt, draft, trustDomain) {
  return applyRules(ledger, RULES, draft, { ...jwt, draft, trustDomain, nearest: nearestRevision(jwt.claims) });
}

async function problems(draft, claims, header) {
  return (await judge(token({ ...CLAIMS[draft], ...claims }, header), draft, "trust.example.test"))
    .filter(({ status }) => status !== "pass")
    .map(({ id, status }) => `${status} ${id.split("/").at(-1)}`);
}

test.each([
  ["02", {}],
  ["04", {}],
  ["02", { rctx: { req_wl: ["gateway", "service"] }, txn: "N_A" }],

  ["2026-07", { aud: ["spiffe://trust.example.test", "trust.example.test"], exp: shared.iat + 5, iss: "tts" }],
  ["2026-07", { aud: "spiffe://trust.example.test", iat: shared.iat + 0.5 }],
])("a legal token passes at %s: %j", async (draft, claims, header) => {
  expect(await problems(draft, claims, header)).toEqual([]);
});

test.each([
  ["02", {}, { typ: "txn_token" }, "fail typ"],
  ["02", {}, { kid: undefined }, "warn kid"],
  ["02", {}, { alg: "none" }, "fail signed"],
  ["02", { sub: { format: "email" } }, {}, "fail sub"],
  ["02", { iss: "" }, {}, "fail iss"],
  ["02", { iat: "1700000000000" }, {}, "fail iat"],
  ["02", { exp: 1_700_000_300_000 }, {}, "fail exp"],
  ["02", { exp: shared.iat }, {}, "fail exp"],
  ["02", { exp: shared.iat + 86_400 }, {}, "warn short-lived"],
  ["02", { rctx: {} }, {}, "warn req-wl"],
  ["2026-07", { exp: shared.iat + 86_400 }, {}, "fail short-lived"],
  ["2026-07", { exp: shared.iat + 3600 }, {}, "warn short-lived"],
  ["2026-07", { aud: "trust.example.test.evil.example.test" }, {}, "fail aud"],
  ["2026-07", { aud: [] }, {}, "fail aud"],
  ["2026-07", { scope: ["read"] }, {}, "fail purpose"],
  ["2026-07", { req_wl: ["gateway"] }, {}, "fail req-wl"],
  ["2026-07", { tctx: "{}" }, {}, "fail context-objects"],
  ["2026-07", { tctx: undefined }, {}, "warn details"],
])("one defect breaks one rule at %s: %j %j", async (draft, claims, header, expected) => {
  expect(await problems(draft, claims, header)).toEqual([expected]);
});

test.each([
  ["02", "2026-07", 3],
  ["2026-07", "02", 3],
  ["04", "2026-07", 2],
  ["2026-07", "04", 2],
  ["02", "04", 1],
  ["04", "02", 1],
])("a token of %s, judged at %s, is told its revision", async (actual, asked, count) => {
  const findings = (await judge(token(CLAIMS[actual]), asked)).filter(({ status }) => status !== "pass");
  expect(findings.map(({ cause }) => cause)).toEqual(
    Array(count).fill(expect.stringContaining(`fits best; use --draft txn-token=${actual} if`)),
  );
  expect(isTxnToken(token(CLAIMS[actual], { typ: "JWT" }))).toBe(true);
});

test("an access token and a Security Event Token are not Txn-Tokens", () => {
  expect(isTxnToken(token({ sub: "u", scope: "read" }, { typ: "at+jwt" }))).toBe(false);
  expect(isTxnToken(token({ txn: "1", events: {} }, { typ: "secevent+jwt" }))).toBe(false);
});

test("any claims get a finding from every rule", async () => {
  const names = fc.constantFrom("iss", "typ", "alg", ...Object.values(CLAIMS).flatMap(Object.keys));
  const members = fc.dictionary(names, fc.jsonValue({ maxDepth: 2 }));
  await fc.assert(
    fc.asyncProperty(members, members, fc.constantFrom("02", "04", "2026-07"), async (claims, header, draft) => {
      expect(await judge(token(claims, header), draft)).toHaveLength(RULES.length);
    }),
    { seed: 4, numRuns: 200 },
  );
});

test("a claim under a near name, or in another place, is pointed out", async () => {
  const claims = { ...CLAIMS["2026-07"], txn: undefined, txn_id: "t1", sub: undefined, tctx: { sub: "u1" } };
  const causes = (await judge(token(claims), "2026-07")).flatMap(({ cause }) => cause ?? []);
  expect(causes).toEqual([expect.stringContaining('"txn_id"'), expect.stringContaining('"tctx.sub"')]);
});
