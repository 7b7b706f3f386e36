import type { Check, Suite } from "../check.ts";
import type { UserPool } from "./user-pool.ts";

export interface SuiteChecks {
  suite: Suite;
  checks: Check[];
}

export interface Runner {
  run(check: Check): Promise<void>;
  /** Whether other traffic cannot explain its result. */
  isCertain(check: Check): boolean;
  /** Runs its `aloneFirst`. */
  prepare(check: Check): Promise<void>;
}

/** All of its checks but the `last`. */
async function runSuite(users: UserPool, { suite, checks }: SuiteChecks, { run }: Runner): Promise<void> {
  const held = await users.takeFirst(suite.holdsUsers ?? 0);
  await Promise.all(checks.filter(({ lastOfSuite, last }) => !lastOfSuite && !last).map(run));
  for (const check of checks) if (check.lastOfSuite) await run(check);
  users.giveBack(held);
}

/** Runs all checks together, but for those that say when they run. */
export async function runInOrder(users: UserPool, suites: SuiteChecks[], runner: Runner): Promise<void> {
  await Promise.all(suites.map((one) => runSuite(users, one, runner)));
  const checks = suites.flatMap((one) => one.checks);
  for (const check of checks) if (check.againAlone && !runner.isCertain(check)) await runner.run(check);
  const last = checks.filter((check) => check.last);
  for (const check of last) await runner.prepare(check);
  await Promise.all(last.map(runner.run));
}
