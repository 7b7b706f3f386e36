import { defaultRevision } from "../../../protocol/draft.ts";
import { InputError, messageOf } from "../../../protocol/errors.ts";
import type { Result } from "../../../reports/report.ts";
import { type Check, roleOf, type Suite } from "../check.ts";
import { requirementsAt } from "../ledger.ts";
import { isOutcome, RefusedControl } from "../outcome.ts";
import type { Target } from "../target/target.ts";
import { perform, type Stage } from "./check-context.ts";
import { confirm, isCertain, mayChange, withRefusedControl } from "./confirmation.ts";
import { runInOrder, type SuiteChecks } from "./order.ts";
import type { Progress } from "./progress.ts";
import { resultOf, resultOfEnding } from "./result.ts";

/** One suite at one revision. Without `draft`, the target file, the wire or the default decides. */
export interface Assignment extends SuiteChecks {
  draft?: string;
}

export interface SuiteRun {
  suite: Suite;
  draft: string;
  /** The parties that the target has. None: the draft is unsupported. */
  roles: string[];
  results: Result[];
  /** The revision that the server fits best, where it failed one that the user did not name. */
  nearest?: string;
}

interface Surveyed extends Required<Assignment> {
  roles: string[];
  /** Why it cannot be told whether the target has the draft. */
  doubt?: string;
}

/** The revision that the target file names. */
export function configuredRevision({ settings: { key } }: Suite, { settings }: Target): string | undefined {
  return (settings as Record<string, { draft?: string } | undefined>)[key]?.draft;
}

async function survey(stage: Stage, assignment: Assignment): Promise<Surveyed> {
  const { suite, checks } = assignment;
  const needed = [...new Set(checks.map(roleOf))];
  const isProgram = (role: string): boolean => suite.roles[role] === "program";
  const programs = needed.filter((role) => isProgram(role) && stage.target.programs[role]);
  const chosen = assignment.draft ?? configuredRevision(suite, stage.target);
  const base = { suite, checks, draft: chosen ?? defaultRevision(suite) };
  if (needed.every(isProgram)) return { ...base, roles: programs };
  const own = { ...stage, drafts: { ...stage.drafts, [suite.id]: base.draft }, fixtures: new Map() };
  const ending = await perform(own, `survey ${suite.id}`, suite.survey);
  if ("value" in ending) {
    return { ...base, draft: chosen ?? ending.value.draft ?? base.draft, roles: [...ending.value.roles, ...programs] };
  }
  if (ending.error instanceof InputError) throw ending.error;
  if (isOutcome(ending.error, "skip")) return { ...base, roles: programs };
  return { ...base, roles: ["server", ...programs], doubt: messageOf(ending.error) };
}

/** The result of a check that does not apply to the target, or cannot be told to. */
function withoutRunning({ suite, draft, roles, doubt }: Surveyed, check: Check): Result | undefined {
  const role = roleOf(check);
  if (requirementsAt(suite, check, draft).length === 0) {
    return resultOf(suite, check, draft, { status: "skip", message: `It does not apply to revision ${draft}.` });
  }
  const party = suite.roles[role];
  if (!roles.includes(role)) {
    const message = typeof party === "object" ? party.whenAbsent : `The target has no ${role}.`;
    return resultOf(suite, check, draft, { status: "skip", message });
  }
  if (doubt && party !== "program") return resultOf(suite, check, draft, { status: "blocked", message: doubt });
  return undefined;
}

async function runCheck(stage: Stage, entry: Surveyed, check: Check): Promise<Result> {
  const known = withoutRunning(entry, check);
  if (known) return known;
  const ending = await perform(stage, check.id, (context) => check.run(context));
  const result = resultOfEnding(entry.suite, check, entry.draft, ending, stage);
  if ("error" in ending && ending.error instanceof RefusedControl) withRefusedControl.add(result);
  return result;
}

async function withNearestRevision(stage: Stage, run: SuiteRun, named?: string): Promise<SuiteRun> {
  const { nearestRevision, id } = run.suite;
  const failed = run.results.some(({ status, role }) => status === "fail" && role === "server");
  if (!nearestRevision || !failed || (named ?? configuredRevision(run.suite, stage.target))) return run;
  const ending = await perform(stage, `nearest revision of ${id}`, nearestRevision);
  return "value" in ending ? { ...run, nearest: ending.value } : run;
}

/** Runs at most one revision of each suite. `others` are the revisions of the suites that are not assigned. */
export async function runPass(
  base: Stage,
  assignments: Assignment[],
  others: Stage["drafts"],
  progress?: Progress,
): Promise<SuiteRun[]> {
  const surveyed = await Promise.all(assignments.map((assignment) => survey({ ...base, drafts: others }, assignment)));
  const drafts = { ...others, ...Object.fromEntries(surveyed.map(({ suite, draft }) => [suite.id, draft])) };
  const stage: Stage = { ...base, drafts, progress, fixtures: new Map() };
  const entries = new Map(surveyed.flatMap((entry) => entry.checks.map((check) => [check, entry] as const)));
  const entryOf = (check: Check): Surveyed => entries.get(check) as Surveyed;
  progress?.planned(entries.size);

  const results = new Map<Check, Result>();
  const hadCompany = stage.parallel && entries.size > 1;
  const unreported = new Set(entries.keys());
  await runInOrder(stage.users, surveyed, {
    async run(check) {
      const result = await runCheck(stage, entryOf(check), check);
      results.set(check, result);
      if (!mayChange(entryOf(check).suite, check, result, hadCompany) && unreported.delete(check))
        progress?.finished(result);
    },
    isCertain: (check) => isCertain(check, results.get(check) as Result),
    async prepare(check) {
      const { aloneFirst } = check;
      if (aloneFirst && !withoutRunning(entryOf(check), check))
        await perform(stage, check.id, (context) => context.use(aloneFirst));
    },
  });
  await confirm(results, surveyed, hadCompany, () => {
    // What the checks shared is made anew, since it too was made beside other traffic.
    const quiet: Stage = { ...stage, drafts: { ...drafts }, parallel: false, fixtures: new Map() };
    return (check) =>
      runCheck(quiet, entryOf(check), check).finally(
        progress?.waiting(`${check.id} to run with nothing else under way`, 0),
      );
  });
  for (const check of unreported) progress?.finished(results.get(check) as Result);
  const runs = surveyed.map(({ suite, draft, roles, checks }) => ({
    suite,
    draft,
    roles,
    results: checks.map((check) => results.get(check) as Result),
  }));
  return Promise.all(runs.map((one, at) => withNearestRevision(stage, one, assignments[at]?.draft)));
}
