import type { Exchange } from "../../reports/report.ts";

/** An exchange that proves a finding. */
export interface Proof {
  exchange?: Exchange;
  /** What it is and what came of it: "the old refresh token, still accepted 2 s later". */
  caption: string;
  /** The headers, claims or members in it that are wrong. */
  marks: string[];
}

const exchanges = new WeakMap<object, Exchange>();

/** Lets a reply, a request that a mock received, or a program's answer stand for its exchange. */
export function linkExchange(seen: object, exchange: Exchange): void {
  exchanges.set(seen, exchange);
}

/** `seen` is a reply, a request that a mock received, or a program's answer. Without one, this proves nothing. */
export function proves(seen: object | undefined, caption: string, ...marks: string[]): Proof {
  return { exchange: seen && exchanges.get(seen), caption, marks };
}
