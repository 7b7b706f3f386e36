import { type Context, mapAll, poll, type Target } from "../../../../kit/index.ts";
import { settleSeconds } from "./endpoint.ts";
import { type HeldItem, type Kind, ofKind } from "./held-item.ts";

/** For what ought to be alive. They go in order, so that any which the use of another ends is dead every time. */
export async function stillAlive(items: HeldItem[]): Promise<HeldItem[]> {
  const alive: HeldItem[] = [];
  for (const item of items) if (await (item.seemsAlive ?? item.isAlive)()) alive.push(item);
  return alive;
}

/** For what ought to be dead. A session counts only if its code gives tokens. */
export async function stillWorking(context: Context, items: HeldItem[]): Promise<HeldItem[]> {
  // Two sessions may share a browser whose cookie the server renews.
  const parallel = context.parallel && ofKind(items, "session").length < 2;
  const works = await mapAll({ parallel }, items, (item) => item.isAlive());
  return items.filter((_, at) => works[at]);
}

const outliving = new WeakMap<Target, Set<Kind>>();

/** A revocation of this run may yet end any of these kinds. */
export function kindsThatOutlived({ target }: Context): Kind[] {
  return [...(outliving.get(target) ?? [])];
}

export interface Watched {
  /** Those that still worked at the deadline. */
  survivors: HeldItem[];
  /** The seconds that each took to die, of those that were not dead at the first try. */
  delays: Map<HeldItem, number>;
}

/**
 * A refresh while the revocation is at work may race with it, which has a check of its own. So refresh tokens wait for
 * as long as a session shows that it has not begun: from the second try on, or where it `isSlow`, from the first.
 */
export async function waitForDeath(context: Context, items: HeldItem[], isSlow = false): Promise<Watched> {
  const started = performance.now();
  const delays = new Map<HeldItem, number>();
  let survivors = items;
  let tries = 0;
  const dropDead = async (tried: HeldItem[]): Promise<void> => {
    const alive = await stillWorking(context, tried);
    const dead = tried.filter((item) => !alive.includes(item));
    if (tries > 0) for (const item of dead) delays.set(item, (performance.now() - started) / 1000);
    survivors = survivors.filter((item) => !dead.includes(item));
  };
  const [session] = ofKind(items, "session");
  const hasNotBegun = async (): Promise<boolean> => {
    if (!session || !survivors.includes(session) || (tries === 0 && !isSlow)) return false;
    await dropDead([session]);
    return survivors.includes(session);
  };
  const allDead = async (): Promise<boolean> => {
    if (!(await hasNotBegun())) await dropDead(survivors);
    tries++;
    return !survivors[0];
  };
  await poll(context, settleSeconds(context), allDead, "a revocation to take effect");
  if (session && survivors.includes(session)) await dropDead(survivors.filter((item) => item !== session));
  outliving.set(context.target, new Set([...kindsThatOutlived(context), ...survivors.map(({ kind }) => kind)]));
  return { survivors, delays };
}

/** Those that are dead now, or die within these seconds. */
export async function diedWithin(context: Context, items: HeldItem[], seconds: number): Promise<HeldItem[]> {
  let dead: HeldItem[] = [];
  await poll(
    context,
    seconds,
    async () => {
      const alive = await stillAlive(items);
      dead = items.filter((item) => !alive.includes(item));
      return dead.length > 0;
    },
    "any effect of requests that should have none",
  );
  return dead;
}
