import { blocked, type Context, poll } from "../../../../kit/index.ts";
import { leewayOf, waitOf } from "../../settings.ts";
import { type Ask, exchange, type Usual } from "./exchange.ts";
import { expiryOf } from "./subjects.ts";

export const LEEWAY_CAUSE = "If the service allows more leeway for clocks than that, raise txnToken.leeway.";

function requireSameClock({ http: { skew } }: Context): void {
  if (skew) blocked(skew);
}

/** Claims for a token that expired longer ago than any leeway that RFC 7519 section 4.1.4 has in mind. */
export function expiredTimes(context: Context): { iat: number; exp: number } {
  requireSameClock(context);
  const exp = Math.floor(Date.now() / 1000 - Math.max(leewayOf(context) + 5, 330));
  return { iat: exp - 30, exp };
}

/** An `nbf` that is as far ahead as those are past. */
export function futureStart(context: Context): { nbf: number } {
  return { nbf: 2 * Math.ceil(Date.now() / 1000) - expiredTimes(context).exp };
}

/**
 * Waits until the request's subject token has expired, and then until the service refuses it or its leeway is over.
 * False where it would not expire within `txnToken.wait`.
 */
export async function awaitExpiry(context: Context, usual: Usual, ask: Ask): Promise<boolean> {
  const exp = expiryOf(ask.subject?.token ?? "") ?? Number.POSITIVE_INFINITY;
  const left = exp - Date.now() / 1000;
  if (left > waitOf(context)) return false;
  requireSameClock(context);
  const isRefused = async (): Promise<boolean> =>
    Date.now() / 1000 >= exp && !(await exchange(context, usual, ask)).issued;
  await poll(context, left + leewayOf(context) + 1, isRefused, "a token to expire");
  return true;
}
