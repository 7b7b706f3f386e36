import { type Command, InvalidArgumentError } from "commander";

export interface SelectionFlags {
  draft?: string[];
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

export function withSelectionOptions(command: Command): Command {
  return command
    .option("--draft <SUITE=REV>", "test against this revision, as in revocation=03 (repeatable)", collect)
    .option("--only <GLOB>", "run only the checks that match; the report is then partial (repeatable)", collect)
    .option("--seed <N>", "repeat the generated cases of an earlier run", wholeNumber(0, Number.MAX_SAFE_INTEGER))
    .option("--cases <FACTOR>", "try this many times the usual number of generated cases", wholeNumber(1, 10_000));
}

export function withReportOptions(command: Command): Command {
  return command
    .option("--out <DIR>", "where to write the reports", "conformance-out")
    .option("--all-exchanges", "keep the exchanges of every check, and not only those that prove its result")
    .option("--baseline <FILE>", "known failures, which then do not fail the run")
    .option("--write-baseline <FILE>", "write a baseline that excuses this run")
    .option("--sign <KEY>", "sign the report with this private JWK or PEM")
    .option("--strict", "exit 1 on a warning, and 3 on a MUST that was not exercised");
}
