import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { distant } from "../../mocks/faults/conditions.ts";
import { startReference } from "../../mocks/start.ts";
import type { JsonObject } from "../../protocol/json.ts";
import type { Figure } from "./figure.ts";
import { CLI, timed } from "./processes.ts";

const ADDED_MS = 50;

export async function latencyFigures(folder: string): Promise<Figure[]> {
  const secondsWith = async (concurrency: number | undefined): Promise<number> => {
    const { target, close } = await startReference({ changes: [distant(ADDED_MS)] });
    const config = join(folder, "distant.json");
    const users = (target.users as unknown[]).slice(0, 6);
    writeFileSync(config, JSON.stringify({ ...target, users, http: { ...(target.http as JsonObject), concurrency } }));
    return (await timed([CLI, "run", "--config", config, "--seed", "1", "--out", folder]).finally(close)).seconds;
  };
  const [usual, single] = [await secondsWith(undefined), await secondsWith(1)];
  return [
    {
      what: `${ADDED_MS} ms added to each request, six users: gain over concurrency 1`,
      measured: `${(single / usual).toFixed(1)} times`,
      goal: "at least 4 times",
      met: single >= 4 * usual,
      detail: `${usual.toFixed(1)} s against ${single.toFixed(1)} s, all four suites`,
    },
  ];
}
