import { ALL_DRAFTS, DEFAULT_DRAFTS } from "../../protocol/drafts.ts";
import { InputError } from "../../protocol/errors.ts";
import { isObject, type JsonObject } from "../../protocol/json.ts";
import type { Report } from "../../reports/report.ts";
import { TARGET_FILE } from "../../suites/catalogue.ts";
import { readTarget } from "../../suites/harness/target/target.ts";
import { runJob } from "../../suites/jobs/run.ts";
import type { Mutant } from "./mutants.ts";
import type { Hits } from "./server.ts";
import { type ServerProcess, withServer } from "./server-process.ts";

/** One suite at one revision. */
export interface Run {
  suite: string;
  draft: string;
}

export interface Verdict {
  outcome: "caught" | "blocked" | "no-start" | "survived";
  run?: Run;
  check?: string;
  message?: string;
}

export type Reach = Run & { hits: Hits };

export const RUNS: Run[] = ALL_DRAFTS.flatMap(({ id, revisions }) => revisions.map((draft) => ({ suite: id, draft })));

const RUN_SECONDS = 120;
/** With a shorter `wait`, checks leave out their cases of expiry. The reference's own `settle` is one second. */
const HASTE = { http: { retryBudget: 1 }, txnToken: { wait: 2 } };

function hastened(target: JsonObject): JsonObject {
  const sections = Object.entries(HASTE).flatMap(([key, more]) =>
    isObject(target[key]) ? [[key, { ...target[key], ...more }]] : [],
  );
  return { ...target, ...Object.fromEntries(sections) };
}

function verdictOf({ results, suites }: Report): Verdict {
  const first = (status: string) => results.find((result) => result.status === status);
  const finding = first("fail") ?? first("warn");
  if (finding) return { outcome: "caught", check: finding.id, message: finding.message };
  const troubled = suites.find(({ verdict }) => verdict !== "conformant");
  if (!troubled) return { outcome: "survived" };
  const blocked = first("blocked");
  return { outcome: "blocked", check: blocked?.id, message: blocked?.message ?? `The suite is ${troubled.verdict}.` };
}

/** A run tells of a finding only after all its second tries, so it cannot be stopped at the first. */
async function judge(server: ServerProcess, { suite, draft }: Run): Promise<Verdict> {
  const { target: written, error } = await server.ask({ serve: { ...DEFAULT_DRAFTS, [suite]: draft } });
  if (!written) return { outcome: "no-start", message: error };
  const deadline = setTimeout(server.kill, RUN_SECONDS * 1000, `The run took more than ${RUN_SECONDS} s.`);
  try {
    const target = readTarget(TARGET_FILE, {
      value: hastened(written),
      name: "the mutant's target",
      folder: process.cwd(),
    });
    const signal = server.killed;
    const report = await runJob({ target, suites: [suite], drafts: [`${suite}=${draft}`], seed: 1, signal });
    // What an interrupted run has found is not confirmed.
    return signal.aborted ? { outcome: "blocked", message: signal.reason } : verdictOf(report);
  } catch (error) {
    return { outcome: "blocked", message: error instanceof InputError ? error.message : `The run crashed: ${error}` };
  } finally {
    clearTimeout(deadline);
  }
}

/** What runs in the reference, from its start to the end of this run, with no mutant switched on. */
export function reachOf(program: string, run: Run): Promise<Reach> {
  return withServer(program, undefined, async (server) => {
    const { outcome, check = "", message } = await judge(server, run);
    if (outcome !== "survived")
      throw new Error(`With no mutant, ${run.suite}=${run.draft} is not green: ${check} ${message}`);
    return { ...run, hits: (await server.ask("count")).hits ?? {} };
  });
}

/** Likeliest first: the suite that the file is named for, then each suite's newest revision, then the most hits. */
export function runsFor({ key, file }: Mutant, reaches: Reach[]): Run[] {
  const reaching = reaches.filter(({ hits }) => hits[key]);
  const isOwn = ({ suite }: Reach): number => Number(file.includes(`/${suite}`));
  const isNewest = (one: Reach): number => Number(one === reaching.findLast(({ suite }) => suite === one.suite));
  return reaching
    .toSorted((a, b) => isOwn(b) - isOwn(a) || isNewest(b) - isNewest(a) || (b.hits[key] ?? 0) - (a.hits[key] ?? 0))
    .map(({ suite, draft }) => ({ suite, draft }));
}

/** A mutant that only an older revision would catch then survives. */
export function onePerSuite(runs: Run[]): Run[] {
  return runs.filter((run) => run === runs.find(({ suite }) => suite === run.suite));
}

/** Ends at the first run with a finding. One that is only blocked leaves the others their turn. */
export function tryMutant(program: string, { key }: Mutant, runs: Run[]): Promise<Verdict> {
  return withServer(program, key, async (server) => {
    let trouble: Verdict | undefined;
    for (const run of runs) {
      const verdict = { ...(await judge(server, run)), run };
      if (verdict.outcome === "caught") return verdict;
      if (verdict.outcome !== "survived") trouble ??= verdict;
      if (trouble && server.hasEnded()) break;
    }
    return trouble ?? { outcome: "survived" };
  });
}
