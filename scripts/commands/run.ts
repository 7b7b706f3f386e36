import { existsSync } from "node:fs";
import { InputError } from "../../protocol/errors.ts";
import { isHttpUrl } from "../../protocol/well-known.ts";
import { plainLine } from "../../reports/plain-text.ts";
import { type Job, planJob } from "../../suites/jobs/run.ts";
import { conduct } from "../conduct.ts";
import { interruption } from "../interruption.ts";
import type { ReportFlags, SelectionFlags } from "../options.ts";
import { announce, askPerson, dryRunText, EMBEDDED_NOTICE } from "../terminal/notice.ts";

interface Flags extends SelectionFlags, ReportFlags {
  config?: string;
  suite?: string[];
  ca?: string;
  fault?: string[];
  register?: boolean;
  interactive?: boolean;
  screenshot?: boolean;
  dryRun?: boolean;
}

export async function run(written: string | undefined, flags: Flags): Promise<number> {
  const { config, ca, register, interactive, screenshot, dryRun, out, suite: suites, fault = [] } = flags;
  const url = written?.trim();
  const embedded = url === undefined && config === undefined;
  if (url !== undefined && !isHttpUrl(url)) {
    const cure = existsSync(url)
      ? `For a target file, write --config ${url}.`
      : "Write it whole, starting with https://.";
    throw new InputError(`"${url}" is not a URL. ${cure}`);
  }
  if (!embedded && fault[0] !== undefined) {
    throw new InputError(
      "--fault breaks only the embedded reference. Leave out the target, or give the fault to `serve`.",
    );
  }
  const forTarget = [
    ca === undefined ? [] : ["--ca", ca],
    register ? "--register" : [],
    interactive ? "--interactive" : [],
  ].flat();
  if (embedded && forTarget[0]) {
    throw new InputError(`${forTarget[0]} is for a target. Give a URL or --config, or leave it out.`);
  }
  const signal = interruption();
  const describe = async (): Promise<Job> => {
    const loaded = embedded
      ? undefined
      : await (await import("../../suites/jobs/load-target.ts")).loadTarget({
          config,
          url,
          ca,
          register,
          dryRun,
          signal,
        });
    if (embedded && !dryRun) console.log(`${EMBEDDED_NOTICE}\n`);
    return {
      ...{ suites, signal, drafts: flags.draft, profiles: flags.profile, only: flags.only },
      target: loaded && { ...loaded, out, screenshot, askPerson: interactive ? askPerson : undefined },
      faults: fault[0] === undefined ? [] : (await import("../../mocks/faults/catalogue.ts")).faultsNamed(fault),
      announce: (notice) => announce(notice, signal),
      tell: (line) => console.log(plainLine(line)),
    };
  };
  if (dryRun) {
    console.log(dryRunText(await planJob(await describe())));
    return 0;
  }
  const words = [
    ...["run", url ?? [], config === undefined ? [] : ["--config", config], forTarget],
    ...fault.map((id) => ["--fault", id]),
  ].flat();
  return conduct(describe, flags, { words });
}
