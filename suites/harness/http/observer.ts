import type { Exchange } from "../../../reports/report.ts";
import type { Reply } from "./reply.ts";
import type { WireRequest } from "./transport.ts";

/** An exchange as it took place, secrets and all. */
export interface Sighting {
  exchange: Exchange;
  /** That of the check or the fixture that asked. */
  log: object;
  /** Where it went over the network. Unlike the exchange, these two are never cut. */
  wire?: WireRequest;
  reply?: Reply;
  /** What is wrong with it on purpose. */
  bad?: string;
  /** As `Date.now()`, with a fraction. */
  startedAt: number;
  endedAt: number;
}

/** Follows a run as it goes on. */
export interface Observer {
  exchanged(sighting: Sighting): void;
  /** A check has begun to serve a mock. */
  serves(): void;
}
