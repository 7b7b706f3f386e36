import { existsSync } from "node:fs";
import { chmod } from "node:fs/promises";
import { resolve } from "node:path";
import { useLightweightResponses } from "../../mocks/net/listen.ts";
import { InputError } from "../../protocol/errors.ts";
import { quoted } from "../../protocol/http-grammar.ts";
import { targetFlagsOf } from "../../reports/commands.ts";
import { plainLine } from "../../reports/plain-text.ts";
import { decisiveOf } from "../../reports/proof.ts";
import { parseReportToCompare } from "../../reports/read.ts";
import type { Report, Result } from "../../reports/report.ts";
import { keyOf } from "../../reports/suite.ts";
import { requireWritable, writeAtomically } from "../../reports/write.ts";
import { isFinding } from "../../suites/harness/run/overlap.ts";
import type { Target } from "../../suites/harness/target/target.ts";
import { readUserFile } from "../../suites/harness/target/user-file.ts";
import { loadTarget } from "../../suites/jobs/load-target.ts";
import type { Notice } from "../../suites/jobs/notice.ts";
import { jobFor, mayNeedSuite, requireSameTarget, toReplay } from "../../suites/jobs/replay/findings.ts";
import { recordCheck } from "../../suites/jobs/replay/recorder.ts";
import { scriptOf } from "../../suites/jobs/replay/script.ts";
import { type Job, runJob } from "../../suites/jobs/run.ts";
import { interruption } from "../interruption.ts";
import { painter } from "../terminal/colour.ts";
import { exchangeText } from "../terminal/exchange.ts";
import { announce, askPerson } from "../terminal/notice.ts";
import { detail } from "../terminal/summary.ts";

interface Flags {
  config?: string;
  url?: string;
  draft?: string[];
  ca?: string;
  register?: boolean;
  interactive?: boolean;
  script?: string;
}

/** A report may come from anybody. So it names no file to load, and gives its URL only to a run that has no secrets. */
async function targetOf(report: Report, flags: Flags, signal: AbortSignal): Promise<Target | undefined> {
  const { config, ca, register, interactive } = flags;
  if (report.run.embedded && config === undefined && flags.url === undefined) return undefined;
  const [first, written, ...rest] = report.results.map(targetFlagsOf).find(Boolean) ?? [];
  const isOfUrl = config === undefined && first === "--url" && !rest.includes("--config");
  const url = flags.url ?? (isOfUrl ? written?.replace(/^'|'$/g, "") : undefined);
  if (config === undefined && url === undefined)
    throw new InputError("Give the report's target: its file with --config, or its URL with --url.");
  const target = await loadTarget({ config, url, ca, register, signal });
  requireSameTarget(report, target);
  return { ...target, askPerson: interactive ? askPerson : undefined };
}

function wordsOf({ url, ca, register, interactive }: Flags): string[] {
  return [
    url === undefined ? [] : ["--url", url],
    ca === undefined ? [] : ["--ca", resolve(ca)],
    register ? "--register" : [],
    interactive ? "--interactive" : [],
  ].flat();
}

/** Only a script of ours is written over. */
async function requireScriptPath(path: string): Promise<void> {
  const isOurs = (text: string): boolean => /^#!\/bin\/sh\n.*^# Usage: sh SCRIPT/ms.test(text);
  if (existsSync(path) && !readUserFile(path, "the script", isOurs))
    throw new InputError(`${path} exists, and \`replay\` did not write it. Choose another name.`);
  await requireWritable(path);
}

function lineOf({ id, draft, status, message }: Result): string {
  const state = status === "pass" ? "gone" : status === "fail" || status === "warn" ? `${status}s again` : "not judged";
  return plainLine(`${state.padEnd(12)} ${id} (${draft})${status === "pass" ? "" : `: ${message}`}`);
}

export async function replay(path: string, id: string | undefined, flags: Flags): Promise<number> {
  const report = readUserFile(path, "the report", parseReportToCompare);
  const wanted = toReplay(report, id?.trim(), flags.draft);
  if (report.selection.role !== undefined)
    throw new InputError(
      "The report is of a client program. Run the `client` command that each finding gives under Repeat.",
    );
  if (flags.script !== undefined) {
    if (id === undefined) throw new InputError("--script is for one check. Give its id after the report.");
    await requireScriptPath(flags.script);
  }
  const [first] = wanted;
  if (!first) {
    console.log("The report has no failure and no warning, so nothing was run.");
    return 0;
  }
  const signal = interruption();
  const target = await targetOf(report, flags, signal);
  useLightweightResponses();
  const job = (results: Result[], extent: "checks" | "suites"): Job => ({
    ...jobFor(report, results, extent, !target),
    ...{ target, signal, tell: (line: string) => console.log(plainLine(line)) },
    ...(extent === "checks" && { announce: (notice: Notice) => announce(notice, signal) }),
  });

  const recording =
    id === undefined
      ? undefined
      : await recordCheck(job(wanted, "checks"), first, (exchange) => console.log(`${exchangeText(exchange, true)}\n`));
  const now = new Map<string, Result>();
  const note = (results: Result[]): void => {
    for (const result of results) now.set(keyOf(result), result);
  };
  const latest = (results: Result[]): Result[] => results.flatMap((result) => now.get(keyOf(result)) ?? []);
  note(recording ? [recording.result] : (await runJob(job(wanted, "checks"))).results);
  const unseen = wanted.filter((result) => mayNeedSuite(result) && !latest([result]).some(isFinding));
  if (unseen[0]) {
    console.log("A finding came beside other checks, and has not shown without them. Running its whole suite.");
    const { results } = await runJob(job(unseen, "suites"));
    note(results.filter((result) => unseen.some((one) => keyOf(one) === keyOf(result))));
  }

  const results = latest(wanted);
  for (const [at, exchange] of (recording ? decisiveOf(results[0] ?? recording.result) : []).entries())
    console.log(`${plainLine(`== Proof ${at + 1}: ${exchange.caption}`)}\n${exchangeText(exchange, true)}\n`);
  for (const result of recording ? results : [])
    console.log(
      `${detail({ ...result, rerun: undefined }, {}, painter(process.stdout))
        .join("\n")
        .trim()}\n`,
    );
  console.log(results.map(lineOf).join("\n"));
  if (recording && flags.script !== undefined) {
    const words = [resolve(path), first.id, "--draft", `${first.suite}=${first.draft}`, ...wordsOf(flags)];
    const invocation = {
      config: flags.config && resolve(flags.config),
      replay: `oauth-conformance replay ${words.map(quoted).join(" ")}`,
    };
    const { text, why } = await scriptOf(
      {
        ...recording,
        result: results[0] ?? recording.result,
        needsSuite: unseen[0] !== undefined && results.some(isFinding),
      },
      invocation,
    );
    await writeAtomically(flags.script, text);
    await chmod(flags.script, 0o755);
    const served = target
      ? ""
      : ` Start \`serve ${[...report.run.faults.map((fault) => `--fault ${fault}`), `--draft ${first.suite}=${first.draft}`].join(" ")} --write-config FILE\`, and give it that file.`;
    console.log(plainLine(`Wrote ${flags.script}.${why ? ` ${why}` : served}`));
  }
  return results.some(isFinding) ? 1 : results.every(({ status }) => status === "pass") ? 0 : 3;
}
