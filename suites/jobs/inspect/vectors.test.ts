import { expect, test } from "vitest";
import {
  ES256,
  FLAWED,
  jwksOf,
  LISTS,
  listCwt,
  listJwt,
  PEER_ALGORITHMS,
  REFERENCE,
  REFERENCED_CWT,
} from "../../../protocol/status-list/testing/vectors.ts";
import { saved } from "../../../reports/testing/folder.ts";
import { inspectToken } from "./inspect.ts";
import { exitCodeOf } from "./inspection.ts";
import { findingOf, troubles } from "./testing/tokens.ts";

test.each(LISTS)("another implementation's list has $size entries at $bits bits, in JSON and in CBOR", async (list) => {
  const { bits, size, statuses, json, json00, cbor } = list;
  const counts = {};
  for (const status of statuses) counts[status] = (counts[status] ?? 0) + 1;
  const index = statuses.findLastIndex(Boolean);
  for (const [draft, form] of [
    ["00", json00],
    ["20", json],
    ["20", cbor],
    ["20", cbor.toString("hex")],
  ]) {
    const inspection = await inspectToken(saved(form), { index, draft: [`status-list=${draft}`] });
    expect(inspection).toMatchObject({ kind: "status-list", bits, size, status: statuses[index] });
    expect(inspection.counts).toEqual(counts);
    expect(exitCodeOf(inspection)).toBe(0);
  }
});

test.each(PEER_ALGORITHMS)("its tokens in $name verify", async (by) => {
  const [list] = LISTS;
  for (const token of [await listJwt(list, by), (await listCwt(list, by)).toString("hex")]) {
    const inspection = await inspectToken(saved(token), { jwks: saved(jwksOf(by)), index: 3 });
    expect(inspection).toMatchObject({
      kind: "status-list",
      bits: list.bits,
      size: list.size,
      status: list.statuses[3],
    });
    expect([troubles(inspection), findingOf(inspection, "signature").status]).toEqual([[], "pass"]);
  }
});

test("a referenced CWT verifies, and gives its reference", async () => {
  const inspection = await inspectToken(saved(REFERENCED_CWT.toString("hex")), { jwks: saved(jwksOf(ES256)) });
  expect(inspection).toMatchObject({ kind: "referenced-token", ...REFERENCE });
  expect([troubles(inspection), findingOf(inspection, "signature").status]).toEqual([[], "pass"]);
});

test("a list with a multibase prefix is refused, and gives no status", async () => {
  const inspection = await inspectToken(saved(FLAWED.multibase), { index: 0 });
  expect([inspection.size, inspection.status, exitCodeOf(inspection)]).toEqual([undefined, undefined, 1]);
  expect(findingOf(inspection, "compression").cause).toContain("multibase");
});

test("a list fails for gzip and expiry, and is still read", async () => {
  const all = await Promise.all([0, 1, 2, 3].map((index) => inspectToken(saved(FLAWED.expiredGzip), { index })));
  expect(all.map(({ status }) => status)).toEqual(FLAWED.list.statuses.slice(0, 4));
  expect(all[0].findings.filter(({ status }) => status === "fail")).toMatchObject([
    { message: expect.stringContaining("expired") },
    { message: expect.stringContaining("gzip"), cause: expect.stringContaining("--draft status-list=00") },
  ]);
});
