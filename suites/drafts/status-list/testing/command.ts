import { temporaryFolder } from "../../../../reports/testing/folder.ts";
import { cli, reportIn } from "../../../../scripts/init/testing/processes.ts";

/** Tests a command in the role, through the built command line. */
export async function testCommand(command: string[], ...flags: string[]) {
  const folder = temporaryFolder();
  const { code } = await cli(folder, ["client", "--role", "status-verifier", ...flags, "--", ...command]);
  return { code, report: reportIn(folder) };
}
