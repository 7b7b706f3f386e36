import { defaultRevision } from "../../../protocol/draft.ts";
import { InputError, messageOf } from "../../../protocol/errors.ts";
import type { Result } from "../../../reports/report.ts";
import { type Check, roleOf, type Suite } from "../check.ts";
import { requirementsAt } from "../ledger.ts";
import { isOutcome } from "../outcome.ts";
import type { Target } from "../target/target.ts";
import { Confirmation } from "./confirmation.ts";
import { judgeEveryAnswer } from "./every-answer.ts";
import { Fixtures, perform } from "./fixtures.ts";
import { isForConcurrency } from "./overlap.ts";
import type { Progress } from "./progress.ts";
import type { TargetRun } from "./target-run.ts";
import { type Planned, tryChecks } from "./tries.ts";

/** One suite at one revision. Without `draft`, the target file, the wire or the default decides. */
export interface Assignment {
  suite: Suite;
  checks: Check[];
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

async function survey(run: TargetRun, assignment: Assignment): Promise<Surveyed> {
  const { suite, checks } = assignment;
  const needed = [...new Set(checks.map(roleOf))];
  const isProgram = (role: string): boolean => suite.roles[role] === "program";
  const programs = needed.filter((role) => isProgram(role) && run.target.programs[role]);
  const chosen = assignment.draft ?? configuredRevision(suite, run.target) ?? suite.profile?.draft;
  const base = { suite, checks, draft: chosen ?? defaultRevision(suite) };
  if (needed.every(isProgram)) return { ...base, roles: programs };
  const completion = await perform({ ...run, drafts: { ...run.drafts, [suite.id]: base.draft } }, suite.survey);
  if ("value" in completion) {
    return {
      ...base,
      draft: chosen ?? completion.value.draft ?? base.draft,
      roles: [...completion.value.roles, ...programs],
    };
  }
  if (completion.error instanceof InputError) throw completion.error;
  if (isOutcome(completion.error, "skip")) return { ...base, roles: programs };
  return { ...base, roles: ["server", ...programs], doubt: messageOf(completion.error) };
}

function verdictWithoutRunning({ suite, draft, roles, doubt }: Surveyed, check: Check): Planned["verdict"] {
  const party = suite.roles[roleOf(check)];
  if (!requirementsAt(suite, check, draft)[0]) {
    const allowed = check.requirements.map((id) => suite.profile?.waives[id]).find(Boolean);
    return {
      status: "skip",
      message: allowed
        ? `It does not apply under ${suite.profile?.id}. ${allowed}`
        : `It does not apply to revision ${draft}.`,
    };
  }
  if (!roles.includes(roleOf(check)))
    return {
      status: "skip",
      message: typeof party === "object" ? party.whenAbsent : `The target has no ${roleOf(check)}.`,
    };
  return doubt && party !== "program" ? { status: "blocked", message: doubt } : undefined;
}

function hasFailed(suite: Suite, results: Result[]): boolean {
  return results.some((result) => result.suite === suite.id && result.status === "fail" && result.role === "server");
}

/** Asked for only where the user named no revision. */
async function nearestRevision(
  fixtures: Fixtures,
  { suite, draft }: Assignment,
  results: Result[],
): Promise<string | undefined> {
  if (!suite.nearestRevision || !hasFailed(suite, results) || (draft ?? configuredRevision(suite, fixtures.run.target)))
    return undefined;
  const completion = await fixtures.taskOf(suite.nearestRevision).done;
  return "value" in completion ? completion.value : undefined;
}

/** Runs at most one revision of each suite. `others` are the revisions of the suites that are not assigned. */
export async function runPass(
  base: TargetRun,
  assignments: Assignment[],
  others: TargetRun["drafts"],
  progress?: Progress,
): Promise<SuiteRun[]> {
  const surveyed = await Promise.all(assignments.map((assignment) => survey({ ...base, drafts: others }, assignment)));
  const drafts = { ...others, ...Object.fromEntries(surveyed.map(({ suite, draft }) => [suite.id, draft])) };
  const run = { ...base, drafts, progress };
  const all = surveyed.flatMap((one) =>
    one.suite.checks.map((check): Planned => ({ ...one, check, verdict: verdictWithoutRunning(one, check) })),
  );
  const selected = all.filter(({ check }) => assignments.some(({ checks }) => checks.includes(check)));
  progress?.planned(selected.length);

  const unreported = new Set(selected);
  const fixtures = new Fixtures(run, all);
  const first = await tryChecks(fixtures, selected, (planned, { result, restsOnUsers }) => {
    progress?.tried(result);
    // Even a pass is taken back if someone else turns out to be at the accounts.
    const mayChange = isForConcurrency(planned) || planned.check.everyAnswer || (restsOnUsers && !run.target.embedded);
    const isFinal = planned.verdict || (["pass", "skip"].includes(result.status) && !mayChange);
    if (isFinal && unreported.delete(planned)) progress?.finished(result);
  });
  await judgeEveryAnswer(fixtures, all, first);
  const found = [...first.values()].map(({ result }) => result);
  const nearest = await Promise.all(assignments.map((assignment) => nearestRevision(fixtures, assignment, found)));
  await fixtures.close("all");

  const confirmed = await new Confirmation(run, all, first).results();
  for (const planned of unreported) progress?.finished(confirmed.get(planned) as Result);
  return surveyed.map(({ suite, draft, roles }, at) => {
    const results = [...confirmed.values()].filter((result) => result.suite === suite.id);
    return { suite, draft, roles, results, nearest: hasFailed(suite, results) ? nearest[at] : undefined };
  });
}
