import { FIRST_WAIT_SECONDS, MAX_RETRIES, UNPROVEN_SECONDS } from "./limits.ts";
import type { Reply } from "./reply.ts";
import { NetworkError } from "./transport.ts";

export function isThrottled({ status }: Reply): boolean {
  return status === 429 || status === 503;
}

/** A 502 or 504 comes from a gateway, which does not know what the server did. Nor does a broken connection show it. */
export function isLost(answer: Reply | Error): boolean {
  return answer instanceof Error
    ? answer instanceof NetworkError && answer.connection === "dropped"
    : [502, 504].includes(answer.status);
}

/** RFC 9110 section 10.2.3: seconds, or a date. */
function retryAfterMs(reply: Reply): number | undefined {
  const value = reply.header("retry-after")?.trim() ?? "";
  const now = Date.parse(reply.header("date") ?? "") || Date.now();
  // Date.parse takes almost anything, such as "2.0".
  const wait = /^\d+(\.\d+)?$/.test(value) ? Number(value) * 1000 : Date.parse(/\d:\d/.test(value) ? value : "") - now;
  return Number.isNaN(wait) ? undefined : Math.max(0, wait);
}

/** The time that one run may lose, to `Retry-After` and to work that starts again. Times that overlap count once. */
export class RetryBudget {
  /** Sending a request again costs next to no time, so only a budget of none forbids it. */
  readonly allowsAny: boolean;
  #remainingMs: number;
  #spentUnprovenMs = 0;
  #waitingUntil = 0;
  readonly #proven = new Set<string>();

  constructor(seconds: number) {
    this.allowsAny = seconds > 0;
    this.#remainingMs = seconds * 1000;
  }

  get isLeft(): boolean {
    return this.#remainingMs > 0;
  }

  /** The time since then was lost. */
  spend(since: number): void {
    const now = performance.now();
    this.#remainingMs -= Math.max(0, now - Math.max(since, this.#waitingUntil));
    this.#waitingUntil = Math.max(this.#waitingUntil, now);
  }

  answered(endpoint: string): void {
    this.#proven.add(endpoint);
  }

  /** How long to wait before trying again, or `undefined` to give up. */
  grant(endpoint: string, reply: Reply, retries: number): number | undefined {
    const wait = retryAfterMs(reply) ?? 100 * 2 ** retries;
    const now = performance.now();
    const cost = Math.max(0, wait - Math.max(0, this.#waitingUntil - now));
    const proven = this.#proven.has(endpoint);
    const spent = this.#spentUnprovenMs;
    const patience = spent === 0 ? FIRST_WAIT_SECONDS * 1000 : Math.max(0, UNPROVEN_SECONDS * 1000 - spent);
    if (retries >= MAX_RETRIES || cost > this.#remainingMs || (!proven && cost > patience)) return undefined;
    this.#remainingMs -= cost;
    if (!proven) this.#spentUnprovenMs += cost;
    this.#waitingUntil = Math.max(this.#waitingUntil, now + wait);
    return wait;
  }
}
