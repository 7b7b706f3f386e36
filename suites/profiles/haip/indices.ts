import {
  DISTINCT_ENTRIES,
  issueReferenced,
  sampleWithReference,
  tokenSource,
} from "../../drafts/status-list/drivers/provider/tokens.ts";
import { broken, type Check, oneByOne, proves } from "../../kit/index.ts";

/** Enough for chance to show none of the patterns below, even in a list of a hundred entries. */
const TOKENS = 16;
const FEWEST = 8;
const SAME_STEPS = 5;

function gcd(a: bigint, b: bigint): bigint {
  return b === 0n ? (a < 0n ? -a : a) : gcd(b, a % b);
}

/** How the indices follow from each other, where they are seen to. */
export function patternOf(indices: number[]): string | undefined {
  const steps = indices.slice(1).map((idx, at) => BigInt(idx) - BigInt(indices[at] as number));
  // Other clients' credentials may come between two of ours, so some of the steps are enough.
  const stride = steps.find((step) => steps.filter((other) => other === step).length >= SAME_STEPS);
  if (stride !== undefined) return `a constant stride of ${stride}`;
  // Where each index is a times the last plus c, modulo m, every one of these is a multiple of m.
  const multiples = steps.slice(2).map((step, at) => step * (steps[at] as bigint) - (steps[at + 1] as bigint) ** 2n);
  const modulus = multiples.reduce(gcd, 0n);
  return modulus === 0n || modulus > Math.max(...indices)
    ? "a linear rule that gives each from the one before"
    : undefined;
}

/** Tokens are issued one after another, with no other check at work. */
export const indexChecks: Check[] = [
  {
    id: "status-list/haip/unpredictable-indices",
    title: "An index does not follow from those before it",
    requirements: ["haip:unpredictable-index"],
    lease: "target",
    explainedBy: [DISTINCT_ENTRIES, "status-list/allocation/random-indices"],
    async run(context) {
      await sampleWithReference(context);
      const source = await tokenSource(context, 1);
      const tokens = await oneByOne(Array.from({ length: TOKENS }), () => issueReferenced(source));
      const ofLists = tokens.map(({ reference }) => tokens.filter((other) => other.reference.uri === reference.uri));
      for (const group of [tokens, ...ofLists.filter(({ length }) => length >= FEWEST)]) {
        const indices = group.map(({ reference }) => reference.idx);
        const pattern = patternOf(indices);
        if (pattern)
          broken(`The indices have ${pattern}, so the next can be predicted.`, {
            expected: "indices from a secure random source",
            actual: indices.join(", "),
            proof: group
              .slice(-3)
              .map(({ seen, reference }) => proves(seen, `a token with idx ${reference.idx}`, "idx")),
          });
      }
      return `${tokens.length} indices have no constant stride, and follow no linear rule.`;
    },
  },
];
