import type { Arbitrary } from "fast-check";
import type { Exchange } from "../../reports/report.ts";
import type { Context } from "../harness/context.ts";
import { isOutcome, Outcome, show } from "../harness/outcome.ts";
import { seededRandom } from "../harness/run/random.ts";

/** Every attempt is live traffic, and a failing one may wait out a deadline. */
const SHRINK_ATTEMPTS = 40;
const SHRINK_MS = 20_000;

export interface Cases<T> {
  /** How many to try, examples included, before `--cases` scales it. */
  count: number;
  /** Tried first, whatever the seed. */
  examples?: T[];
  /** Tells apart the searches of one check. */
  name?: string;
}

/**
 * Holds the target to a property over generated cases, and returns how many it tried. A case that breaks it is
 * shrunk, and only the smallest one's exchanges are kept. Any other outcome ends the search at once.
 */
export async function forAll<T>(
  context: Context,
  arbitrary: Arbitrary<T>,
  { count, examples = [], name = "" }: Cases<T>,
  property: (value: T) => Promise<void>,
): Promise<number> {
  // By the cases, and not by how many were drawn before: that would depend on the order of the server's answers.
  const seed = seededRandom(context.generation.seed, `${count} ${examples.length} ${name}`).integer(2 ** 31);
  // Not loaded with the kit, which `inspect` uses too.
  const fc = await import("fast-check");
  const { log } = context.http;

  const numRuns = Math.max(count, examples.length) * context.generation.scale;

  let smallest: { value: T; outcome: Outcome; exchanges: Exchange[] } | undefined;
  let interruption: { error: unknown } | undefined;
  let shrinkUntil = Number.POSITIVE_INFINITY;
  let shrinks = 0;

  const holds = async (value: T): Promise<boolean> => {
    if (interruption || (smallest && (++shrinks > SHRINK_ATTEMPTS || performance.now() > shrinkUntil))) return true;
    const mark = log.count;
    try {
      await property(value);
      return true;
    } catch (error) {
      if (isOutcome(error, "broken")) {
        if (!smallest) shrinkUntil = performance.now() + SHRINK_MS;
        smallest = { value, outcome: error, exchanges: log.since(mark) };
      } else interruption = { error };
      return false;
    }
  };
  // The host's tests may have set a time limit or hooks for all of fast-check. Nothing is awaited while they are off.
  const hosts = fc.readConfigureGlobal();
  fc.resetConfigureGlobal();
  const checking = fc.check(fc.asyncProperty(arbitrary, holds), {
    seed,
    numRuns,
    examples: examples.map((example): [T] => [example]),
  });
  fc.configureGlobal(hosts);
  const details = await checking;

  if (smallest) {
    const { value, outcome, exchanges } = smallest;
    log.exchanges = exchanges;
    const origin = `Smallest case found, with seed ${context.generation.seed}: ${show(value)}`;
    throw new Outcome("broken", `${outcome.message} ${origin}`, outcome.detail);
  }

  if (interruption) throw interruption.error;
  if (details.failed || details.numRuns < numRuns)
    throw new Error(`only ${details.numRuns} of ${numRuns} cases were tried`);
  return numRuns;
}
