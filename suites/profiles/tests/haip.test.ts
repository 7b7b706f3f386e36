import { expect, test } from "vitest";
import { seededRandom } from "../../harness/run/random.ts";
import { patternOf } from "../haip/indices.ts";

const sequence = (next) => Array.from({ length: 15 }).reduce((all) => [...all, next(all.at(-1))], [7]);

test.each([
  ["a counter that goes down", sequence((last) => (last + 1023) % 1024)],
  ["a stride that wraps", sequence((last) => (last + 613) % 1024)],
  [
    "a stride with others' tokens between",
    [0, 97, 194, 291, 485, 582, 679, 970, 43, 140, 237, 431, 528, 625, 722, 819],
  ],
  ["a linear generator", sequence((last) => (last * 48_271) % (2 ** 31 - 1))],
])("%s is predictable", (_, indices) => {
  expect(patternOf(indices)).toBeDefined();
});

test.each([128, 1024, 2 ** 20])("random indices in a list of %i are not", (size) => {
  const random = seededRandom(1, "indices");
  for (let round = 0; round < 2000; round++) {
    const indices = new Set();
    while (indices.size < 16) indices.add(random.integer(size));
    expect(patternOf([...indices])).toBeUndefined();
  }
});
