import { join } from "node:path";
import { distant, rough, slowRevocation } from "../../mocks/faults/conditions.ts";
import type { Report } from "../../reports/report.ts";
import { trafficText } from "../../reports/wording.ts";
import { type Figure, median } from "./figure.ts";
import { builtRelease, RELEASE } from "./release.ts";
import { runServed } from "./served.ts";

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

export async function latencyFigures(folder: string): Promise<Figure[]> {
  const release = join(builtRelease(folder), "dist/scripts/cli.js");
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
