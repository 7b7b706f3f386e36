import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { Change } from "../../mocks/faults/fault.ts";
import { startReference } from "../../mocks/start.ts";
import type { Report } from "../../reports/report.ts";
import { CLI, timed } from "./processes.ts";

export interface ServedRun {
  changes: Change[];
  /** How many of the reference's users the target file has. All if not given. */
  users?: number;
  flags?: string[];
}

/** Runs the command line in a process of its own, against a reference that is served from this one. */
export async function runServed(
  folder: string,
  { changes, users, flags = [] }: ServedRun,
): Promise<{ seconds: number; report: Report }> {
  const { target, close } = await startReference({ changes });
  const config = join(folder, "served.json");
  writeFileSync(config, JSON.stringify({ ...target, users: (target.users as unknown[]).slice(0, users) }));
  const { seconds } = await timed([CLI, "run", "--config", config, "--out", folder, ...flags], [0, 1, 3]).finally(
    close,
  );
  return { seconds, report: reportIn(folder) };
}

export function reportIn(folder: string): Report {
  return JSON.parse(readFileSync(join(folder, "report.json"), "utf8"));
}
