import { Breaker } from "../breaker.ts";
import { MAX_SKEW_SECONDS, ORIGIN_FAILURES } from "./limits.ts";
import type { Reply } from "./reply.ts";
import { endpointOf, type NetworkError } from "./transport.ts";

/** A connection that fails sooner costs nothing to try again, and the server may be back by then. */
const SLOW_MS = 2000;

/** What the whole run has seen of the target: whether it is still up, and what time it thinks it is. */
export class Health {
  /** By origin, endpoint or hook. */
  readonly breaker = new Breaker();
  readonly #lastAnswered = new Map<string, string>();
  readonly #outages = new Map<string, string>();
  /** The offset nearest to zero at each origin, because a cached response is older than the clock. */
  readonly #offsets = new Map<string, number>();
  #firstFailure: NetworkError | undefined;

  refuseIfDown(url: URL): void {
    this.breaker.blockIfGivenUp(url.origin, ORIGIN_FAILURES);
    this.breaker.blockIfGivenUp(endpointOf(url));
  }

  answered(method: string, url: URL, reply: Reply): void {
    this.breaker.worked(url.origin);
    this.breaker.worked(endpointOf(url));
    this.#outages.delete(url.origin);
    this.#lastAnswered.set(url.origin, `${method} ${endpointOf(url)} (${reply.status})`);
    const age = Number(reply.header("age")) || 0;
    const offset = (Date.parse(reply.header("date") ?? "") - Date.now()) / 1000 + age;
    if (Math.abs(offset) < Math.abs(this.#offsets.get(url.origin) ?? Number.POSITIVE_INFINITY)) {
      this.#offsets.set(url.origin, offset);
    }
  }

  failed(method: string, url: URL, error: NetworkError, elapsedMs = 0): void {
    if (error.failure === "encoding") return;
    this.#firstFailure ??= error;
    const costly = error.failure === "timeout" || error.failure === "limit" || elapsedMs > SLOW_MS;
    for (const key of costly ? [url.origin, endpointOf(url)] : []) this.breaker.failed(key, error);
    const last = this.#lastAnswered.get(url.origin);
    if (last && error.failure !== "limit" && !this.#outages.has(url.origin)) {
      const unanswered = `the first that it did not was ${method} ${endpointOf(url)}`;
      this.#outages.set(
        url.origin,
        `${url.origin} stopped answering. The last request it answered was ${last}; ${unanswered}.`,
      );
    }
  }

  /** A sentence on the target's clock, where it is far from ours. */
  get skew(): string | undefined {
    for (const [origin, offset] of this.#offsets) {
      if (Math.abs(offset) <= MAX_SKEW_SECONDS) continue;
      const difference = `${Math.round(Math.abs(offset))} s ${offset > 0 ? "ahead of" : "behind"} this machine's`;
      return `Clock skew: the clock of ${origin} is ${difference}. Set both clocks right.`;
    }
    return undefined;
  }

  /** Why the target could not be reached or trusted, where none of the origins of these URLs ever answered. */
  unreachable(urls: string[]): string | undefined {
    const failure = this.#firstFailure?.failure;
    if (urls.some((url) => this.#lastAnswered.has(new URL(url).origin))) return undefined;
    return failure === "connection" || failure === "tls" ? this.#firstFailure?.message : undefined;
  }

  get notes(): string[] {
    return [...this.#outages.values(), ...(this.skew ? [this.skew] : [])];
  }
}
