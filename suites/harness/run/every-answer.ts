import { decisiveOf } from "../../../reports/proof.ts";
import type { Result } from "../../../reports/report.ts";
import type { Fixtures } from "./fixtures.ts";
import { isFinding, isMilder } from "./overlap.ts";
import { WHOLE_SUITE } from "./rerun.ts";
import { type Planned, type Try, tryChecks, tryOf } from "./tries.ts";

/** For each exchange of the proof, a check that asked for it. */
function makersOf(result: Result, tried: Map<Planned, Try>): string[] {
  const makers = decisiveOf(result).map(({ request }) =>
    [...tried].find(([, { logs = [] }]) => logs.some(({ made }) => made.has(request))),
  );
  return [...new Set(makers.flatMap((maker) => maker?.[0].check.id ?? []))];
}

/** Puts into `tries` what each check's rule finds in the answers of the whole run. */
export async function judgeEveryAnswer(fixtures: Fixtures, all: Planned[], tries: Map<Planned, Try>): Promise<void> {
  const tried = new Map(tries);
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
      for (const [one, its] of await tryChecks(fixtures, missing)) tried.set(one, its);
      found = await judged();
    }
    if (!isFinding(found.result) || isMilder(found.result, own.result)) continue;
    const inRun = { ...found, result: { ...found.result, rerun: WHOLE_SUITE, madeBy: makersOf(found.result, tried) } };
    tries.set(planned, { ...(own.result.status === found.result.status ? own : inRun), inRun });
  }
}
