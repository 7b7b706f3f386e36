import { type Command, InvalidArgumentError } from "commander";
import { InputError } from "../protocol/errors.ts";
import { isHttpUrl } from "../protocol/well-known.ts";

export const DEFAULT_OUT = "conformance-out";

export interface SelectionFlags {
  draft?: string[];
  profile?: string[];
  only?: string[];
  seed?: number;
  cases?: number;
}

export interface ReportFlags {
  out: string;
  baseline?: string;
  writeBaseline?: string;
  sign?: string;
  strict?: boolean;
  productVersion?: string;
  allExchanges?: boolean;
}

export function collect(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

export function wholeNumber(least: number, most: number): (written: string) => number {
  return (written) => {
    const value = /^\s*\d+\s*$/.test(written) ? Number(written) : Number.NaN;
    if (value >= least && value <= most) return value;
    throw new InvalidArgumentError(`Give a whole number from ${least} to ${most}.`);
  };
}

/** What an unset variable leaves of a value: nothing, or the next flag. After `=`, a value may start with dashes. */
export function isMissingValue(value: string, isJoined: boolean): boolean {
  return value.trim() === "" || (!isJoined && /^(--|-h$)/.test(value));
}

export function requireValues(command: Command, words: string[]): void {
  const flags = command.options.flatMap(({ required, long }) => (required && long ? long : []));
  for (const [at, word] of words.entries()) {
    if (word === "--") return;
    const [, flag = "", joined] = /^([^=]*)(?:=(.*))?$/s.exec(word) ?? [];
    const value = joined ?? words[at + 1];
    if (flags.includes(flag) && value !== undefined && isMissingValue(value, joined !== undefined)) {
      throw new InputError(
        `${flag} has no value${value.trim() && ` before ${value}`}. If a variable stands there, it is empty: set it, or leave ${flag} out.`,
      );
    }
  }
}

/** With an unset variable before it, the target's URL would be taken for the path, and the reference be tested. */
function pathToWrite(written: string): string {
  if (isHttpUrl(written))
    throw new InvalidArgumentError("Give a path, not a URL. If a variable stands before it, that is empty.");
  return written;
}

export function withSelectionOptions(command: Command): Command {
  return command
    .option("--draft <SUITE=REV>", "test against this revision, as in revocation=03 (repeatable)", collect)
    .option("--profile <ID>", "judge by this profile, as in mcp (repeatable)", collect)
    .option("--only <GLOB>", "run only the checks that match; the report is then partial (repeatable)", collect)
    .option("--seed <N>", "repeat the generated cases of an earlier run", wholeNumber(0, Number.MAX_SAFE_INTEGER))
    .option("--cases <FACTOR>", "try this many times the usual number of generated cases", wholeNumber(1, 10_000));
}

export function withReportOptions(command: Command): Command {
  return command
    .option("--out <DIR>", "where to write the reports", pathToWrite, DEFAULT_OUT)
    .option("--all-exchanges", "keep the exchanges of every check, and not only those that prove its result")
    .option("--baseline <FILE>", "known failures, which then do not fail the run")
    .option("--write-baseline <FILE>", "write a baseline that excuses this run", pathToWrite)
    .option("--product-version <TEXT>", "the version of what is tested, for the report")
    .option("--sign <KEY>", "sign the report with this private JWK or PEM")
    .option("--strict", "exit 1 on a warning, and 3 on a MUST that was not exercised");
}
