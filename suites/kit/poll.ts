import { setTimeout as pause } from "node:timers/promises";
import type { Context } from "../harness/context.ts";
import { isRefusal, Outcome } from "../harness/outcome.ts";
import { attempt, valueOrThrow } from "../harness/shared-work.ts";

/**
 * Asks until the answer is yes, or until a question put after the deadline is answered no.
 * So a slow machine can delay a result, but cannot change it. `what` completes "waiting for".
 */
export async function poll(
  context: Context,
  seconds: number,
  ask: () => Promise<boolean>,
  what?: string,
): Promise<boolean> {
  const started = performance.now();
  const deadline = started + seconds * 1000;
  const over = context.waiting(seconds, what);
  try {
    for (;;) {
      const last = performance.now() >= deadline;
      if (await ask()) return true;
      if (last) return false;
      // An effect is seen at most a tenth later than it came.
      const interval = Math.min(1000, Math.max(20, (performance.now() - started) / 10));
      await pause(Math.max(0, Math.min(interval, deadline - performance.now())), undefined, { signal: context.signal });
    }
  } finally {
    over();
  }
}

/** Only where asking would spoil the test, or the server has said how long to wait. Everything else polls. */
export async function waitSeconds(context: Context, seconds: number, what?: string): Promise<void> {
  if (seconds > 0)
    await pause(seconds * 1000, undefined, { signal: context.signal }).finally(context.waiting(seconds, what));
}

/** A server may count in whole seconds, and refuse a sign-in that follows a revocation closely. */
export const CUT_OFF_SECONDS = 2.5;

/** Signs in until that gives a value, or until no earlier revocation can be in the way. */
export async function pollSignIn<T>(context: Context, signIn: () => Promise<T>): Promise<T> {
  const { revoker, http } = context;
  const seconds = revoker?.isSetUp(context) ? revoker.settleSeconds(context) + CUT_OFF_SECONDS : 0;
  let result!: T | Outcome;
  await poll(context, seconds, async () => {
    result = await attempt(signIn);
    return isRefusal(result) ? !http.signIns.oneHasWorked : result !== undefined;
  });
  http.signIns.oneHasWorked ||= !(result instanceof Outcome);
  return valueOrThrow(result);
}
