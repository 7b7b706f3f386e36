import type { Command } from "commander";
import { collect } from "../options.ts";
import { lazy } from "./lazy.ts";

const EXIT_CODES = `
Exit codes:
  0  every check passes now
  1  a finding shows again
  2  the run could not start
  3  none shows again, but a check could not be judged`;

export function addReplay(program: Command): void {
  program
    .command("replay")
    .description("run a report's findings again, with its seed and revisions")
    .argument("<REPORT>", "a report.json")
    .argument("[CHECK_ID]", "run only this check, and print its exchanges")
    .option("--config <FILE>", "the target file that the report was made with")
    .option("--url <URL>", "the URL that it was made with, beside that file")
    .option("--draft <SUITE=REV>", "only the findings at this revision (repeatable)", collect)
    .option("--ca <FILE>", "a CA certificate to trust")
    .option("--register", "register the clients that the target file lacks, and delete them afterwards")
    .option("--interactive", "print the authorization URL, for you to sign in with your own browser")
    .option("--script <FILE>", "write a shell script that repeats the check's proof with curl")
    .addHelpText("after", EXIT_CODES)
    .action(lazy(async () => (await import("../commands/replay.ts")).replay));
}
