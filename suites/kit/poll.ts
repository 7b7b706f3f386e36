import { setTimeout as pause } from "node:timers/promises";
import type { Context } from "../harness/context.ts";

/**
 * Asks until the answer is yes, or until a question put after the deadline is answered no.
 * So a slow machine can delay a result, but cannot change it.
 */
export async function poll({ signal }: Context, seconds: number, ask: () => Promise<boolean>): Promise<boolean> {
  const deadline = performance.now() + seconds * 1000;
  for (let interval = 20; ; interval = Math.min(interval * 1.5, 1000)) {
    const last = performance.now() >= deadline;
    if (await ask()) return true;
    if (last) return false;
    await pause(Math.max(0, Math.min(interval, deadline - performance.now())), undefined, { signal });
  }
}
