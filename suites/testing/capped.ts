import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import { temporaryFolder } from "../../reports/testing/folder.ts";
import { ROOT } from "../../scripts/init/testing/processes.ts";

const HEAP_MEBIBYTES = 192;

/** Buffers lie outside the heap, so the process also notes the most memory that it ever held. */
const NOTE_PEAK = `data:text/javascript,import { writeFileSync } from "node:fs";
  process.on("exit", () => writeFileSync("peak", String(process.resourceUsage().maxRSS)));`;

export interface Capped {
  child: ChildProcess;
  folder: string;
  /** Both streams, so far. */
  output(): string;
  /** A process that runs out of heap ends by a signal, and has no code. */
  ended: Promise<number | null>;
  peakMebibytes(): number;
}

/** The built command line with a cap on its heap, in a folder of its own. The test's time-out is the cap on time. */
export function capped(words: string[], target?: object, heap = HEAP_MEBIBYTES): Capped {
  const folder = temporaryFolder();
  if (target) writeFileSync(join(folder, "target.json"), JSON.stringify(target));
  const node = [`--max-old-space-size=${heap}`, "--import", NOTE_PEAK, join(ROOT, "dist/scripts/cli.js")];
  const child = spawn(process.execPath, [...node, ...words, ...(target ? ["--config", "target.json"] : [])], {
    cwd: folder,
  });
  let output = "";
  for (const stream of [child.stdout, child.stderr]) {
    stream.setEncoding("utf8").on("data", (text: string) => {
      output += text;
    });
  }
  const ended = once(child, "close").then(([code]) => code);
  onTestFinished(async () => {
    child.kill("SIGKILL");
    await ended;
  });
  const peakMebibytes = (): number => Number(readFileSync(join(folder, "peak"), "utf8")) / 1024;
  return { child, folder, output: () => output, ended, peakMebibytes };
}
