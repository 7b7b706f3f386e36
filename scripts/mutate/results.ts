import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { Verdict } from "./judge.ts";
import type { Mutant } from "./mutants.ts";

export type Tried = Mutant & Verdict & { seconds: number };

export interface Results {
  /** Absent where the mutants were named. */
  seed?: number;
  /** Each suite ran at one revision only. */
  quick: boolean;
  total: number;
  notReached: Mutant[];
  tried: Tried[];
}

const OUTCOMES: Verdict["outcome"][] = ["caught", "blocked", "no-start", "survived"];

function entryOf({ id, file, line, original, replacement, outcome, run, check, message }: Tried): string {
  const numbered = readFileSync(file, "utf8")
    .split("\n")
    .map((text, at) => `${at + 1 === line ? ">" : " "} ${String(at + 1).padStart(3)} ${text}`);
  const why = run ? [`${run.suite}=${run.draft}${check ? `, ${check}` : ""}: ${message}`] : [];
  const change = [original.replace(/^/gm, "- "), replacement.replace(/^/gm, "+ ")];
  const context = numbered.slice(Math.max(0, line - 4), line + 3);
  return [`## ${outcome} ${id}`, ...why, "```diff", ...change, "```", "```", ...context, "```", ""].join("\n");
}

/** Gives the summary. */
export function writeResults(folder: string, { seed, quick, total, notReached, tried }: Results): string {
  const groups = OUTCOMES.map((outcome) => ({ outcome, own: tried.filter((one) => one.outcome === outcome) }));
  const counts = Object.fromEntries(groups.map(({ outcome, own }) => [outcome, own.length]));
  const mutants = tried.map(({ key: _, ...shown }) => shown);
  const json = {
    seed,
    quick,
    total,
    reached: total - notReached.length,
    counts,
    mutants,
    notReached: notReached.map(({ id }) => id),
  };
  const missed = groups.flatMap(({ outcome, own }) => (outcome === "caught" ? [] : own));
  writeFileSync(join(folder, "results.json"), `${JSON.stringify(json, null, 2)}\n`);
  writeFileSync(join(folder, "not-caught.md"), missed.map(entryOf).join("\n"));
  writeFileSync(join(folder, "not-reached.txt"), json.notReached.map((id) => `${id}\n`).join(""));
  const share = (count: number): string => `${((100 * count) / (tried.length || 1)).toFixed(1)}%`;
  return [
    `${total} mutants: ${json.reached} reached, ${notReached.length} not reached, ${tried.length} tried.`,
    ...groups.map(
      ({ outcome, own }) => `  ${outcome.padEnd(9)}${String(own.length).padStart(5)}  ${share(own.length)}`,
    ),
    `See results.json, not-caught.md and not-reached.txt in ${folder}.`,
  ].join("\n");
}
