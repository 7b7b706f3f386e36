import { join } from "node:path";
import { parseArgs } from "node:util";
import { messageOf } from "../../protocol/errors.ts";
import { seededRandom } from "../../suites/harness/run/random.ts";
import { onePerSuite, RUNS, reachOf, runsFor, tryMutant } from "./judge.ts";
import { buildMutants, type Mutant, sourceFiles } from "./mutants.ts";
import { type Tried, writeResults } from "./results.ts";

const OUT = join("conformance-out", "mutate");

function refuse(message: string): never {
  console.error(`${message}\nUsage: npm run mutate -- [--seed N] [--count N] [--at-once N] [--quick] [ID...]`);
  process.exit(2);
}

function readArguments(): { seed: number; count: number; atOnce: number; quick: boolean; named: string[] } {
  const text = { type: "string" } as const;
  const { values, positionals } = parseArgs({
    options: { seed: text, count: text, "at-once": text, quick: { type: "boolean", default: false } },
    allowPositionals: true,
  });
  const whole = (name: "seed" | "count" | "at-once", usual: number, least: number): number => {
    const written = values[name] ?? String(usual);
    if (!/^\d+$/.test(written) || Number(written) < least) refuse(`--${name} takes a whole number from ${least}.`);
    return Number(written);
  };
  // A run spends more than half of its time in waiting, so several go on each core.
  return {
    seed: whole("seed", 1, 0),
    count: whole("count", 300, 0),
    atOnce: whole("at-once", 6, 1),
    quick: values.quick,
    named: positionals,
  };
}

async function mapSome<T, R>(items: T[], atOnce: number, work: (item: T) => Promise<R>): Promise<R[]> {
  const queue = items.entries();
  const results: R[] = [];
  const drain = async (): Promise<void> => {
    for (const [at, item] of queue) results[at] = await work(item);
  };
  await Promise.all(Array.from({ length: atOnce }, drain));
  return results;
}

/** Each mutant draws its own lot, so a change in what is reached leaves the rest of the sample as it was. */
function sampleOf(mutants: Mutant[], seed: number, count: number): Mutant[] {
  const lots = mutants.map((mutant) => ({ mutant, lot: seededRandom(seed, mutant.id).integer(2 ** 48) }));
  const drawn = lots.sort((a, b) => a.lot - b.lot).slice(0, count);
  return mutants.filter((one) => drawn.some(({ mutant }) => mutant === one));
}

function secondsSince(start: number): number {
  return Math.round((performance.now() - start) / 100) / 10;
}

async function main(): Promise<void> {
  const { seed, count, atOnce, quick, named } = readArguments();
  const { program, mutants } = await buildMutants(sourceFiles(), OUT);
  const unknown = named.find((name) => !mutants.some(({ id }) => id === name));
  if (unknown !== undefined) refuse(`There is no mutant "${unknown}". An id changes when its code moves.`);

  const reaches = await mapSome(RUNS, atOnce, (run) => reachOf(program, run));
  const isReached = (mutant: Mutant): boolean => runsFor(mutant, reaches).length > 0;
  const [reached, notReached] = [mutants.filter(isReached), mutants.filter((one) => !isReached(one))];
  for (const { id } of notReached.filter(({ id }) => named.includes(id))) console.log(`not reached ${id}`);
  const chosen = named[0] ? reached.filter(({ id }) => named.includes(id)) : sampleOf(reached, seed, count);
  console.log(`Built, and ran with no mutant, in ${secondsSince(0)} s.`);

  const began = performance.now();
  let done = 0;
  const tried = await mapSome(chosen, atOnce, async (mutant): Promise<Tried> => {
    const start = performance.now();
    const runs = runsFor(mutant, reaches);
    const verdict = await tryMutant(program, mutant, quick ? onePerSuite(runs) : runs);
    console.log(`${++done}/${chosen.length} ${verdict.outcome} ${mutant.id} ${verdict.check ?? ""}`.trim());
    return { ...mutant, ...verdict, seconds: secondsSince(start) };
  });
  console.log(`\nTried in ${secondsSince(began)} s.`);
  console.log(
    writeResults(OUT, { seed: named[0] ? undefined : seed, quick, total: mutants.length, notReached, tried }),
  );
}

// No run leaves loopback, and each would read these CAs again.
process.env.NODE_EXTRA_CA_CERTS = "";
await main().catch((error: unknown) => {
  console.error(messageOf(error));
  process.exit(2);
});
