/** The process of one mutant, which the environment names. It serves one reference at a time. */

import { useLightweightResponses } from "../../mocks/net/listen.ts";
import { startReference } from "../../mocks/start.ts";
import type { Drafts } from "../../protocol/drafts.ts";
import type { JsonObject } from "../../protocol/json.ts";

/** How often each mutant's code has run, by its key. */
export type Hits = Record<string, number>;
export type Order = { serve: Drafts } | "count";
export type Answer = { target?: JsonObject; hits?: Hits; error?: string };

declare const __stryker__: { mutantCoverage?: { static: Hits } };

let reference: Awaited<ReturnType<typeof startReference>> | undefined;

async function obey(order: Order): Promise<Answer> {
  if (order === "count") return { hits: __stryker__.mutantCoverage?.static };
  await reference?.close().catch(() => undefined);
  reference = undefined;
  reference = await startReference({ drafts: order.serve });
  return { target: reference.target };
}

useLightweightResponses();
process.on("message", async (order: Order) => {
  process.send?.(await obey(order).catch((error: unknown) => ({ error: String(error) })));
});
process.on("disconnect", () => process.exit());
setInterval(() => process.send?.("alive"), 1000);
