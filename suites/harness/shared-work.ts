import type { Context, Fixture } from "./context.ts";
import { blocked, type Detail, isOutcome, Outcome } from "./outcome.ts";

/** A fixture for each key, such as a URL. */
export function sharedBy<T>(work: (context: Context, key: string) => Promise<T>): typeof work {
  const known = new WeakMap<object, Map<string, Fixture<T>>>();
  return (context, key) => {
    const fixtures = known.get(context.target) ?? new Map<string, Fixture<T>>();
    const fixture = fixtures.get(key) ?? ((own: Context): Promise<T> => work(own, key));
    known.set(context.target, fixtures.set(key, fixture));
    return context.use(fixture);
  };
}

/** A value that the checks of one run share and change, such as a record of what they have seen. */
export function sharedState<T>(create: () => T): (context: Pick<Context, "drafts">) => T {
  const states = new WeakMap<object, T>();
  return ({ drafts }) => {
    if (!states.has(drafts)) states.set(drafts, create());
    return states.get(drafts) as T;
  };
}

/** The value, or how the work ended without one. */
export async function attempt<T>(work: () => T | Promise<T>): Promise<T | Outcome> {
  try {
    return await work();
  } catch (error) {
    if (error instanceof Outcome) return error;
    throw error;
  }
}

export function valueOrThrow<T>(result: T | Outcome): T {
  if (result instanceof Outcome) throw result;
  return result;
}

export function successes<T>(results: (T | Outcome)[]): T[] {
  return results.filter((result): result is T => !(result instanceof Outcome));
}

/** For work whose troubles another check reports. */
export function orNothing<T>(work: Promise<T>): Promise<T | undefined> {
  return work.catch((error) => (error instanceof Outcome ? undefined : Promise.reject(error)));
}

/** So that one defect is one failure. */
export function blockedByDefect(finding: string, detail?: Detail): never {
  blocked(`This cannot be judged until another defect is repaired. ${finding}`, detail);
}

/** For what another check judges: where that is broken, this one is blocked. */
export async function blockIfBroken<T>(work: () => T | Promise<T>): Promise<T> {
  const result = await attempt(work);
  if (isOutcome(result, "broken")) blockedByDefect(result.message, result.detail);
  return valueOrThrow(result);
}
