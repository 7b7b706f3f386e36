import { type Context, mapAll, poll } from "../../../../kit/index.ts";
import { settleSeconds } from "./endpoint.ts";
import { ofKind, type Probe } from "./probe.ts";

/**
 * The groups are tried side by side, each in its own order. Sessions are always one group, since two of them may share
 * a browser whose cookie the server renews.
 */
async function those(
  context: Context,
  probes: Probe[],
  groupsOf: (tokens: Probe[]) => Probe[][],
  works: (probe: Probe) => Promise<boolean>,
): Promise<Probe[]> {
  const groups = [...groupsOf(probes.filter(({ kind }) => kind !== "session")), ofKind(probes, "session")];
  const alive = new Set<Probe>();
  await mapAll(
    context,
    groups.filter((group) => group[0]),
    async (group) => {
      for (const probe of group) if (await works(probe)) alive.add(probe);
    },
  );
  return probes.filter((probe) => alive.has(probe));
}

/** For what ought to be alive. Tokens go in order, so that any which the use of another ends is dead every time. */
export function stillAlive(context: Context, probes: Probe[]): Promise<Probe[]> {
  const works = (probe: Probe): Promise<boolean> => (probe.seemsAlive ?? probe.isAlive)();
  return those(context, probes, (tokens) => [tokens], works);
}

/** For what ought to be dead. A session counts only if its code gives tokens. */
export function stillWorking(context: Context, probes: Probe[]): Promise<Probe[]> {
  const apart = (tokens: Probe[]): Probe[][] => tokens.map((token) => [token]);
  return those(context, probes, apart, (probe) => probe.isAlive());
}

export interface Watched {
  /** Those that still worked at the deadline. */
  survivors: Probe[];
  /** The seconds that each took to die, of those that were not dead at the first try. */
  delays: Map<Probe, number>;
}

/**
 * A refresh while the revocation is at work may race with it, which has a check of its own. So refresh tokens wait for
 * as long as a session shows that it has not begun: from the second try on, or where it `isSlow`, from the first.
 */
export async function waitForDeath(context: Context, probes: Probe[], isSlow = false): Promise<Watched> {
  const started = performance.now();
  const delays = new Map<Probe, number>();
  let survivors = probes;
  let tries = 0;
  const dropDead = async (tried: Probe[]): Promise<void> => {
    const alive = await stillWorking(context, tried);
    const dead = tried.filter((probe) => !alive.includes(probe));
    if (tries > 0) for (const probe of dead) delays.set(probe, (performance.now() - started) / 1000);
    survivors = survivors.filter((probe) => !dead.includes(probe));
  };
  const [session] = ofKind(probes, "session");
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
  if (session && survivors.includes(session)) await dropDead(survivors.filter((probe) => probe !== session));
  return { survivors, delays };
}

/** Those that are dead now, or die within these seconds. */
export async function diedWithin(context: Context, probes: Probe[], seconds: number): Promise<Probe[]> {
  let dead: Probe[] = [];
  await poll(
    context,
    seconds,
    async () => {
      const alive = await stillAlive(context, probes);
      dead = probes.filter((probe) => !alive.includes(probe));
      return dead.length > 0;
    },
    "any effect of requests that should have none",
  );
  return dead;
}
