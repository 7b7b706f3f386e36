import { type Context, poll } from "../../../kit/index.ts";
import { settleSeconds } from "./endpoint.ts";
import type { Probe } from "./probe.ts";

async function those(probes: Probe[], works: (probe: Probe) => Promise<boolean>): Promise<Probe[]> {
  const alive: Probe[] = [];
  for (const probe of probes) if (await works(probe)) alive.push(probe);
  return alive;
}

/** For what ought to be alive. Trying one of them does not end another. */
export function stillAlive(probes: Probe[]): Promise<Probe[]> {
  return those(probes, (probe) => (probe.seemsAlive ?? probe.isAlive)());
}

/** For what ought to be dead. A session counts only if its code gives tokens. */
export function stillWorking(probes: Probe[]): Promise<Probe[]> {
  return those(probes, (probe) => probe.isAlive());
}

export interface Watched {
  /** Those that still worked at the deadline. */
  survivors: Probe[];
  /** The seconds that each took to die, of those that were not dead at the first try. */
  delays: Map<Probe, number>;
}

export async function waitForDeath(context: Context, probes: Probe[]): Promise<Watched> {
  const started = performance.now();
  const delays = new Map<Probe, number>();
  let survivors = probes;
  let tries = 0;
  await poll(
    context,
    settleSeconds(context),
    async () => {
      const alive = await stillWorking(survivors);
      const late = tries++ > 0 ? survivors.filter((probe) => !alive.includes(probe)) : [];
      for (const probe of late) delays.set(probe, (performance.now() - started) / 1000);
      survivors = alive;
      return alive.length === 0;
    },
    "a revocation to take effect",
  );
  return { survivors, delays };
}

/** Those that are dead now, or die within these seconds. */
export async function diedWithin(context: Context, probes: Probe[], seconds: number): Promise<Probe[]> {
  let dead: Probe[] = [];
  await poll(
    context,
    seconds,
    async () => {
      const alive = await stillAlive(probes);
      dead = probes.filter((probe) => !alive.includes(probe));
      return dead.length > 0;
    },
    "any effect of requests that should have none",
  );
  return dead;
}
