import fc from "fast-check";
import { WIDTHS } from "../list.ts";

export const seeded = { seed: 20, numRuns: 100 };

export const anyStatuses = fc.constantFrom(...WIDTHS).chain((bits) =>
  fc.record({
    bits: fc.constant(bits),
    statuses: fc.array(fc.nat(2 ** bits - 1), { minLength: 1, maxLength: 200, size: "max" }),
  }),
);

/** Good bytes with a few changed, and perhaps cut short: such input gets much further into a parser than noise. */
export const damaged = (good: Uint8Array) =>
  fc
    .tuple(fc.array(fc.tuple(fc.nat(good.length - 1), fc.nat(255)), { maxLength: 3 }), fc.nat(9))
    .map(([edits, cut]) => {
      const bytes = Uint8Array.from(good);
      for (const [at, byte] of edits) bytes[at] = byte;
      return cut === 0 ? bytes.subarray(0, edits[0]?.[0]) : bytes;
    });
