import type { Context, Fixture } from "./context.ts";
import { Outcome } from "./outcome.ts";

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
