import type { Result } from "../../../reports/report.ts";
import { quoted } from "../../../reports/shell.ts";

/** As a result's `rerun` until the report is made: the finding shows only beside the suite's other checks. */
export const WHOLE_SUITE = "the whole suite";

/** Stands for a client program and its arguments, which may hold a secret. */
export const PROGRAM_VARIABLE = "$PROGRAM";

/** Stands for the file of a target that was given as an object. */
export const TARGET_VARIABLE = "$TARGET_FILE";

export interface Invocation {
  /** The words of the command that say what was tested, such as `run --config target.json`. */
  words: string[];
  /** The command of a client program. */
  program?: string[];
}

export function rerunOf(
  { id, suite, draft, rerun }: Result,
  { words, program }: Invocation,
  seed: number,
  cases = 1,
  profile?: string,
): string {
  const selection = [
    ...(profile ? ["--profile", profile] : []),
    "--draft",
    `${suite}=${draft}`,
    ...(rerun === WHOLE_SUITE ? ["--suite", suite] : ["--only", id]),
  ];
  const all = [
    "oauth-conformance",
    ...words,
    ...selection,
    "--seed",
    String(seed),
    ...(cases > 1 ? ["--cases", String(cases)] : []),
  ];
  return (
    all.map((word) => (word === TARGET_VARIABLE ? `"${word}"` : quoted(word))).join(" ") +
    (program ? ` -- ${PROGRAM_VARIABLE}` : "")
  );
}
