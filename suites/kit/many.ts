import type { Context } from "../harness/context.ts";
import { isOutcome, Outcome } from "../harness/outcome.ts";
import { attempt, successes } from "../harness/shared-work.ts";

/** How many requests one check has under way, at most. */
const OVERLAP = 6;

type Overlap = Pick<Context, "parallel">;

/** For work whose parts do not depend on each other. They overlap where the run allows that. */
export async function mapAll<T, R>(
  { parallel }: Overlap,
  items: readonly T[],
  work: (item: T) => R | Promise<R>,
): Promise<R[]> {
  const results: R[] = [];
  const errors = new Map<number, unknown>();
  const queue = items.entries();
  const takeTurns = async (): Promise<void> => {
    for (const [at, item] of queue) {
      if (errors.size > 0) return;
      try {
        results[at] = await work(item);
      } catch (error) {
        errors.set(at, error);
      }
    }
  };
  await Promise.all(Array.from({ length: parallel ? Math.min(OVERLAP, items.length) : 1 }, takeTurns));
  if (errors.size > 0) throw errors.get(Math.min(...errors.keys()));
  return results;
}

/** For a check that makes its own race: the request that `send` makes for each item reaches the server with the others. */
export async function atOnce<T, R>(context: Context, items: readonly T[], send: (item: T) => Promise<R>): Promise<R[]> {
  context.http.sendTogether(items.length);
  const sent = items.map(send);
  await Promise.allSettled(sent);
  return oneByOne(sent, (answer) => answer);
}

export function oneByOne<T, R>(items: readonly T[], work: (item: T) => R | Promise<R>): Promise<R[]> {
  return mapAll({ parallel: false }, items, work);
}

/**
 * Judges every item. Broken outweighs blocked, which outweighs the want of an extra, which outweighs a pass.
 * An item that does not apply counts only where none does. `nameOf` says which of several items a finding is about.
 */
export async function judgeEach<T>(
  context: Overlap,
  items: readonly T[],
  judge: (item: T) => string | Promise<string>,
  nameOf?: (item: T) => string,
): Promise<string> {
  const results = await mapAll(context, items, async (item) => {
    const result = await attempt(() => judge(item));
    if (!(result instanceof Outcome) || result.kind === "skip" || !nameOf || items.length === 1) return result;
    return result.about(nameOf(item));
  });
  const seen = successes(results);
  const worst =
    results.find((result) => isOutcome(result, "broken")) ??
    results.find((result) => isOutcome(result, "blocked")) ??
    results.find((result) => isOutcome(result, "skip") && result.detail.missing);
  if (worst || seen.length === 0) throw worst ?? results[0] ?? new Error("there was nothing to judge");
  return [...new Set(seen)].slice(0, 3).join(" ");
}
