import { describe, expect, test } from "vitest";
import { hasVectors, readVector } from "../../../protocol/status-list/testing/lists.ts";
import { saved } from "../../../reports/testing/folder.ts";
import { inspectToken } from "./inspect.ts";
import { exitCodeOf } from "./inspection.ts";
import { findingOf, troubles } from "./testing/tokens.ts";

const published = () => JSON.parse(readVector("status-list.json").toString());
const field = (name: string, options = {}) => inspectToken(saved(readVector(`field/${name}.jwt`)), options);

describe.skipIf(!hasVectors)("published vectors", () => {
  test("each list has its size and its statuses, in JSON and in CBOR", async () => {
    const { lists } = published();
    expect(lists).toHaveLength(8);
    for (const { draft, bits, size, lst, cborHex, statuses } of lists) {
      const counts = { 0: size };
      for (const status of Object.values(statuses).filter(Boolean)) {
        counts[status] = (counts[status] ?? 0) + 1;
        counts[0]--;
      }
      const [index, status] = Object.entries(statuses).at(-1);
      for (const form of [{ bits, lst }, ...(cborHex ? [cborHex, Buffer.from(cborHex, "hex")] : [])]) {
        const inspection = await inspectToken(saved(form), { index: Number(index), draft: [`status-list=${draft}`] });
        expect(inspection).toMatchObject({ kind: "status-list", bits, size, status });
        expect(inspection.counts).toEqual(counts);
        expect(exitCodeOf(inspection)).toBe(0);
      }
    }
  });

  test("the three tokens verify", async () => {
    const { tokens } = published();
    const jwks = saved(tokens.publicKey);
    for (const token of [tokens.statusListJwt, tokens.statusListCwtHex]) {
      const inspection = await inspectToken(saved(token), { jwks, index: 3 });
      expect(inspection).toMatchObject({ kind: "status-list", bits: 1, size: 16, status: 1 });
      expect([troubles(inspection), findingOf(inspection, "signature").status]).toEqual([[], "pass"]);
    }
    const referenced = await inspectToken(saved(tokens.referencedCwtHex), { jwks });
    expect(referenced).toMatchObject({ kind: "referenced-token", idx: 0, uri: "https://example.com/statuslists/1" });
    expect([troubles(referenced), findingOf(referenced, "signature").status]).toEqual([[], "pass"]);
  });

  test("walt.id's list has one revoked entry", async () => {
    const inspection = await field("waltid-revoked", { index: 5964 });
    expect(inspection).toMatchObject({ size: 262_144, status: 1, counts: { 0: 262_143, 1: 1 } });
    expect(exitCodeOf(inspection)).toBe(0);
  });

  test("a list with a multibase prefix is refused, and gives no status", async () => {
    const inspection = await field("waltid-wrong-list-encoding", { index: 0 });
    expect([inspection.size, inspection.status, exitCodeOf(inspection)]).toEqual([undefined, undefined, 1]);
    expect(findingOf(inspection, "compression").cause).toContain("multibase");
  });

  test("PagoPA's list fails for gzip and expiry, and is still read", async () => {
    const all = await Promise.all(Array.from({ length: 10 }, (_, index) => field("pagopa-4bit-gzip", { index })));
    expect(all.map(({ status }) => status)).toEqual([0, 1, 0, 2, 0, 3, 0, 11, 0, 2]);
    expect(all[0].findings.filter(({ status }) => status === "fail")).toMatchObject([
      { message: expect.stringContaining("expired") },
      { message: expect.stringContaining("gzip"), cause: expect.stringContaining("--draft status-list=00") },
    ]);
  });
});
