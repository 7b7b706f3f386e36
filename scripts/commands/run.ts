import { existsSync } from "node:fs";
import { InputError } from "../../protocol/errors.ts";
import { isHttpUrl } from "../../protocol/well-known.ts";
import { plainText } from "../../reports/plain-text.ts";
import { conduct } from "../conduct.ts";
import { interruption } from "../interruption.ts";
import type { ReportFlags, SelectionFlags } from "../options.ts";

interface Flags extends SelectionFlags, ReportFlags {
  config?: string;
  suite?: string[];
  ca?: string;
  fault?: string[];
  register?: boolean;
  interactive?: boolean;
}

function askPerson(text: string): void {
  console.error(`\n${plainText(text)}\n`);
}

export async function run(written: string | undefined, flags: Flags): Promise<number> {
  const { config, ca, register, interactive, out, suite: suites, fault = [] } = flags;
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
  const loaded = embedded
    ? undefined
    : await (await import("../../suites/jobs/load-target.ts")).loadTarget({ config, url, ca, register, signal });
  const target = loaded && { ...loaded, out, askPerson: interactive ? askPerson : undefined };
  const faults = fault[0] === undefined ? [] : (await import("../../mocks/faults/catalogue.ts")).faultsNamed(fault);
  const words = [
    ...["run", url ?? [], config === undefined ? [] : ["--config", config], forTarget],
    ...fault.map((id) => ["--fault", id]),
  ].flat();
  return conduct({ target, faults, suites, signal }, flags, { words });
}
