import type { Check } from "../harness/check.ts";
import type { Context } from "../harness/context.ts";
import { Outcome, skip, Throttled } from "../harness/outcome.ts";
import { attempt } from "../harness/shared-work.ts";
import { mapAll } from "./many.ts";
import { waitSeconds } from "./poll.ts";

/** For each suite, what volume may take, and as much again for an expiry. `--cases` multiplies it. */
const BUDGET_SECONDS = 10;
/** Past the usual pages and tables, of 10, 50, 100 and 128. `--cases` multiplies it. */
const MANY = 130;
/** So many are tried however slow the server is. */
const FEWEST = 12;
const REFUSALS = 3;

export function manyOf({ generation: { many = MANY, scale } }: Context): number {
  return many * scale;
}

interface Volume {
  /** The part of the suite's budget that this may take. */
  share: number;
  /** Whether the work for one may overlap that for the next. */
  overlaps?: boolean;
  count?: number;
}

/**
 * Does the work many times, and gives what it made. It stops at the end of its time, at a rate limit, and after some
 * refusals, since a server may cap what it keeps. Where that was early, `extent` is a sentence on why.
 */
export async function manyTimes<T>(
  context: Context,
  { share, overlaps = false, count = manyOf(context) }: Volume,
  work: (context: Context, at: number) => Promise<T | undefined>,
): Promise<{ made: T[]; extent: string }> {
  // The embedded reference shares its thread with the checks, and is to show its faults on any machine.
  const seconds = context.target.embedded
    ? Number.POSITIVE_INFINITY
    : share * BUDGET_SECONDS * context.generation.scale;
  const deadline = performance.now() + seconds * 1000;
  const own = { ...context, http: context.http.changing((request) => ({ ...request, stopsAtLimit: true })) };
  let [refusals, end] = [0, ""];
  const numbers = Array.from({ length: count }, (_, at) => at);
  const results = await mapAll({ parallel: context.parallel && overlaps }, numbers, async (at) => {
    if (at >= FEWEST && performance.now() > deadline) end ||= "at the end of its time, which --cases multiplies";
    const result = end ? undefined : await attempt(() => work(own, at));
    if (result instanceof Outcome && result.kind === "broken") throw result;
    if (result instanceof Throttled) end ||= "at the server's rate limit";
    const isMade = result !== undefined && !(result instanceof Outcome);
    refusals = isMade ? 0 : refusals + 1;
    if (refusals === REFUSALS) end ||= "when the server gave no more";
    return isMade ? [result] : [];
  });
  return { made: results.flat() as T[], extent: end && ` It stopped ${end}.` };
}

/** The `lease` and `run` of a check that uses `manyTimes`. To limit the rate is legal, so that skips it. */
export function inVolume(run: Check["run"]): Pick<Check, "lease" | "run"> {
  return {
    lease: "target, after all",
    run: (context) =>
      run(context).catch((error) =>
        error instanceof Throttled ? skip(`The server limits the rate. ${error.message}`) : Promise.reject(error),
      ),
  };
}

/** Waits until this time, in seconds since 1970, if that is within the budget. Says whether it has. */
export async function waitUntil(context: Context, time: number, what: string): Promise<boolean> {
  const seconds = time - Date.now() / 1000;
  if (!(seconds <= BUDGET_SECONDS * context.generation.scale) || context.http.skew) return false;
  await waitSeconds(context, seconds, what);
  return true;
}
