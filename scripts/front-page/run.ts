import { faultsNamed } from "../../mocks/faults/catalogue.ts";
import { changesAt, type Fault, revisionsOf, suiteOf } from "../../mocks/faults/fault.ts";
import { draftsFor } from "../../mocks/faulty-drafts.ts";
import { startReference } from "../../mocks/start.ts";
import type { Drafts } from "../../protocol/drafts.ts";
import { InputError, messageOf } from "../../protocol/errors.ts";
import { isText, type JsonObject } from "../../protocol/json.ts";
import type { Coverage, Exchange, Result } from "../../reports/report.ts";
import { CATALOGUE, TARGET_FILE, underProfiles } from "../../suites/catalogue.ts";
import { perform } from "../../suites/harness/run/fixtures.ts";
import { withTargetRun } from "../../suites/harness/run/target-run.ts";
import { Redaction } from "../../suites/harness/secrets/redaction.ts";
import { Secrets } from "../../suites/harness/secrets/secrets.ts";
import { readTarget } from "../../suites/harness/target/target.ts";
import { runJob } from "../../suites/jobs/run.ts";
import { SELFTEST_SEED } from "../../suites/jobs/selftest.ts";
import { requirementsAt } from "../../suites/kit/index.ts";
import { FLOWS } from "./flows/all.ts";
import { InnerCalls } from "./inner-calls.ts";
import type { Reference } from "./served.ts";
import { type Flow, type Step, Walkthrough } from "./walkthrough.ts";

const REQUEST_SECONDS = 5;
const FLOW_SECONDS = 20;
const CHECKS_SECONDS = 60;

export interface Chosen {
  flow: Flow;
  fault?: Fault;
}

/** With no secret left in its steps, and each JWT decoded. */
export interface Walked {
  steps: (Step & { exchanges: Exchange[] })[];
  /** Why the flow did not reach its end. */
  stopped?: string;
  hasUnseenRequests?: boolean;
  /** Each JWT by its label, to be copied. The page is shown only to those who may sign in as anybody. */
  tokens: Map<string, string>;
}

export interface Run extends Chosen, Walked {
  draft: string;
  checks?: { results: Result[]; coverage: Coverage[] };
}

export function chosenRun({ flow: suite, fault: id = "" }: JsonObject): Chosen {
  const flow = FLOWS.find((known) => known.suite === suite);
  if (!flow) throw new InputError(`"flow" must be one of ${FLOWS.map((known) => known.suite).join(", ")}.`);
  if (id === "") return { flow };
  const [fault] = isText(id) ? faultsNamed([id]) : [];
  if (!fault || suiteOf(fault) !== flow.suite) throw new InputError(`"fault" must be a fault of ${flow.suite}.`);
  return { flow, fault };
}

async function walk(flow: Flow, reference: Reference): Promise<Walked> {
  const http = { ca: reference.deployment.ca?.cert, timeout: REQUEST_SECONDS, retryBudget: 0 };
  const source = { value: { ...reference.target, http }, name: "the reference's target", folder: process.cwd() };
  const target = { ...readTarget(TARGET_FILE, source), embedded: true };
  const [secrets, signal] = [new Secrets(), AbortSignal.timeout(FLOW_SECONDS * 1000)];
  let walkthrough: Walkthrough | undefined;
  const options = { catalogue: CATALOGUE, secrets, signal, generation: { seed: SELFTEST_SEED, scale: 1 } };
  const completion = await withTargetRun(target, options, (run) =>
    perform(run, (context) => {
      walkthrough = new Walkthrough(reference, context);
      return flow.run(walkthrough);
    }),
  ).catch((error: unknown) => ({ error }));
  const redaction = new Redaction(secrets);
  const steps = (walkthrough?.steps ?? []).map(({ step, http: { log } }) => ({
    ...step,
    surprise: step.surprise && redaction.text(step.surprise),
    exchanges: log.exchanges.map((exchange) => redaction.exchange(exchange)),
  }));
  if (!("error" in completion))
    return { steps, tokens: redaction.tokens, hasUnseenRequests: walkthrough?.hasUnseenRequests };
  return {
    steps,
    tokens: redaction.tokens,
    stopped: signal.aborted ? `it took over ${FLOW_SECONDS} s` : redaction.text(messageOf(completion.error)),
  };
}

async function walkOnCopy(flow: Flow, fault: Fault, drafts: Drafts): Promise<Walked> {
  const innerCalls = new InnerCalls();
  const changes = [...changesAt([fault], drafts), innerCalls.change];
  const copy = await startReference({ drafts, changes, embedded: true });
  try {
    return await walk(flow, { ...copy, innerCalls });
  } finally {
    await copy.close();
  }
}

function appliesAt(id: string, revision: string): boolean {
  return [...CATALOGUE, ...CATALOGUE.flatMap(underProfiles)].some((suite) =>
    suite.checks.some((check) => check.id === id && requirementsAt(suite, check, revision)[0]),
  );
}

/** One result for each check that the fault names: at the flow's revision, unless it applies only at another. */
async function checksAgainst(fault: Fault, draft: string): Promise<Run["checks"]> {
  const signal = AbortSignal.timeout(CHECKS_SECONDS * 1000);
  const suite = suiteOf(fault);
  const checks: NonNullable<Run["checks"]> = { results: [], coverage: [] };
  for (const revision of new Set([draft, ...revisionsOf(fault).toReversed()])) {
    const only = fault.caughtBy.filter(
      (id) => !checks.results.some((result) => result.id === id) && appliesAt(id, revision),
    );
    if (!only[0]) continue;
    const { results, coverage } = await runJob({
      faults: [fault],
      only,
      drafts: [`${suite}=${revision}`],
      seed: SELFTEST_SEED,
      signal,
    });
    checks.results.push(...results.filter(({ id, status }) => only.includes(id) && status !== "skip"));
    checks.coverage.push(...coverage);
  }
  return checks;
}

export async function runFlow({ flow, fault }: Chosen, live: Reference): Promise<Run> {
  const spoken = live.deployment.drafts;
  if (!fault) return { flow, draft: spoken[flow.suite], ...(await walk(flow, live)) };
  const drafts = changesAt([fault], spoken)[0] ? spoken : draftsFor([fault], {});
  const draft = drafts[flow.suite];
  const walked = await walkOnCopy(flow, fault, drafts);
  return { flow, fault, draft, ...walked, checks: await checksAgainst(fault, draft) };
}
