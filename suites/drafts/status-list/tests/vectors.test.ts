import { describe, expect, test } from "vitest";
import { decodeCbor } from "../../../../protocol/cbor.ts";
import { keysOfJwks } from "../../../../protocol/keys.ts";
import { decodeStatusList } from "../../../../protocol/status-list/codec.ts";
import { lenientList } from "../../../../protocol/status-list/lenient.ts";
import { StatusList } from "../../../../protocol/status-list/list.ts";
import { referenceOf } from "../../../../protocol/status-list/reference.ts";
import { hasVectors, readVector } from "../../../../protocol/status-list/testing/lists.ts";
import { decodeToken, isTokenSignedBy } from "../../../../protocol/status-list/token.ts";
import { unwrapToken } from "../../../../protocol/status-list/unwrap.ts";
import { applyRules } from "../../../kit/index.ts";
import { ledger } from "../requirements/all.ts";
import { rulesFor } from "../rules/all.ts";
import { REFERENCED_RULES } from "../rules/referenced.ts";

const published = () => JSON.parse(readVector("status-list.json").toString());
const field = (name: string) => unwrapToken(readVector(`field/${name}.jwt`)).token;

function expected({ bits, size, statuses }) {
  const list = StatusList.empty(bits, size);
  for (const [index, status] of Object.entries(statuses)) list.set(Number(index), status);
  return Buffer.from(list.bytes);
}

async function judge(token, keys = [], rules = rulesFor(token.format)) {
  const trust = { keys, anchors: [], complete: true, cure: "" };
  const findings = await applyRules(ledger, rules, "20", { draft: "20", token, now: 1_790_000_000, trust });
  const withStatus = (wanted) => findings.filter(({ status }) => status === wanted);
  return { failed: withStatus("fail"), blocked: withStatus("blocked"), passed: withStatus("pass") };
}

describe.skipIf(!hasVectors)("published vectors", () => {
  test("each list decodes to its statuses, in JSON and in CBOR", () => {
    const { lists } = published();
    expect(lists).toHaveLength(8);
    for (const vector of lists) {
      const decoded = [decodeStatusList(vector, vector.draft, "jwt")];
      if (vector.cborHex) {
        const claim = Object.fromEntries(decodeCbor(Buffer.from(vector.cborHex, "hex")));
        decoded.push(decodeStatusList(claim, vector.draft, "cwt"));
      }
      for (const list of decoded) {
        expect(expected(vector).equals(list.bytes), vector.name).toBe(true);
        for (const [index, status] of Object.entries(vector.statuses)) expect(list.get(Number(index))).toBe(status);
      }
    }
  });

  test("the three tokens verify and break no rule", async () => {
    const { tokens, lists } = published();
    const keys = keysOfJwks(tokens.publicKey);
    for (const encoded of [tokens.statusListJwt, Buffer.from(tokens.statusListCwtHex, "hex")]) {
      const token = decodeToken(encoded);
      const { failed, blocked, passed } = await judge(token, keys);
      expect([...failed, ...blocked]).toEqual([]);
      expect(passed.map(({ id }) => id)).toContain(`status-list/${token.format}/signature`);
      expect(lenientList(token).list.bytes).toEqual(expected(lists.find(({ name }) => name === tokens.list)));
    }
    const token = decodeToken(Buffer.from(tokens.referencedCwtHex, "hex"));
    expect(await isTokenSignedBy(token, keys)).toBe(true);
    expect(referenceOf(token.claims, "20")).toEqual({ idx: 0, uri: "https://example.com/statuslists/1" });
    expect((await judge(token, keys, REFERENCED_RULES)).passed).toHaveLength(4);
  });

  test("walt.id's list has one revoked entry", async () => {
    const token = field("waltid-revoked");
    const list = decodeStatusList(token.claims.status_list, "20", "jwt");
    expect([list.size, list.get(5964), list.counts().get(1)]).toEqual([262_144, 1, 1]);
    expect((await judge(token)).failed).toEqual([]);
  });

  test("a multibase prefix is refused and named", async () => {
    const token = field("waltid-wrong-list-encoding");
    expect(() => decodeStatusList(token.claims.status_list, "20", "jwt")).toThrow("does not inflate");
    expect((await judge(token)).failed).toMatchObject([{ cause: expect.stringContaining("multibase") }]);
  });

  test("PagoPA's list fails for gzip and expiry, and is still read", async () => {
    const token = field("pagopa-4bit-gzip");
    expect((await judge(token)).failed).toMatchObject([
      { id: "status-list/jwt/not-expired" },
      {
        id: "status-list/jwt/compression",
        message: expect.stringContaining("gzip"),
        cause: expect.stringContaining("status-list=00"),
      },
    ]);
    const { list } = lenientList(token);
    expect(Array.from({ length: 10 }, (_, at) => list.get(at))).toEqual([0, 1, 0, 2, 0, 3, 0, 11, 0, 2]);
  });
});
