import { type Fault, revisionsOf, suiteOf } from "../../mocks/faults/fault.ts";
import { IGNORED_INPUTS } from "../../mocks/faults/ignored-inputs.ts";
import { isSoAt, revisionsIn } from "../../protocol/draft.ts";
import { DRAFTS } from "../../protocol/drafts.ts";
import type { Result } from "../../reports/report.ts";
import { CATALOGUE, underProfiles } from "../catalogue.ts";
import type { Suite } from "../harness/check.ts";
import { Redaction } from "../harness/secrets/redaction.ts";
import { requirementsAt } from "../kit/index.ts";
import { checksOf } from "./listing.ts";
import { gatherEvidence, type Job } from "./run.ts";

/** Faults tried at once. Many of them only wait out a deadline. */
const AT_ONCE = 16;
export const SELFTEST_SEED = 1;

async function resultsOf(job: Job): Promise<{ results: Result[]; describe(result: Result): string }> {
  const { runs, secrets } = await gatherEvidence({ seed: SELFTEST_SEED, ...job });
  return {
    results: runs.flatMap(({ results }) => results).filter(({ requirements }) => requirements.length > 0),
    describe: ({ id, draft, status, message }) =>
      `${id} at ${draft} is ${status}: ${new Redaction(secrets).text(message)}`,
  };
}

/** What is wrong with the ledger, the checks and the faults as they are declared. */
export function catalogueProblems(suites: Suite[], faults: Fault[]): string[] {
  const under = (suite: Suite): Fault[] =>
    faults.filter((fault) => suiteOf(fault) === suite.id && (!fault.profile || fault.profile === suite.profile?.id));
  const all = [...suites, ...suites.flatMap(underProfiles)];
  const stray = faults.filter((fault) => !all.some((suite) => under(suite).includes(fault)));
  return [
    ...stray.map(({ id }) => `the fault ${id} belongs to no suite or profile`),
    ...new Set(all.flatMap((suite) => suiteProblems(suite, under(suite)))),
  ];
}

function suiteProblems(suite: Suite, faults: Fault[]): string[] {
  const { checks } = suite;
  const problems: string[] = [];
  for (const named of [checks, faults, suite.requirements]) {
    const ids = named.map(({ id }) => id);
    problems.push(...ids.filter((id, at) => ids.indexOf(id) !== at).map((id) => `${id} is declared twice`));
  }
  for (const { id, level, requirements } of checksOf(suite)) {
    const own = faults.filter(({ caughtBy }) => caughtBy.includes(id));
    if (!own[0]) problems.push(`${id} has no fault`);
    else if (level === "MUST" && own.every(({ warns }) => warns === true)) {
      problems.push(`${id} is a MUST, and no fault makes it fail`);
    }
    if (requirements.length === 0) problems.push(`${id} cites no requirement`);
  }
  for (const { id, caughtBy } of faults) {
    if (caughtBy.length === 0) problems.push(`the fault ${id} names no check`);
    const unknown = caughtBy.filter((name) => !checks.some((check) => check.id === name));
    problems.push(...unknown.map((name) => `the fault ${id} names ${name}, which is no check`));
  }
  const unlisted = suite.checks
    .flatMap(({ requirements }) => requirements)
    .filter((named) => !suite.requirements.some(({ id }) => id === named) && !suite.profile?.waives[named]);
  problems.push(...unlisted.map((id) => `${id} is cited, but is not in the ledger`));
  const explaining = suite.checks.flatMap(({ explainedBy = [], everyAnswer }) => [
    ...explainedBy,
    ...(everyAnswer?.alsoOf ?? []),
  ]);
  const showing = Object.values(suite.features ?? {}).map(({ shownBy }) => shownBy);
  for (const named of [...explaining, ...showing, ...(suite.concurrencyChecks ?? [])])
    if (!suite.checks.some(({ id }) => id === named))
      problems.push(`${suite.id} names ${named}, which is no check of it`);
  for (const { id, since, until } of [...suite.requirements, ...suite.checks]) {
    const unknown = [since, until].find((revision) => revision && !suite.revisions.includes(revision));
    if (unknown) problems.push(`${id} names ${unknown}, which is no revision of ${suite.id}`);
  }
  for (const requirement of suite.requirements) {
    for (const draft of revisionsIn(suite, requirement)) {
      const tested = suite.checks.some((check) => requirementsAt(suite, check, draft).includes(requirement));
      if (tested === Boolean(requirement.untestable)) {
        problems.push(
          `${requirement.id} at ${draft} has ${tested ? "both a check and" : "neither a check nor"} a reason why it is untestable`,
        );
      }
    }
  }
  return problems;
}

/** The sound reference must pass every check. One may skip at a revision only if it passes at another. */
export async function soundProblems(selection: Pick<Job, "suites" | "profiles" | "only" | "seed">): Promise<string[]> {
  const { results, describe } = await resultsOf(selection);
  const passed = new Set(results.filter(({ status }) => status === "pass").map(({ id }) => id));
  // A profile has one revision, so the draft's own checks are held to that without it.
  const maySkip = (id: string): boolean =>
    passed.has(id) ||
    (selection.profiles !== undefined && CATALOGUE.some(({ checks }) => checks.some((check) => check.id === id)));
  return results
    .filter(({ id, status, missing }) => status !== "pass" && !(status === "skip" && !missing && maySkip(id)))
    .map((result) => `against the sound reference, ${describe(result)}`);
}

/** Each check that the fault names must catch it, at every revision that both belong to and it does not skip. */
export async function faultProblems(fault: Fault, seed = SELFTEST_SEED): Promise<string[]> {
  const drafts = revisionsOf(fault).map((draft) => `${suiteOf(fault)}=${draft}`);
  const { results, describe } = await resultsOf({ faults: [fault], only: fault.caughtBy, drafts, seed });
  const catches = ({ status, level, draft }: Result): boolean =>
    status === (isSoAt(DRAFTS[suiteOf(fault)], fault.warns, draft) || level === "SHOULD" ? "warn" : "fail");
  return fault.caughtBy.flatMap((id) => {
    const own = results.filter((result) => result.id === id);
    const missed = own.filter((result) => !catches(result) && !(result.status === "skip" && own.some(catches)));
    if (own.length === 0) return [`the fault ${fault.id} shares no revision with ${id}`];
    const garbled = own.find(({ message, expected, actual, cause, exchanges }) =>
      /\b(undefined|NaN)\b|\[object /.test(
        [message, expected, actual, cause, ...exchanges.map(({ caption }) => caption)].join(" "),
      ),
    );
    if (garbled) return [`for the fault ${fault.id}, a value is missing from a text: ${describe(garbled)}`];
    const unproven = own.filter((result) => catches(result) && !result.decisive?.length);
    if (unproven[0]) return [`the fault ${fault.id} is caught by ${id}, but no exchange proves it`];
    return missed.map((result) => `the fault ${fault.id} is not caught: ${describe(result)}`);
  });
}

/** No check of an input may pass a server that ignores it. */
export async function ignoredInputProblems(suites: Suite[], seed = SELFTEST_SEED): Promise<string[]> {
  const problems = IGNORED_INPUTS.map(async ({ input, checks, changes }) => {
    const suite = suites.find(({ id }) => checks[0]?.startsWith(`${id}/`));
    if (!suite) return [];
    const fault: Fault = { id: `${suite.id}/ignored-input`, description: input, caughtBy: [], changes };
    const { results, describe } = await resultsOf({ faults: [fault], only: checks, seed });
    const passed = results.filter(({ status }) => status === "pass");
    return passed.map((result) => `against a server that ignores ${input}, ${describe(result)}`);
  });
  return (await Promise.all(problems)).flat();
}

export async function tryFaults(
  faults: Fault[],
  report: (fault: Fault, problems: string[]) => void,
  seed?: number,
): Promise<void> {
  const queue = faults.values();
  const work = async (): Promise<void> => {
    for (const fault of queue)
      report(
        fault,
        await faultProblems(fault, seed).catch((error: Error) => [`the fault ${fault.id}: ${error.message}`]),
      );
  };
  await Promise.all(Array.from({ length: AT_ONCE }, work));
}
