import { availableParallelism } from "node:os";
import { FAULTS, faultsNamed } from "../../mocks/faults/catalogue.ts";
import { suiteOf } from "../../mocks/faults/fault.ts";
import { useLightweightResponses } from "../../mocks/net/listen.ts";
import { plainLine } from "../../reports/plain-text.ts";
import { counted } from "../../reports/wording.ts";
import { CATALOGUE } from "../../suites/catalogue.ts";
import { suitesNamed } from "../../suites/harness/run/selection.ts";
import { listChecks } from "../../suites/jobs/listing.ts";
import {
  catalogueProblems,
  ignoredInputProblems,
  SELFTEST_SEED,
  soundProblems,
  tryFaults,
} from "../../suites/jobs/selftest.ts";
import { type Hear, tryFaultsOnSecondThread } from "../second-thread.ts";

/** So few faults are tried sooner than a thread starts. */
const FEW = 20;

export async function selftest(flags: { suite?: string[]; fault?: string[]; seed?: number }): Promise<number> {
  const { seed = SELFTEST_SEED } = flags;
  const suites = suitesNamed(CATALOGUE, flags.suite);
  const ofSuites = FAULTS.filter((fault) => suites.some(({ id }) => id === suiteOf(fault)));
  const faults = flags.fault ? faultsNamed(flags.fault) : ofSuites;
  const only = flags.fault && faults.flatMap(({ caughtBy }) => caughtBy);
  useLightweightResponses();

  const problems = only ? [] : catalogueProblems(suites, ofSuites);
  const hear: Hear = ({ id, problems: found }) => {
    problems.push(...found);
    console.log(`${found[0] ? "MISSED" : "caught"}  ${id}`);
  };
  const shared = faults.length > FEW && availableParallelism() > 1;
  // This thread has the sound reference as well, so it takes a little under half.
  const theirs = faults.filter((_, at) => shared && (at % 2 === 1 || at % 10 === 0));
  const own = async (): Promise<void> => {
    for (const profile of new Set([undefined, ...faults.map((fault) => fault.profile)])) {
      const own = faults.filter((fault) => fault.profile === profile);
      if (!own[0]) continue;
      const selection = profile ? { profiles: [profile], suites: [suiteOf(own[0])] } : { suites: flags.suite };
      problems.push(
        ...(await soundProblems({ ...selection, only: only && own.flatMap(({ caughtBy }) => caughtBy), seed })),
      );
    }
    if (!only) problems.push(...(await ignoredInputProblems(suites, seed)));
    await tryFaults(
      faults.filter((fault) => !theirs.includes(fault)),
      ({ id }, found) => hear({ id, problems: found }),
      seed,
    );
  };
  await Promise.all([
    own(),
    shared &&
      tryFaultsOnSecondThread(
        theirs.map(({ id }) => id),
        seed,
        hear,
      ),
  ]);
  for (const problem of problems) console.log(`PROBLEM ${plainLine(problem)}`);
  const checks = counted(
    new Set(only ?? suites.flatMap((suite) => listChecks(suite).map(({ id }) => id))).size,
    "check",
  );
  const holds = `The reference passes ${checks}, each of which has a fault, and the checks caught ${counted(faults.length, "fault")}.`;
  console.log(problems[0] ? `The selftest failed, with ${counted(problems.length, "problem")}.` : holds);
  return problems[0] ? 1 : 0;
}
