import { mkdtempSync, rmSync } from "node:fs";
import { availableParallelism, cpus, tmpdir } from "node:os";
import { join } from "node:path";
import { browserFigures } from "./browser.ts";
import { caseFigures, embeddedFigures, helpFigures, selftestFigures } from "./commands.ts";
import type { Figure } from "./figure.ts";
import { latencyFigures } from "./latency.ts";
import { statusListFigures } from "./status-list.ts";
import { steadinessFigures } from "./steadiness.ts";
import { tokenRateFigures } from "./token-rate.ts";

const BENCHMARKS: Record<string, (folder: string) => Promise<Figure[]>> = {
  help: helpFigures,
  embedded: embeddedFigures,
  selftest: selftestFigures,
  token: tokenRateFigures,
  cases: caseFigures,
  list: () => statusListFigures(),
  latency: latencyFigures,
  browser: browserFigures,
  seeds: steadinessFigures,
};

const named = process.argv.slice(2);
const unknown = named.find((name) => !Object.hasOwn(BENCHMARKS, name));
if (unknown !== undefined) {
  console.error(`There is no benchmark "${unknown}". Name any of: ${Object.keys(BENCHMARKS).join(", ")}.`);
  process.exit(2);
}

const folder = mkdtempSync(join(tmpdir(), "oauth-conformance-bench-"));
console.log(`Node ${process.version}, ${availableParallelism()} cores of ${cpus()[0]?.model}\n`);
console.log("| what | measured | goal | met | detail |\n|---|---|---|---|---|");
try {
  for (const [name, benchmark] of Object.entries(BENCHMARKS)) {
    // It takes some minutes, so it runs only when it is named.
    if (named.length > 0 ? !named.includes(name) : name === "seeds") continue;
    for (const { what, measured, goal, met, detail } of await benchmark(folder)) {
      console.log(`| ${what} | ${measured} | ${goal} | ${met ? "yes" : "no"} | ${detail} |`);
    }
  }
} finally {
  rmSync(folder, { recursive: true, force: true });
}
