import { distant, rough, slowRevocation } from "../../mocks/faults/conditions.ts";
import type { Report } from "../../reports/report.ts";
import { trafficText } from "../../reports/wording.ts";
import { type Figure, median } from "./figure.ts";
import { runServed } from "./served.ts";

const ADDED_MS = 50;
const MOST_LAGS = 30;
const MOST_DELAYS = 500;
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
  const run = { changes: [distant(ADDED_MS)], users: 6, flags: ["--seed", "1"] };
  const runs = [await runServed(folder, run), await runServed(folder, run), await runServed(folder, run)];
  const seconds = median(runs.map((one) => one.seconds));
  const delays = (seconds * 1000) / ADDED_MS;
  return [
    {
      what: `${ADDED_MS} ms added to each request, six users`,
      measured: `${Math.round(delays)} delays`,
      goal: `at most ${MOST_DELAYS}`,
      met: delays <= MOST_DELAYS,
      detail: `${seconds.toFixed(1)} s, all four suites`,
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
