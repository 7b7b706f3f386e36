import { mkdtempSync, rmSync } from "node:fs";
import { availableParallelism, cpus, tmpdir } from "node:os";
import { join } from "node:path";
import { browserFigures } from "./browser.ts";
import { caseFigures, embeddedFigures, helpFigures, selftestFigures } from "./commands.ts";
import { lagFigures, latencyFigures, roughFigures } from "./conditions.ts";
import type { Figure } from "./figure.ts";
import { reportPageFigures } from "./report-page.ts";
import { statusListFigures } from "./status-list.ts";
import { calmSeedFigures, laggingFaultFigures, roughSeedFigures } from "./steadiness.ts";
import { quickTestFigures, testFigures } from "./tests.ts";
import { tokenRateFigures } from "./token-rate.ts";

const BENCHMARKS: Record<string, (folder: string) => Promise<Figure[]>> = {
  help: helpFigures,
  embedded: embeddedFigures,
  selftest: selftestFigures,
  token: tokenRateFigures,
  cases: caseFigures,
  list: () => statusListFigures(),
  lag: lagFigures,
  latency: latencyFigures,
  rough: roughFigures,
  report: reportPageFigures,
  browser: browserFigures,
  seeds: calmSeedFigures,
  "rough-seeds": roughSeedFigures,
  "lagging-faults": laggingFaultFigures,
  "quick-tests": quickTestFigures,
  tests: testFigures,
};

/** Each takes some minutes, so it runs only when it is named. */
const LONG = ["seeds", "rough-seeds", "lagging-faults", "tests"];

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
    if (named.length > 0 ? !named.includes(name) : LONG.includes(name)) continue;
    for (const { what, measured, goal, met, detail } of await benchmark(folder)) {
      console.log(`| ${what} | ${measured} | ${goal} | ${met ? "yes" : "no"} | ${detail} |`);
    }
  }
} finally {
  rmSync(folder, { recursive: true, force: true });
}
