import type { Program } from "../../mocks/net/program.ts";
import { temporaryFolder } from "../../reports/testing/folder.ts";
import { cli, reportIn } from "../../scripts/init/testing/processes.ts";
import { TARGET_FILE } from "../catalogue.ts";
import { readTarget } from "../harness/target/target.ts";
import { type Job, runJob } from "../jobs/run.ts";

/** Tests a function in a role, as `client` tests a command. */
export function runProgram(role: string, program: Program, job: Job = {}) {
  const target = {
    ...readTarget(TARGET_FILE, { value: {}, name: "the test", folder: "." }),
    programs: { [role]: program },
  };
  return runJob({ seed: 1, role, target, allExchanges: true, ...job });
}

/** Tests a command through the built command line. */
export async function runCommandAs(role: string, command: string[], ...flags: string[]) {
  const folder = temporaryFolder();
  const { code, output } = await cli(folder, [
    "client",
    "--role",
    role,
    "--timeout",
    "120",
    ...flags,
    "--",
    ...command,
  ]);
  return { code, output, report: reportIn(folder) };
}
