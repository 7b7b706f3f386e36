import { createHash } from "node:crypto";
import fc from "fast-check";
import { expect, test } from "vitest";
import { ifWellFormed, LimitError } from "../errors.ts";
import { decodeStatusList, encodeStatusList } from "./codec.ts";
import { compress, compressionOf, decompress, MAX_LIST_BYTES } from "./compression.ts";
import { StatusList } from "./list.ts";
import { anyStatuses, damaged, seeded } from "./testing/lists.ts";

test("bytes are filled from the least significant bit", () => {
  expect([...StatusList.of(1, [1, 0, 0, 0, 0, 0, 0, 0, 0, 1]).bytes]).toEqual([0x01, 0x02]);
  expect([...StatusList.of(2, [1, 2, 0, 0]).bytes]).toEqual([0b1001]);
  expect([...StatusList.of(4, [1, 2]).bytes]).toEqual([0x21]);
});

test("setting one index changes no other", () => {
  fc.assert(
    fc.property(anyStatuses, fc.nat(), fc.nat(), ({ bits, statuses }, where, what) => {
      const [index, status] = [where % statuses.length, what % 2 ** bits];
      const list = StatusList.of(bits, statuses);
      list.set(index, status);
      expect(statuses.map((_, at) => list.get(at))).toEqual(statuses.with(index, status));
      expect(list.differences(StatusList.of(bits, statuses), 9)).toEqual(statuses[index] === status ? [] : [index]);
    }),
    seeded,
  );
});

test("counts agree with reading each entry", () => {
  fc.assert(
    fc.property(anyStatuses, ({ bits, statuses }) => {
      const list = StatusList.of(bits, statuses);
      const all = Array.from({ length: list.size }, (_, at) => list.get(at));
      expect(list.counts()).toEqual(new Map(all.map((status) => [status, all.filter((s) => s === status).length])));
    }),
    seeded,
  );
});

test.each([-1, 8, 0.5, Number.NaN, 2 ** 32, 2 ** 53])("index %d of eight entries has no status", (index) => {
  expect(StatusList.empty(1, 8).get(index)).toBeUndefined();
  expect(() => StatusList.empty(1, 8).set(index, 1)).toThrow(RangeError);
});

test("a status that does not fit is refused", () => {
  expect(() => StatusList.empty(1, 8).set(0, 2)).toThrow("does not fit");
});

test("lists of different widths are compared by entry", () => {
  expect(StatusList.of(1, [0, 1, 1]).differences(StatusList.of(2, [0, 1, 2]), 9)).toEqual([2]);
});

test("every level of every compression is recognised and read", () => {
  for (const compression of ["zlib", "gzip", "raw deflate"] as const) {
    for (let level = 0; level <= 9; level++) {
      const packed = compress(Buffer.from([1, 2, 3]), compression, level);
      expect(compressionOf(packed)).toBe(compression);
      expect([...decompress(packed, compression)]).toEqual([1, 2, 3]);
    }
  }
});

test("each revision refuses the other's compression, padding, a cut stream and bytes after the end", () => {
  const list = StatusList.of(1, [1]);
  expect(() => decodeStatusList(encodeStatusList(list, "00", "jwt"), "20", "jwt")).toThrow("as zlib");
  expect(() => decodeStatusList(encodeStatusList(list, "20", "jwt"), "00", "jwt")).toThrow("as gzip");
  const packed = compress(list.bytes, "zlib");
  expect(() => decodeStatusList({ bits: 1, lst: `${packed.toString("base64url")}=` }, "20", "jwt")).toThrow("padding");
  expect(() => decompress(packed.subarray(0, -1), "zlib")).toThrow("unexpected end");
  expect(() => decompress(Buffer.concat([packed, packed]), "zlib")).toThrow("after the end");
});

test("a list of 100 million entries works at the widest bits", () => {
  const list = StatusList.empty(8, 100_000_000);
  list.set(99_999_999, 255);
  const read = decodeStatusList(encodeStatusList(list, "20", "jwt", 1), "20", "jwt");
  expect([read.size, read.get(99_999_999), read.get(100_000_000)]).toEqual([100_000_000, 255, undefined]);
});

test("a bomb of 64 GiB is refused at the limit, which is named", () => {
  const bomb = Buffer.concat(Array(4096).fill(compress(Buffer.alloc(16 * 2 ** 20), "gzip")));
  let error: unknown;
  try {
    decompress(bomb, "gzip");
  } catch (thrown) {
    error = thrown;
  }
  expect(error).toBeInstanceOf(LimitError);
  expect(String(error)).toContain(`limit of ${MAX_LIST_BYTES / 2 ** 20} MiB`);
});

test("any claim gives a list or a FormatError", () => {
  const lst = damaged(compress(Buffer.from("some statuses"), "zlib"));
  const claims = fc.oneof(fc.anything(), fc.record({ bits: fc.nat(8), lst }));
  fc.assert(
    fc.property(claims, (claim) => {
      for (const format of ["jwt", "cwt"] as const) ifWellFormed(() => decodeStatusList(claim, "20", format));
    }),
    { ...seeded, numRuns: 500 },
  );
});

test("a list is whole whether the estimate of its size is right, high or low", () => {
  const noise = createHash("shake256", { outputLength: 400_000 }).digest();
  const sparse = Buffer.from(noise.map((byte) => (byte < 8 ? 1 << byte : 0)));
  const [even, ...uneven] = [sparse, Buffer.concat([sparse, noise]), Buffer.concat([noise, sparse])];
  for (const compression of ["zlib", "gzip"]) {
    const inflate = (bytes) => decompress(compress(bytes, compression, 1), compression);
    for (const bytes of [even, ...uneven]) expect(inflate(bytes).equals(bytes)).toBe(true);
    expect(inflate(even).buffer.byteLength).toBeLessThan(1.2 * even.length);
  }
});
