import { faultsNamed } from "../../mocks/faults/catalogue.ts";
import type { Revision, SuiteId } from "../../protocol/drafts.ts";
import { InputError } from "../../protocol/errors.ts";
import { isObject, isText } from "../../protocol/json.ts";
import { parseSigningKey } from "../../protocol/keys.ts";
import { checkOptions, type OptionKinds } from "../../protocol/options.ts";
import { isHttpUrl } from "../../protocol/well-known.ts";
import { applyBaseline, parseBaseline } from "../../reports/baseline.ts";
import { removeOurs } from "../../reports/folder.ts";
import type { Report } from "../../reports/report.ts";
import { signReport } from "../../reports/signature.ts";
import { CHECK_IDS } from "../catalogue.ts";
import type { SelectionOptions } from "../harness/run/selection.ts";
import type { Target } from "../harness/target/target.ts";
import { readUserFile } from "../harness/target/user-file.ts";
import { loadTarget } from "../jobs/load-target.ts";
import { type Job, runJob } from "../jobs/run.ts";
import type { TargetConfig } from "./target.ts";

export interface RunOptions {
  /** The path of a target file, its content, or the URL of an issuer or a protected resource. */
  target?: string | TargetConfig;
  /** Lets the run register the clients that the target lacks, and delete them afterwards. */
  register?: boolean;
  /** The folder in which a failed sign-in in the browser leaves the text of its page. */
  out?: string;
  /** It leaves a picture too, which is not redacted. */
  screenshot?: boolean;
  /** Tests the package's own reference, in place of a target. */
  embedded?: boolean;
  /** Ways in which to break the embedded reference. */
  faults?: readonly string[];
  /** All if not given. */
  suites?: readonly SuiteId[];
  /** The revision, or the revisions, to test against, by suite. */
  drafts?: { [S in SuiteId]?: Revision<S> | readonly Revision<S>[] };
  /** The profiles to judge by, beside those of the target file. */
  profiles?: readonly string[];
  /** Globs over check ids. The report is then partial. */
  only?: readonly string[];
  /** Repeats the generated cases of an earlier run. */
  seed?: number;
  /** A factor on the number of generated cases. */
  cases?: number;
  /** Keeps the exchanges of every check, and not only those that prove its result. */
  allExchanges?: boolean;
  /** Marks the report as strict, so that its junit.xml fails where `exitCodeOf` with `strict` does. */
  strict?: boolean;
  /** The path of a baseline. */
  baseline?: string;
  /** The path of a private key that signs the report. */
  sign?: string;
  /** Ends the run early. The report is then marked as interrupted. */
  signal?: AbortSignal;
}

export const RUN_OPTIONS: OptionKinds<RunOptions> = {
  target: "checked later",
  register: "true or false",
  out: "text",
  screenshot: "true or false",
  embedded: "true or false",
  faults: "a list of text",
  suites: "a list of text",
  drafts: "an object",
  profiles: "a list of text",
  only: "a list of text",
  seed: "a whole number",
  cases: "a whole number above 0",
  allExchanges: "true or false",
  strict: "true or false",
  baseline: "text",
  sign: "text",
  signal: "an AbortSignal",
};

export function selectionOf({
  suites = [],
  drafts = {},
  only = [],
  profiles = [],
}: Omit<RunOptions, "target">): SelectionOptions {
  const pairs = Object.entries(drafts).flatMap(([suite, revisions = []]) =>
    [revisions].flat().map((revision) => `${suite}=${revision}`),
  );
  return { suites: [...suites], drafts: pairs, only: [...only], profiles: [...profiles] };
}

/** A target that is missing, as from an unset variable, must never turn into a green run of our own reference. */
async function targetOf({
  target,
  embedded,
  faults,
  register,
  out,
  screenshot,
  signal,
}: RunOptions): Promise<Target | undefined> {
  if (embedded) {
    if (target === undefined) return undefined;
    throw new InputError('Both "target" and "embedded" are given. Keep one.');
  }
  if (!isText(target) && !isObject(target)) {
    throw new InputError(
      'There is no "target". Give the path of a target file, its content or an issuer URL; or "embedded": true to test the reference.',
    );
  }
  if (faults?.length)
    throw new InputError('"faults" break only the reference. Give them to startReference, or leave them out.');
  return {
    ...(await loadTarget({ ...(isHttpUrl(target) ? { url: target } : { config: target }), register, signal })),
    out,
    screenshot,
  };
}

function invocationOf({ target, register }: RunOptions): Job["invocation"] {
  if (!isText(target)) return undefined;
  const named: string[] = isHttpUrl(target) ? [target] : ["--config", target];
  return { words: ["run", ...named, ...(register ? ["--register"] : [])] };
}

/** Rejects with an `InputError` where the run cannot start. Whatever happens after that is in the report. */
export async function runSuites(options: RunOptions): Promise<Report> {
  checkOptions("runSuites", options, RUN_OPTIONS);
  const { seed, cases, allExchanges, strict, signal } = options;
  if (options.out !== undefined) await removeOurs(options.out, { only: /^sign-in-failure/ });
  const baseline = options.baseline && readUserFile(options.baseline, "the baseline", parseBaseline);
  const key = options.sign && readUserFile(options.sign, "the signing key", parseSigningKey);
  const target = await targetOf(options);
  const faults = faultsNamed(options.faults ?? []);
  const found = await runJob({
    ...selectionOf(options),
    target,
    faults,
    seed,
    cases,
    allExchanges,
    strict,
    invocation: invocationOf(options),
    signal,
  });
  const report = baseline ? applyBaseline(found, baseline, CHECK_IDS) : found;
  return key ? signReport(report, key) : report;
}
