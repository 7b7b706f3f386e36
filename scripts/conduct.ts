import { existsSync } from "node:fs";
import { useLightweightResponses } from "../mocks/net/listen.ts";
import { parseSigningKey } from "../protocol/keys.ts";
import { applyBaseline, baselineText, parseBaseline } from "../reports/baseline.ts";
import { exitCodeOf } from "../reports/exit-code.ts";
import { signReport } from "../reports/signature.ts";
import { requireWritable, writeAtomically } from "../reports/write.ts";
import { writeReports } from "../reports/write-reports.ts";
import { CHECK_IDS } from "../suites/catalogue.ts";
import type { Invocation } from "../suites/harness/run/rerun.ts";
import { readUserFile } from "../suites/harness/target/user-file.ts";
import { type Job, runJob } from "../suites/jobs/run.ts";
import { interruption } from "./interruption.ts";
import type { ReportFlags, SelectionFlags } from "./options.ts";
import { showProgress } from "./terminal/progress.ts";
import { summaryText } from "./terminal/summary.ts";

/** What `run` and `client` share: runs the job, writes the reports, tells the user, and gives the exit code. */
export async function conduct(
  describe: () => Promise<Job>,
  flags: SelectionFlags & ReportFlags,
  invocation: Invocation,
): Promise<number> {
  const { out, writeBaseline, strict } = flags;
  const readBaseline = (path: string): ReturnType<typeof parseBaseline> =>
    readUserFile(path, "the baseline", parseBaseline);
  let baseline = flags.baseline === undefined ? undefined : readBaseline(flags.baseline);
  // Its reasons are kept, and a file that is no baseline is not written over.
  const earlier = writeBaseline !== undefined && existsSync(writeBaseline) ? readBaseline(writeBaseline) : baseline;
  const key = flags.sign === undefined ? undefined : readUserFile(flags.sign, "the signing key", parseSigningKey);
  // Before the first request, which `describe` may send.
  if (writeBaseline !== undefined) await requireWritable(writeBaseline);

  const job = await describe();
  useLightweightResponses();
  const progress = showProgress(process.stdout);
  const { draft: drafts, profile: profiles, only, seed, cases } = flags;
  const whole: Job = {
    drafts,
    profiles,
    only,
    seed,
    cases,
    progress,
    invocation,
    allExchanges: flags.allExchanges,
    productVersion: flags.productVersion,
    strict,
    ...job,
    signal: job.signal ?? interruption(),
  };
  let report = await runJob(whole).finally(progress.end);

  const written = writeBaseline === undefined ? undefined : baselineText(report, earlier, CHECK_IDS);
  if (written !== undefined && flags.baseline === writeBaseline) baseline = parseBaseline(written);
  if (baseline) report = applyBaseline(report, baseline, CHECK_IDS);
  if (key) report = await signReport(report, key);
  if (writeBaseline !== undefined && written !== undefined) {
    await writeAtomically(writeBaseline, written);
    console.log(`Wrote the baseline ${writeBaseline}. Give each new entry its reason.`);
  }
  await writeReports(report, out);
  console.log(summaryText(report, { program: invocation.program, out }, process.stdout));
  return exitCodeOf(report, { strict });
}
