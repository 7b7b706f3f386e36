import { randomInt } from "node:crypto";
import { setMaxListeners } from "node:events";
import { changesAt, type Fault } from "../../mocks/faults/fault.ts";
import { defaultRevision } from "../../protocol/draft.ts";
import { DEFAULT_DRAFTS, type Drafts } from "../../protocol/drafts.ts";
import { InputError } from "../../protocol/errors.ts";
import type { Report } from "../../reports/report.ts";
import { CATALOGUE, PROFILES } from "../catalogue.ts";
import { rolesOf, type Suite } from "../harness/check.ts";
import { perform } from "../harness/run/fixtures.ts";
import type { Progress } from "../harness/run/progress.ts";
import { buildReport, type Evidence, trafficOf } from "../harness/run/report-builder.ts";
import type { Invocation } from "../harness/run/rerun.ts";
import { TARGET_VARIABLE } from "../harness/run/rerun.ts";
import { type Assignment, configuredRevision, runPass, type SuiteRun } from "../harness/run/runner.ts";
import { requestedDrafts, type Selection, type SelectionOptions, select } from "../harness/run/selection.ts";
import { type TargetRun, type TargetRunOptions, withTargetRun } from "../harness/run/target-run.ts";
import { withUnnamedUser } from "../harness/run/unnamed-user.ts";
import { Redaction } from "../harness/secrets/redaction.ts";
import { Secrets } from "../harness/secrets/secrets.ts";
import type { Target } from "../harness/target/target.ts";
import { requirementsAt } from "../kit/index.ts";
import { adviceOn, adviceOnProfiles, adviceOnRevision } from "./advice.ts";
import { withClients } from "./clients.ts";
import { type Notice, noteOnIssuer, noticeOf } from "./notice.ts";

export interface Job extends SelectionOptions, Pick<TargetRunOptions, "observe" | "isSerial"> {
  /** The embedded reference if not given. */
  target?: Target;
  /** Put into the embedded reference. */
  faults?: Fault[];
  /** Tests `target.programs[role]`, and no server. */
  role?: string;
  seed?: number;
  /** A factor on the number of generated cases. */
  cases?: number;
  /** For this project's tests: fewer than the usual number, in the checks of volume. */
  many?: number;
  /** How the command line would name the target. The embedded reference with its faults, or a variable for its file, if not given. */
  invocation?: Invocation;
  /** Keeps every result's exchanges, and not only those that prove it. */
  allExchanges?: boolean;
  /** Goes into the report, whose junit.xml then fails where the exit code does. */
  strict?: boolean;
  /** Goes into the report, in place of the target file's. */
  productVersion?: string;
  signal?: AbortSignal;
  progress?: Progress;
  /** Awaited before anything is sent to a target but requests for its metadata. It may end the run by throwing. */
  announce?(notice: Notice): Promise<void>;
  /** Hears of what the run leaves at the target, as that happens. */
  tell?(line: string): void;
}

interface Finding {
  target: Target;
  runs: SuiteRun[];
  notes: string[];
  network: TargetRun["network"];
}

/** A pass holds one revision of each suite. The embedded reference is tested at all of them. */
function passesOf(selection: Selection, embedded: boolean): Assignment[][] {
  const passes: Assignment[][] = [];
  for (const { suite, checks } of selection.suites) {
    const requested = requestedDrafts(selection, suite.id);
    const all = suite.revisions.filter((draft) => checks.some((check) => requirementsAt(suite, check, draft)[0]));
    // The default comes first, so that the defaults of all suites meet in one pass.
    const usual = suite.profile
      ? [suite.profile.draft]
      : [defaultRevision(suite), ...all.reverse()].filter((one) => all.includes(one));
    const drafts: (string | undefined)[] = requested[0] ? requested : embedded ? [...new Set(usual)] : [undefined];
    drafts.forEach((draft, at) => {
      passes[at] = [...(passes[at] ?? []), { suite, checks, draft }];
    });
  }
  return passes;
}

function notesOf({ issuer, network }: TargetRun): string[] {
  return [...(issuer.note ? [issuer.note] : []), ...network.health.notes, ...network.clientAttempts.notes];
}

async function notice(run: TargetRun, selection: Selection): Promise<Notice | undefined> {
  const completion = await perform(run, async (context) => noticeOf(context, selection, run.network.guard.trusted));
  if ("value" in completion) return completion.value;
  if (run.network.signal.aborted) return undefined;
  throw completion.error;
}

async function runPasses(bare: TargetRun, selection: Selection, progress?: Progress): Promise<Finding> {
  const { target, network } = bare;
  const others: TargetRun["drafts"] = {};
  for (const suite of selection.catalogue) {
    const named = requestedDrafts(selection, suite.id)[0] ?? configuredRevision(suite, target);
    others[suite.id] = named ?? suite.profile?.draft ?? defaultRevision(suite);
  }
  const configuredSuites = [...new Set([...bare.configuredSuites, ...selection.named])];
  const run = await withUnnamedUser({ ...bare, configuredSuites });
  const runs: SuiteRun[] = [];
  for (const pass of passesOf(selection, false)) runs.push(...(await runPass(run, pass, others, progress)));

  const unreachable = network.health.unreachable(target.urls.home);
  if (unreachable && !network.signal.aborted) throw new InputError(unreachable);
  const notes = [
    ...noteOnIssuer(target),
    ...notesOf(run),
    ...adviceOn(run, runs),
    ...runs.flatMap(adviceOnRevision),
    ...(await adviceOnProfiles({ ...run, drafts: others }, runs)),
  ];
  return { target, runs, network, notes };
}

/** An error is printed and published as a report is. */
function onTarget<T>(target: Target, options: TargetRunOptions, work: (run: TargetRun) => Promise<T>): Promise<T> {
  return withTargetRun(target, options, work).catch((error: unknown) => {
    if (error instanceof Error) error.message = new Redaction(options.secrets, target.shown).text(error.message);
    throw error;
  });
}

function runOnTarget(target: Target, job: Job, selection: Selection, options: TargetRunOptions): Promise<Finding> {
  return onTarget(target, options, async (run) => {
    const what = job.announce && (await notice(run, selection));
    if (what) await job.announce?.(what);
    return withClients(run, job.tell, (equipped) => runPasses(equipped, selection, job.progress));
  });
}

/** Each pass gets a reference of its own, which speaks that pass's revisions. */
async function runOnReference(job: Job, selection: Selection, options: TargetRunOptions): Promise<Finding[]> {
  const { withEmbedded } = await import("./embedded.ts");
  const findings = passesOf(selection, true).map((pass) => {
    const drafts: Drafts = {
      ...DEFAULT_DRAFTS,
      ...Object.fromEntries(pass.map(({ suite, draft }) => [suite.id, draft])),
    };
    return withEmbedded(drafts, changesAt(job.faults ?? [], drafts), (target) =>
      withTargetRun(target, options, (bare) => {
        // Only a profile has checks that register clients.
        const settings = { ...target.settings, register: bare.profiles[0] && {} };
        return withClients({ ...bare, target: { ...target, settings } }, undefined, async (run) => {
          const runs = await runPass(run, pass, drafts, job.progress);
          return { target, runs, network: run.network, notes: notesOf(run) };
        });
      }),
    );
  });
  await Promise.allSettled(findings);
  return Promise.all(findings);
}

function inCatalogueOrder(a: SuiteRun, b: SuiteRun): number {
  const placeOf = ({ suite }: SuiteRun): number => CATALOGUE.findIndex(({ id }) => id === suite.id);
  return placeOf(a) - placeOf(b) || a.suite.revisions.indexOf(a.draft) - a.suite.revisions.indexOf(b.draft);
}

/** The embedded reference has programs too. */
function rolesTested(embedded: boolean): string[] {
  return [...rolesOf(CATALOGUE, "listener"), ...(embedded ? rolesOf(CATALOGUE, "program") : [])];
}

/** The target file may choose profiles too, and so does a fault that is a defect only under one. */
export function selectionFor(job: Job, embedded = !job.target): Selection {
  const { target, role, faults = [], profiles: named = [] } = job;
  const profiles = [...named, ...(target?.settings.profiles ?? []), ...faults.flatMap(({ profile }) => profile ?? [])];
  const selection = select(CATALOGUE, PROFILES, role ? [role] : rolesTested(embedded), { ...job, profiles });
  const isIdle = ({ id, profile }: Suite): boolean =>
    named.some((one) => one.trim().toLowerCase() === profile?.id) &&
    !selection.suites.some(({ suite }) => suite.id === id);
  const idle = selection.catalogue.find(isIdle);
  if (idle)
    throw new InputError(
      `The profile ${idle.profile?.id} is for the suite ${idle.id}, of which no check is selected. Select some, or leave the profile out.`,
    );
  return selection;
}

/** Throws an `InputError` where the run cannot start. Whatever happens after that is in the evidence. */
export async function gatherEvidence(job: Job): Promise<Evidence> {
  const startedAt = new Date();
  const { target, role, seed = randomInt(2 ** 31), cases = 1, allExchanges } = job;
  const faults = job.faults?.map(({ id }) => id) ?? [];
  const named = target ? ["--config", TARGET_VARIABLE] : faults.flatMap((id) => ["--fault", id]);
  const selection = selectionFor(job);
  const { catalogue } = selection;
  // Every waiting check listens to it.
  const signal = AbortSignal.any(job.signal ? [job.signal] : []);
  setMaxListeners(0, signal);
  const options: TargetRunOptions = {
    observe: job.observe,
    isSerial: job.isSerial,
    allExchanges,
    catalogue,
    secrets: new Secrets(),
    signal,
    generation: { seed, scale: cases, many: job.many },
  };
  const findings = target
    ? [await runOnTarget(target, job, selection, options)]
    : await runOnReference(job, selection, options);
  if (!findings[0]) throw new InputError("The selection holds no check. `list checks` shows them all.");
  return {
    ...{ catalogue, selection, role, seed, startedAt, secrets: options.secrets },
    target: findings[0].target,
    ...{ faults, cases, allExchanges, strict: job.strict, invocation: job.invocation ?? { words: ["run", ...named] } },
    runs: findings.flatMap(({ runs }) => runs).sort(inCatalogueOrder),
    notes: findings.flatMap(({ notes }) => notes),
    traffic: trafficOf(findings.map(({ network }) => network)),
    fingerprints: findings[0].network.fingerprints,
    productVersion: job.productVersion,
    interrupted: signal.aborted,
  };
}

export async function runJob(job: Job): Promise<Report> {
  return buildReport(await gatherEvidence(job));
}

/** What the job would do. It sends only the requests for the issuer's metadata. */
export async function planJob(job: Job): Promise<{ notice?: Notice; checks: string[] }> {
  const { target, signal = new AbortController().signal } = job;
  const selection = selectionFor(job);
  const checks = selection.suites.flatMap((one) => one.checks.map(({ id }) => id));
  if (!target) return { checks };
  const options = { catalogue: selection.catalogue, secrets: new Secrets(), signal, generation: { seed: 0, scale: 1 } };
  const unserved = {
    ...target,
    settings: { ...target.settings, idp: target.settings.idp && { ...target.settings.idp, listen: undefined } },
  };
  return { notice: await onTarget(unserved, options, (run) => notice(run, selection)), checks };
}
