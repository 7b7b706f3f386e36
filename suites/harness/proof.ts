import { isProgramRun } from "../../reports/proof.ts";
import type { Exchange } from "../../reports/report.ts";

/** An exchange that proves a finding. */
export interface Proof {
  exchange?: Exchange;
  /** What it is and what came of it: "the old refresh token, still accepted 2 s later". */
  caption: string;
  /** The headers, claims or members in it that are wrong. */
  marks: string[];
}

/** From what was seen to its exchange, or to something else that was seen. */
const origins = new WeakMap<object, object>();
const order = new WeakMap<Exchange, number>();

/** Lets a reply, a request that a mock received, or a program's answer stand for its exchange. */
export function linkExchange(seen: object, exchange: Exchange): void {
  origins.set(seen, exchange);
  // A program's run is recorded after the requests that it made, and is to stand before them.
  const lead = isProgramRun(exchange) ? exchange.durationMs + 0.5 : 0;
  if (!order.has(exchange)) order.set(exchange, performance.now() - lead);
}

/** Sorts exchanges, of whichever checks and fixtures, by when they took place. */
export function byTime(a: Exchange, b: Exchange): number {
  return (order.get(a) ?? 0) - (order.get(b) ?? 0);
}

/** Lets a part of something seen, such as a token in a reply, stand for the same exchange. */
export function foundIn<T extends object>(seen: object, part: T): T {
  origins.set(part, seen);
  return part;
}

function exchangeOf(seen: object | undefined): Exchange | undefined {
  const origin = seen && origins.get(seen);
  return origin === seen ? (origin as Exchange | undefined) : exchangeOf(origin);
}

/** `seen` is a reply, a request that a mock received, or a program's answer. Without one, this proves nothing. */
export function proves(seen: object | undefined, caption: string, ...marks: string[]): Proof {
  return { exchange: exchangeOf(seen), caption, marks };
}
