import type { Check, Suite } from "../check.ts";
import type { UserPool } from "./user-pool.ts";

export interface Runner {
  /** Says whether it passed. */
  run(check: Check): Promise<boolean>;
  /** Runs its `aloneFirst`. */
  prepare(check: Check): Promise<void>;
}

/** The first checks of one suite. Gives those that still have to run alone. */
async function runSuite(users: UserPool, suite: Suite, checks: Check[], { run }: Runner): Promise<Check[]> {
  const held = suite.holdsUsers ? await users.takeFirst(suite.holdsUsers) : [];
  await Promise.all(checks.filter(({ lastOfSuite, alone, last }) => !(lastOfSuite || alone || last)).map(run));
  const passed: Check[] = [];
  for (const check of checks) if (check.lastOfSuite && (await run(check))) passed.push(check);
  users.giveBack(held);
  return checks.filter((check) => check.alone && !passed.includes(check));
}

/** Runs all checks together, but for those that say when they run. */
export async function runInOrder(
  users: UserPool,
  suites: { suite: Suite; checks: Check[] }[],
  runner: Runner,
): Promise<void> {
  const alone = await Promise.all(suites.map(({ suite, checks }) => runSuite(users, suite, checks, runner)));
  for (const check of alone.flat()) await runner.run(check);
  const last = suites.flatMap(({ checks }) => checks).filter((check) => check.last);
  for (const check of last) await runner.prepare(check);
  await Promise.all(last.map(runner.run));
}
