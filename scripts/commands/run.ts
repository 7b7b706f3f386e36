import { existsSync } from "node:fs";
import { InputError } from "../../protocol/errors.ts";
import { isHttpUrl } from "../../protocol/well-known.ts";
import { conduct } from "../conduct.ts";
import type { ReportFlags, SelectionFlags } from "../options.ts";

interface Flags extends SelectionFlags, ReportFlags {
  config?: string;
  suite?: string[];
  ca?: string;
  fault?: string[];
}

export async function run(issuer: string | undefined, flags: Flags): Promise<number> {
  const { config, ca, suite: suites, fault = [] } = flags;
  const embedded = issuer === undefined && config === undefined;
  if (issuer !== undefined && !isHttpUrl(issuer.trim())) {
    const cure = existsSync(issuer)
      ? `For a target file, write --config ${issuer}.`
      : "Write it whole, starting with https://.";
    throw new InputError(`The issuer "${issuer}" is not a URL. ${cure}`);
  }
  if (!embedded && fault[0] !== undefined) {
    throw new InputError(
      "--fault breaks only the embedded reference. Leave out the target, or give the fault to `serve`.",
    );
  }
  if (embedded && ca !== undefined)
    throw new InputError("--ca is for a target. Give an issuer or --config, or leave it out.");
  const target = embedded
    ? undefined
    : await (await import("../../suites/jobs/load-target.ts")).loadTarget({ config, issuer, ca });
  const faults = fault[0] === undefined ? [] : (await import("../../mocks/faults/catalogue.ts")).faultsNamed(fault);
  const before = [
    ...["run", issuer ?? [], config === undefined ? [] : ["--config", config], ca === undefined ? [] : ["--ca", ca]],
    ...fault.map((id) => ["--fault", id]),
  ].flat();
  return conduct({ target, faults, suites }, flags, { before });
}
