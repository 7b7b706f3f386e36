import { setTimeout as pause } from "node:timers/promises";
import type { Exchange } from "../../../reports/report.ts";
import { Outcome } from "../outcome.ts";
import { proves } from "../proof.ts";
import type { ExchangeLog } from "./log.ts";
import type { Reply } from "./reply.ts";
import { isLost } from "./retry-budget.ts";
import { endpointOf, NetworkError } from "./transport.ts";

/** A process may take a moment to end, and a gateway may lose one request by chance. */
const EXIT_MS = 50;
const PROBES = 3;
const RETURN_POLL_MS = 250;

export interface Sent {
  url: URL;
  exchange: Exchange;
  log: ExchangeLog;
  /** What is wrong with it on purpose. */
  bad?: string;
  startedAt: number;
  endedAt: number;
}

/** The latest requests to one origin. */
interface Latest {
  answered: Sent;
  /** Those after it that reached the server or its gateway, and that the server did not answer. */
  lost: Sent[];
  /** What showed that it is down. */
  downBy?: object;
  isBlamed?: boolean;
  isGivenUp?: boolean;
}

/** One check that had the target to itself. */
interface Suspect {
  id: string;
  log: ExchangeLog;
  startedAt: number;
  /** Its requests may end a server that has answered them. */
  mayHarm: boolean;
}

interface OutageOptions {
  /** Sends a request that changes nothing. */
  probe(origin: string): Promise<Reply | Error>;
  sawDown(origin: string): void;
  patienceSeconds: number;
  signal: AbortSignal;
}

function isRefused(answer: Reply | Error): boolean {
  return answer instanceof NetworkError && answer.connection === "refused";
}

function isAway(answer: Reply | Error): boolean {
  return isLost(answer) || (!(answer instanceof Error) && answer.status === 503);
}

function nameOf({ bad, exchange, url }: Sent): string {
  return bad ?? `${exchange.request.method} ${endpointOf(url)}`;
}

/** Finds the request after which a server went down, and waits for the server to come back. */
export class Outages {
  /** How many there have been. What a server issued before one may be gone. */
  count = 0;
  readonly #options: OutageOptions;
  readonly #latest = new Map<string, Latest>();
  /** By origin. Only where a probe was answered before does it prove anything that a later one is lost. */
  readonly #answersProbes = new Map<string, Promise<boolean>>();
  readonly #suspected = new Set<string>();

  constructor(options: OutageOptions) {
    this.#options = options;
  }

  /** Before a bad request. */
  async prepare({ origin }: URL): Promise<void> {
    const isAnswer = (answer: Reply | Error): boolean => !(answer instanceof Error || isAway(answer));

    if (!this.#answersProbes.has(origin)) this.#answersProbes.set(origin, this.#options.probe(origin).then(isAnswer));
    await this.#answersProbes.get(origin);
  }

  note(sent: Sent, answer: Reply | Error): void {
    const latest = this.#latest.get(sent.url.origin);
    if (isRefused(answer)) this.#markDown(latest, answer);
    else if (isAway(answer)) latest?.lost.push(sent);
    else if (!(answer instanceof Error)) this.#latest.set(sent.url.origin, { answered: sent, lost: [] });
  }

  /**
   * How the check ends, if the server went down on one of its requests. Once is enough for a bad request. Any other
   * may have met a restart by chance, and has to do it twice.
   */
  async causedBy({ id, log, startedAt, mayHarm }: Suspect): Promise<Outcome | undefined> {
    const isOwn = (sent: Sent): boolean => sent.startedAt >= startedAt && (sent.log === log || sent.bad !== undefined);
    for (const latest of [...this.#latest.values()]) {
      const { answered, lost, downBy, isBlamed } = latest;
      const last = lost[0] ?? answered;
      const isWorthAsking = downBy || lost[0] || (mayHarm && answered.bad);
      // What met the server dead may be a fixture's request.
      const isOwnDoing = isOwn(last) || (answered.bad !== undefined && isOwn(answered));
      if (isBlamed || !isOwnDoing || !isWorthAsking || !(await this.#isDown(latest))) continue;
      latest.isBlamed = true;
      const own = [...lost.filter((sent) => sent.startedAt < last.endedAt).slice(0, 3), answered].filter(isOwn);
      const culprit = own.find(({ bad }) => bad) ?? last;
      const isProven = culprit.bad !== undefined || this.#suspected.has(id);
      this.#suspected.add(id);
      const message = `The server stopped answering after ${nameOf(culprit)}.`;
      const proof = [
        ...own.map((sent) =>
          proves(
            sent.exchange,
            `${nameOf(sent)}, ${sent === answered ? "the last that it answered" : "with no answer"}`,
          ),
        ),
        proves(latest.downBy, "a later request, which found it down"),
      ];
      if (!isProven)
        return new Outcome("blocked", `${message} Look in its log, start it, and run this check again.`, { proof });
      const cause = "An error that the endpoint does not handle may end the process.";
      return new Outcome("broken", message, {
        expected: "an answer, and a server that goes on",
        actual: "it went down",
        cause,
        proof,
      });
    }
    return undefined;
  }

  /** Waits for each server that is down, once. `waiting` tells the user. */
  async awaitReturn(waiting?: (what: string, seconds: number) => () => void): Promise<void> {
    const { patienceSeconds, signal } = this.#options;
    for (const [origin, latest] of this.#latest) {
      if (latest.isGivenUp || !(latest.downBy || latest.lost[0]) || !(await this.#isDown(latest))) continue;
      const over = waiting?.(`${origin} to come back`, patienceSeconds);
      const deadline = performance.now() + patienceSeconds * 1000;
      while (!latest.isGivenUp && (await this.#findsDown(latest))) {
        latest.isGivenUp = signal.aborted || performance.now() >= deadline;
        if (!latest.isGivenUp) await pause(RETURN_POLL_MS);
      }
      over?.();
    }
  }

  #markDown(latest: Latest | undefined, by: object): void {
    if (!latest || latest.downBy) return;
    latest.downBy = by;
    this.count++;
    this.#options.sawDown(latest.answered.url.origin);
  }

  async #findsDown({ answered }: Latest): Promise<object | undefined> {
    const { origin } = answered.url;
    const answer = await this.#options.probe(origin);
    return isRefused(answer) || (isAway(answer) && (await this.#answersProbes.get(origin))) ? answer : undefined;
  }

  async #isDown(latest: Latest): Promise<boolean> {
    for (let probes = 1; !latest.downBy; probes++) {
      await pause(EXIT_MS);
      const answer = await this.#findsDown(latest);
      if (!answer) return false;
      if (probes === PROBES) this.#markDown(latest, answer);
    }
    return true;
  }
}
