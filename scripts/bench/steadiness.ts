import { FAULTS } from "../../mocks/faults/catalogue.ts";
import { rough, slowRevocation } from "../../mocks/faults/conditions.ts";
import type { Change } from "../../mocks/faults/fault.ts";
import { runJob } from "../../suites/jobs/run.ts";
import { tryFaults } from "../../suites/jobs/selftest.ts";
import { ONE_IN } from "./conditions.ts";
import type { Figure } from "./figure.ts";

const SEEDS = 50;
const LAG_SECONDS = 0.2;

async function steadiness(network: string, changesAt: (seed: number) => Change[]): Promise<Figure> {
  const statuses = new Map<string, Set<string>>();
  for (let seed = 1; seed <= SEEDS; seed++) {
    const { results } = await runJob({
      seed,
      faults: [{ id: "bench/network", description: network, caughtBy: [], changes: changesAt(seed) }],
    });
    for (const { id, draft, status, message } of results) {
      statuses.set(`${id}@${draft}`, (statuses.get(`${id}@${draft}`) ?? new Set<string>()).add(status));
      if (status !== "pass" && status !== "skip") console.error(`seed ${seed}: ${status} ${id}@${draft}: ${message}`);
    }
  }
  const unsteady = [...statuses].filter(([, seen]) => seen.size > 1).map(([check]) => check);
  return {
    what: `checks whose status varies over ${SEEDS} seeds, on a ${network} network`,
    measured: String(unsteady.length),
    goal: "none",
    met: !unsteady[0],
    detail: unsteady.join(", ") || `${statuses.size} results in each run`,
  };
}

export async function calmSeedFigures(): Promise<Figure[]> {
  return [await steadiness("calm", () => [])];
}

/** Each seed loses other requests. */
export async function roughSeedFigures(): Promise<Figure[]> {
  return [await steadiness("rough", (seed) => [rough(ONE_IN, seed * 13)])];
}

/** Of the faults that a check of a server catches by revoking. The delay changes nothing for the others. */
export async function laggingFaultFigures(): Promise<Figure[]> {
  const revoking = FAULTS.filter(({ caughtBy }) =>
    caughtBy.some((id) => /^revocation\/(?!caller)|\/across\//.test(id)),
  );
  const missed: string[] = [];
  const lagging = revoking.map((fault) => ({ ...fault, changes: [...fault.changes, ...slowRevocation(LAG_SECONDS)] }));
  await tryFaults(lagging, ({ id }, problems) => {
    if (problems[0]) missed.push(id);
    for (const problem of problems) console.error(problem);
  });
  return [
    {
      what: `faults that are missed where revocations take ${LAG_SECONDS} s`,
      measured: String(missed.length),
      goal: "none",
      met: !missed[0],
      detail: missed.join(", ") || `${revoking.length} faults`,
    },
  ];
}
