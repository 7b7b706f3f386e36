import { nameOf } from "../target/user-field.ts";
import { perform } from "./fixtures.ts";
import type { TargetRun } from "./target-run.ts";

/** What blocks the checks, if someone else signs the run's users out. Nobody else knows the embedded reference. */
export async function othersAtWork(run: TargetRun): Promise<string | undefined> {
  const { revoker, target } = run;
  if (!revoker || target.embedded || target.askPerson) return undefined;
  const completion = await perform(run, async (context) =>
    revoker.isSetUp(context) ? revoker.signedOutByOthers(context) : undefined,
  );
  if (!("value" in completion) || !completion.value) return undefined;
  return `${nameOf(completion.value)} was signed out again and again while this run sent nothing, so someone else uses the accounts, such as another run. Let one run end before the next starts, or give each its own "users".`;
}
