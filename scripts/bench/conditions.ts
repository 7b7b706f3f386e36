import { execFileSync } from "node:child_process";
import { mkdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { distant, rough, slowRevocation } from "../../mocks/faults/conditions.ts";
import type { Report } from "../../reports/report.ts";
import { trafficText } from "../../reports/wording.ts";
import { type Figure, median } from "./figure.ts";
import { runServed } from "./served.ts";

const RELEASE = "d7b6b07";
const ADDED_MS = 50;
const MOST_LAGS = 25;
export const ONE_IN = 97;

function troubles({ summary }: Report): number {
  return summary.fail + summary.blocked + summary.warn;
}

export async function lagFigures(folder: string): Promise<Figure[]> {
  const figures: Figure[] = [];
  for (const lag of [1, 3]) {
    const flags = ["--suite", "revocation", "--seed", "1"];
    const { seconds, report } = await runServed(folder, { changes: slowRevocation(lag), users: 2, flags });
    figures.push({
      what: `two users, revocations that take ${lag} s to show`,
      measured: `${(seconds / lag).toFixed(1)} lags`,
      goal: `at most ${MOST_LAGS}`,
      met: seconds <= MOST_LAGS * lag && troubles(report) === 0,
      detail: `${seconds.toFixed(1)} s; ${trafficText(report)}`,
    });
  }
  return figures;
}

/** Builds the first release from this repository's history, and gives its command line. */
function buildRelease(folder: string): string {
  const cwd = join(folder, "release");
  mkdirSync(cwd);
  execFileSync("tar", ["-x"], { cwd, input: execFileSync("git", ["archive", RELEASE], { maxBuffer: 2 ** 28 }) });
  symlinkSync(join(process.cwd(), "node_modules"), join(cwd, "node_modules"));
  execFileSync("npm", ["run", "--silent", "build"], { cwd });
  return join(cwd, "dist/scripts/cli.js");
}

export async function latencyFigures(folder: string): Promise<Figure[]> {
  const release = buildRelease(folder);
  const [then, now]: [number[], number[]] = [[], []];
  const run = { changes: [distant(ADDED_MS)], users: 6, flags: ["--seed", "1"] };
  for (let round = 0; round < 3; round++) {
    then.push((await runServed(folder, { ...run, cli: release })).seconds);
    now.push((await runServed(folder, run)).seconds);
  }
  return [
    {
      what: `${ADDED_MS} ms added to each request, six users, against ${RELEASE}`,
      measured: `${(median(now) / median(then)).toFixed(2)} times`,
      goal: "at most 0.5 times",
      met: median(now) <= median(then) / 2,
      detail: `${median(now).toFixed(1)} s against ${median(then).toFixed(1)} s, all four suites`,
    },
  ];
}

export async function roughFigures(folder: string): Promise<Figure[]> {
  const { report: calm } = await runServed(folder, { changes: [] });
  const { report } = await runServed(folder, { changes: [rough(ONE_IN)] });
  const changed = report.results.filter(({ status }, at) => status !== calm.results[at]?.status);
  return [
    {
      what: `one request in ${ONE_IN} gets a 502 or a reset: statuses that change`,
      measured: String(changed.length),
      goal: "none",
      met: changed.length === 0,
      detail: changed.map(({ id }) => id).join(", ") || (trafficText(report) ?? ""),
    },
  ];
}
