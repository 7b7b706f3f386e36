import { setTimeout as pause } from "node:timers/promises";
import { RESEND_WAITS_MS } from "./limits.ts";
import { Obstacle } from "./obstacle.ts";
import type { Reply } from "./reply.ts";
import { type HttpRequest, methodOf } from "./request.ts";
import type { RetryBudget } from "./retry-budget.ts";
import type { Traffic } from "./traffic.ts";
import { endpointOf, NetworkError } from "./transport.ts";

/** The server may or may not have acted on a request, so the work that sent it has to start again. No `Outcome`. */
export class StartAgain extends Error {
  /** How the check ends where it cannot start again. */
  readonly outcome: Error;

  constructor(answer: Reply | Error) {
    super("a request was lost on its way");
    this.outcome =
      answer instanceof Error
        ? answer
        : new Obstacle(
            `${endpointOf(new URL(answer.url))} answered ${answer.status}. Check the server, and any gateway in front of it.`,
          );
  }
}

/** These are spent by the first request that carries them. */
const ONE_USE = ["code", "refresh_token", "device_code"];

/** A 502 or 504 comes from a gateway, which does not know what the server did. */
function isHiccup(answer: Reply | Error): boolean {
  if (answer instanceof Error) return answer instanceof NetworkError && answer.dropped;
  return answer.status === 502 || answer.status === 504;
}

/** Whether a second sending gets the answer that the first would have got. `isFresh`: it is made anew each time. */
export function isRepeatable(request: HttpRequest, isFresh: boolean): boolean {
  if (["GET", "HEAD", "OPTIONS"].includes(methodOf(request))) return true;
  return isFresh && !ONE_USE.some((name) => request.form?.[name] !== undefined);
}

function orThrow(answer: Reply | Error): Reply {
  if (answer instanceof Error) throw answer;
  return answer;
}

/** How one check or fixture gets past a 502, a 504 or a broken connection. */
export class Hiccups {
  /** How many requests got their answer only when they were sent again. */
  resent = 0;
  /** A sentence on a request that got no other answer, however often it was sent. */
  lasting: string | undefined;
  readonly #budget: RetryBudget;
  readonly #traffic: Traffic;
  /** How many pieces of work are under way that have an attempt left. */
  #canStartAgain = 0;
  #spoiled = 0;
  #sent = 0;
  /** When the check sent its first request. The wait for users and fixtures before that is not lost. */
  #busySince: number | undefined;
  /** The number of the request that last spoiled the work. */
  #spoiledAt = 0;

  constructor(budget: RetryBudget, traffic: Traffic) {
    this.#budget = budget;
    this.#traffic = traffic;
  }

  /**
   * What comes every time is the server's answer. A one-use value that is accepted when sent again was not spent;
   * any other answer to it proves nothing. `repeat` is asked once the request has been made.
   */
  async send(sendNow: () => Promise<Reply>, repeat: () => "safely" | "if accepted" | "never"): Promise<Reply> {
    const tryOnce = (): Promise<Reply | Error> => sendNow().catch((error: Error) => error);
    const number = ++this.#sent;
    this.#busySince ??= performance.now();
    const first = await tryOnce();
    if (!isHiccup(first) || !this.#budget.allowsAny) return this.#final(first);
    if (repeat() === "never") return this.#startAgain(first, number);
    for (const wait of RESEND_WAITS_MS) {
      await pause(wait);
      this.#traffic.resent++;
      const next = await tryOnce();
      if (isHiccup(next)) continue;
      this.resent++;
      return repeat() === "safely" || orThrow(next).ok ? orThrow(next) : this.#startAgain(first, number);
    }
    return this.#final(first);
  }

  /**
   * Does the work again from its start after a hiccup that spoiled it. Where no attempt is left, a hiccup is an answer.
   * A `whole` check also starts again where some part of it has caught the error.
   */
  async restarting<T>(attempts: number, work: () => Promise<T>, whole = false): Promise<T> {
    const places: number[] = [];
    for (;;) {
      const [started, spoiled, sent] = [performance.now(), this.#spoiled, this.#sent];
      // Twice at the same place is hardly chance.
      const isLast = places.length + 1 === attempts || (places.length > 1 && places.at(-1) === places.at(-2));
      if (!isLast) this.#canStartAgain++;
      try {
        const value = await work();
        if (isLast || !whole || this.#spoiled === spoiled) return value;
      } catch (error) {
        if (isLast || !(error instanceof StartAgain)) throw error;
        this.#spoiled--;
      } finally {
        if (!isLast) this.#canStartAgain--;
      }
      places.push(this.#spoiledAt - sent);
      this.#budget.spend(Math.max(started, this.#busySince ?? 0));
      if (whole) this.#busySince = undefined;
      this.#traffic.restarted++;
    }
  }

  #startAgain(answer: Reply | Error, number: number): Reply {
    if (this.#canStartAgain === 0 || !this.#budget.isLeft) return this.#final(answer);
    this.#spoiled++;
    this.#spoiledAt = number;
    throw new StartAgain(answer);
  }

  #final(answer: Reply | Error): Reply {
    if (isHiccup(answer) && !(answer instanceof Error)) {
      const tried = this.#budget.isLeft ? "each time that it was tried" : "when http.retryBudget was used up";
      this.lasting = `${answer.url.replace(/\?.*/s, "")} answered ${answer.status} ${tried}. That status usually comes from a gateway in front of the server.`;
    }
    return orThrow(answer);
  }
}
