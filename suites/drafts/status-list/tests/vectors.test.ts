import { expect, test } from "vitest";
import { keysOfJwks } from "../../../../protocol/keys.ts";
import { decodeStatusList } from "../../../../protocol/status-list/codec.ts";
import { lenientList } from "../../../../protocol/status-list/lenient.ts";
import {
  CLAIMS,
  ES256,
  FLAWED,
  jwksOf,
  LISTS,
  listCwt,
  listJwt,
  PEER_ALGORITHMS,
  REFERENCED_CWT,
} from "../../../../protocol/status-list/testing/vectors.ts";
import { decodeToken } from "../../../../protocol/status-list/token.ts";
import { applyRules } from "../../../kit/index.ts";
import { ledger } from "../requirements/all.ts";
import { rulesFor } from "../rules/all.ts";
import { REFERENCED_RULES } from "../rules/referenced.ts";

async function judge(token, by = ES256, rules = rulesFor(token.format)) {
  const trust = { keys: keysOfJwks(jwksOf(by)), anchors: [], complete: true, cure: "" };
  const findings = await applyRules(ledger, rules, "20", { draft: "20", token, now: CLAIMS.iat + 60, trust });
  const withStatus = (...wanted) => findings.filter(({ status }) => wanted.includes(status));
  return { troubles: withStatus("fail", "warn", "blocked"), passed: withStatus("pass").map(({ id }) => id) };
}

async function expectSound(list, by) {
  // Section 7.1 of revision 20.
  const hasReserved = list.statuses.some((status) => status > 0x03 && (status < 0x0c || status > 0x0f));
  for (const encoded of [await listJwt(list, by), await listCwt(list, by)]) {
    const token = decodeToken(encoded);
    const { troubles, passed } = await judge(token, by);
    expect(troubles).toMatchObject(
      hasReserved ? [{ id: `status-list/${token.format}/status-values`, status: "warn" }] : [],
    );
    expect(passed).toContain(`status-list/${token.format}/signature`);
  }
}

test.each(PEER_ALGORITHMS)("another implementation's tokens in $name break no rule", (by) => expectSound(LISTS[0], by));

test.each(LISTS)("those with $size entries at $bits bits warn only of reserved statuses", (list) =>
  expectSound(list, ES256),
);

test("a referenced CWT breaks no rule", async () => {
  const { troubles, passed } = await judge(decodeToken(REFERENCED_CWT), ES256, REFERENCED_RULES);
  expect(troubles).toEqual([]);
  expect(passed).toHaveLength(4);
});

test("a multibase prefix is refused and named", async () => {
  const token = decodeToken(FLAWED.multibase);
  expect(() => decodeStatusList(token.claims.status_list, "20", "jwt")).toThrow();
  const failed = (await judge(token)).troubles.filter(({ status }) => status === "fail");
  expect([...new Set(failed.map(({ cause }) => cause))]).toEqual([expect.stringContaining("multibase")]);
});

test("a list fails for gzip and expiry, and is still read", async () => {
  const token = decodeToken(FLAWED.expiredGzip);
  expect((await judge(token)).troubles).toMatchObject([
    { id: "status-list/jwt/not-expired", status: "fail" },
    {
      id: "status-list/jwt/compression",
      status: "fail",
      message: expect.stringContaining("gzip"),
      cause: expect.stringContaining("status-list=00"),
    },
  ]);
  const { list } = lenientList(token);
  expect(FLAWED.list.statuses.map((_, at) => list.get(at))).toEqual(FLAWED.list.statuses);
});
