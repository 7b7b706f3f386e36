import { Breaker } from "../breaker.ts";
import { ENDPOINT_FAILURES, MAX_SKEW_SECONDS, ORIGIN_FAILURES } from "./limits.ts";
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
  /** By origin: the endpoints of the latest requests, while a gateway has answered all of them in the server's place. */
  readonly #unreached = new Map<string, string[]>();
  /** The origins that have been down, after they had answered. */
  readonly #wereDown = new Set<string>();
  /** By endpoint: how many bad requests have failed slowly. */
  readonly #hangs = new Map<string, number>();
  #firstFailure: NetworkError | undefined;

  /** Whether a server has been down, and so may have lost what it had issued. */
  get wasDown(): boolean {
    return this.#wereDown.size > 0;
  }

  sawDown(origin: string): void {
    this.#wereDown.add(origin);
  }

  /** One endpoint may answer a request so every time. Several do when the server is down. */
  reached(url: URL, isReached: boolean): void {
    const streak = isReached ? [] : [...(this.#unreached.get(url.origin) ?? []), endpointOf(url)];
    this.#unreached.set(url.origin, streak.slice(-ORIGIN_FAILURES));
    if (streak.length > ENDPOINT_FAILURES && new Set(streak).size > 1) this.#wereDown.add(url.origin);
  }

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

  /** A server may hang on bad requests and on no others. So they give nothing up, and later ones only get less time. */
  hangsOnBad(url: URL): boolean {
    return (this.#hangs.get(endpointOf(url)) ?? 0) >= ENDPOINT_FAILURES;
  }

  failed(method: string, url: URL, error: NetworkError, elapsedMs = 0, isBad = false): void {
    if (error.failure === "encoding") return;
    this.#firstFailure ??= error;
    const costly = error.failure === "timeout" || error.failure === "limit" || elapsedMs > SLOW_MS;
    if (costly && isBad) this.#hangs.set(endpointOf(url), (this.#hangs.get(endpointOf(url)) ?? 0) + 1);
    else for (const key of costly ? [url.origin, endpointOf(url)] : []) this.breaker.failed(key, error);
    const last = this.#lastAnswered.get(url.origin);
    if (last && error.failure === "connection" && error.connection !== "dropped") this.sawDown(url.origin);
    if (last && error.failure !== "limit" && !this.#outages.has(url.origin)) {
      const unanswered = `the first that it did not was ${method} ${endpointOf(url)}`;
      this.#outages.set(
        url.origin,
        `${url.origin} stopped answering. The last request it answered was ${last}; ${unanswered}. If no check names the request that did it, run again with http.concurrency 1.`,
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
    const back = [...this.#wereDown].filter(
      (origin) => !this.#outages.has(origin) && !this.#unreached.get(origin)?.[0],
    );
    const restarts = back.map(
      (origin) =>
        `${origin} was down for a while, as in a restart. Only what was found again afterwards counts against it.`,
    );
    return [...this.#outages.values(), ...restarts, ...(this.skew ? [this.skew] : [])];
  }
}
