import { onTestFinished } from "vitest";
import { listen } from "../../../../mocks/net/listen.ts";
import { runAgainst } from "../../../testing/runs.ts";
import { statusList } from "../suite.ts";

/** The provider's checks, without those of the relying parties. */
export const PROVIDER_CHECKS = statusList.checks.filter(({ role }) => role === undefined).map(({ id }) => id);

/** Serves a handler on loopback until the test ends, and gives its origin. */
export async function serve(handler: (request: Request) => Response | Promise<Response>) {
  const listener = await listen(handler);
  onTestFinished(listener.close);
  return listener.origin;
}

export const runSuite = (config: object) => runAgainst(config, { suites: ["status-list"] });
