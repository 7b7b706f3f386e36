import { setTimeout as pause } from "node:timers/promises";
import { isProgramRun } from "../../../reports/proof.ts";
import type { Exchange } from "../../../reports/report.ts";

/** Counts a run's requests, and keeps them to its rate. */
export class Traffic {
  requests = 0;
  /** Of those, the ones that repeat an earlier one. */
  resent = 0;
  /** Checks, fixtures and sign-ins that started again. */
  restarted = 0;
  /** Requests that came to a mock. */
  received = 0;
  programRuns = 0;
  readonly #gapMs: number;
  #queue: Promise<unknown> = Promise.resolve();

  constructor(perSecond = Number.POSITIVE_INFINITY) {
    this.#gapMs = 1000 / perSecond;
  }

  note(exchange: Exchange): void {
    if (exchange.direction === "received") this.received++;
    else if (isProgramRun(exchange) && !exchange.hook) this.programRuns++;
  }

  /** Requests are spread evenly, since a limiter may allow no burst. */
  async awaitTurn(signal: AbortSignal): Promise<void> {
    this.requests++;
    if (this.#gapMs === 0) return;
    const turn = this.#queue;
    this.#queue = turn.then(() => pause(this.#gapMs, undefined, { signal })).catch(() => undefined);
    await turn;
  }
}
