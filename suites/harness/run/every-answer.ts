import type { Fixtures } from "./fixtures.ts";
import { isFinding, isMilder } from "./overlap.ts";
import { WHOLE_SUITE } from "./rerun.ts";
import { type Planned, type Try, tryChecks, tryOf } from "./tries.ts";

/** Puts into `tries` what each check's rule finds in the answers of the whole run. */
export async function judgeEveryAnswer(fixtures: Fixtures, all: Planned[], tries: Map<Planned, Try>): Promise<void> {
  const tried = new Set(tries.keys());
  for (const [planned, own] of tries) {
    const { judge, alsoOf = [] } = planned.check.everyAnswer ?? {};
    // After a restart, earlier answers are those of another state and maybe of other keys.
    if (!judge || planned.verdict || fixtures.run.network.health.wasDown) continue;
    const judged = (): Promise<Try> =>
      tryOf(
        fixtures,
        planned,
        fixtures.taskOf(async (context) => String(await judge(context))),
      );
    let found = await judged();
    const missing = all.filter((one) => alsoOf.includes(one.check.id) && !tried.has(one));
    if (!isFinding(found.result) && missing[0]) {
      for (const one of (await tryChecks(fixtures, missing)).keys()) tried.add(one);
      found = await judged();
    }
    if (!isFinding(found.result) || isMilder(found.result, own.result)) continue;
    const inRun = { ...found, result: { ...found.result, rerun: WHOLE_SUITE } };
    tries.set(planned, { ...(own.result.status === found.result.status ? own : inRun), inRun });
  }
}
