import { setTimeout as pause } from "node:timers/promises";
import type { Handler } from "../../../mocks/net/handler.ts";
import { messageOf } from "../../../protocol/errors.ts";
import type { Exchange } from "../../../reports/report.ts";
import type { Breaker } from "../breaker.ts";
import { blocked, Inconclusive, Throttled } from "../outcome.ts";
import { linkExchange } from "../proof.ts";
import type { Secrets } from "../secrets/secrets.ts";
import type { Slots } from "../slots.ts";
import type { Bindings } from "./bindings.ts";
import type { ClientAttempts } from "./client-attempts.ts";
import type { Fingerprints } from "./fingerprints.ts";
import { Gate } from "./gate.ts";
import type { Guard } from "./guard.ts";
import type { Health } from "./health.ts";
import { MAX_REDIRECTS, RESEND_WAITS_MS } from "./limits.ts";
import { ExchangeLog, recordedMessage } from "./log.ts";
import type { Observer, Sighting } from "./observer.ts";
import type { Outages } from "./outages.ts";
import { Reply } from "./reply.ts";
import { type Form, type HttpRequest, isRepeatable, methodOf } from "./request.ts";
import { isLost, isThrottled, type RetryBudget } from "./retry-budget.ts";
import type { SignIns } from "./sign-ins.ts";
import type { Traffic } from "./traffic.ts";
import { endpointOf, NetworkError, type Transport, type WireRequest } from "./transport.ts";

export type { Form, HttpRequest };

/** What all checks of one target share. */
export interface Network {
  transport: Transport;
  guard: Guard;
  health: Health;
  outages: Outages;
  fingerprints: Fingerprints;
  observer?: Observer;
  timeoutSeconds: number;
  retries: RetryBudget;
  bindings: Bindings;
  clientAttempts: ClientAttempts;
  signIns: SignIns;
  traffic: Traffic;
  /** For requests, hooks and programs alike. */
  underWay: Slots;
  secrets: Secrets;
  signal: AbortSignal;
}

const PUBLIC_HEADERS = new Set([
  "accept",
  "accept-encoding",
  "accept-language",
  "cache-control",
  "if-modified-since",
  "if-none-match",
  "origin",
  "user-agent",
]);

function encodeForm(form: Form): string {
  const pairs = Object.entries(form).flatMap(([name, value]) => [value ?? []].flat().map((one) => [name, one]));
  return new URLSearchParams(pairs).toString();
}

function toWire(request: HttpRequest): WireRequest {
  const { url, form, json, identity, confidential, isFile } = request;
  if (!URL.canParse(url)) blocked(`"${url}" is not a URL, so it was not called.`);
  let { body } = request;
  const given: HttpRequest["headers"] = { "user-agent": "oauth-conformance" };
  if (form) [body, given["content-type"]] = [encodeForm(form), "application/x-www-form-urlencoded"];
  if (json !== undefined) [body, given["content-type"]] = [JSON.stringify(json), "application/json"];
  const headers: WireRequest["headers"] = {};
  for (const [name, value] of Object.entries({ ...given, ...request.headers })) {
    if (value !== undefined) headers[name] = value;
  }
  const wire = { url: new URL(url), method: methodOf(request), headers, body, identity, isFile };
  return { ...wire, confidential: confidential || hasCredentials(wire) };
}

export function isPublicHeader(name: string): boolean {
  return PUBLIC_HEADERS.has(name) || name.startsWith("access-control-");
}

/** Anything but a bare request for a document may carry a credential. */
function hasCredentials({ url, headers, body, identity }: WireRequest): boolean {
  if (body !== undefined || identity || url.searchParams.has("access_token")) return true;
  return Object.keys(headers).some((name) => !isPublicHeader(name));
}

type Change = (request: HttpRequest) => HttpRequest;

/** One try of a piece of work. */
class Attempt {
  /** Set where the work has to start again: the number of the request that the server may or may not have acted on. */
  lostAt: number | undefined;
  /** The number of the latest request that got its answer only when it was sent again, and so may have acted twice. */
  resentAt: number | undefined;
  canStartAgain = false;
  sent = 0;
  busySince: number | undefined;
  gate: Gate | undefined;
}

/** One check's view of the network. It records every exchange, and blocks the check where no answer can be judged. */
export class Http {
  readonly log: ExchangeLog;
  readonly attempt: Attempt;
  readonly #network: Network;
  readonly #change: Change;

  constructor(
    network: Network,
    log = new ExchangeLog(),
    attempt = new Attempt(),
    change: Change = (request) => request,
  ) {
    this.#change = change;
    this.#network = network;
    this.log = log;
    this.attempt = attempt;
  }

  /** Does the work, and starts it again where one of its requests was lost. In its last try, a 502 is an answer. */
  async repeating<T>(tries: number, work: (http: Http) => Promise<T>): Promise<T> {
    const { retries, traffic } = this.#network;
    const places: number[] = [];
    for (;;) {
      // Twice at the same place is hardly chance.
      const isLast = places.length + 1 === tries || (places.length > 1 && places.at(-1) === places.at(-2));
      const own = new Attempt();
      own.canStartAgain = !isLast;
      const result = work(new Http(this.#network, this.log, own, this.#change));
      await Promise.allSettled([result]);
      if (isLast || own.lostAt === undefined) return result;
      places.push(own.lostAt);
      // The wait for users and fixtures before its first request is not lost.
      retries.spend(own.busySince ?? performance.now());
      traffic.restarted++;
    }
  }

  /** Fetches a public document, following redirects. A credential in `headers` never follows one to another origin. */
  async get(url: string, headers: HttpRequest["headers"] = {}): Promise<Reply> {
    let next = url;
    let sent = headers;
    for (let redirects = 0; redirects <= MAX_REDIRECTS; redirects++) {
      const reply = await this.send({ url: next, headers: sent });
      if (!reply.location) return reply;
      if (next.startsWith("https:") && reply.location.startsWith("http:")) {
        blocked(`${next} redirects from https to plain http, which was not followed.`);
      }
      if (new URL(reply.location).origin !== new URL(next).origin) {
        sent = Object.fromEntries(Object.entries(sent).filter(([name]) => isPublicHeader(name)));
      }
      next = reply.location;
    }
    throw new NetworkError(
      "limit",
      `${url} redirects more often than the limit of ${MAX_REDIRECTS}; it may be a loop.`,
    );
  }

  /**
   * Sends a request and follows no redirect. It is sent again after a 429, 502, 503 or 504 or a broken connection, so
   * one that holds a one-use value is given as a function that makes a fresh one, or is marked `once`.
   */
  async send(request: HttpRequest | (() => Promise<HttpRequest>)): Promise<Reply> {
    const { retries, traffic, bindings, clientAttempts, health, signal } = this.#network;
    const isFresh = typeof request === "function";
    const make = async (): Promise<HttpRequest> => this.#change(isFresh ? await request() : request);
    const number = ++this.attempt.sent;
    this.attempt.busySince ??= performance.now();
    let sent: HttpRequest = { url: "" };
    const exchange = (bound: HttpRequest): Promise<Reply> => {
      sent.beforeResend?.();
      sent = bound;
      return clientAttempts.send(bound, (final) => {
        const wire = this.#spelt(toWire(final), final);
        return this.inTurn(() => this.#exchange({ ...wire, gate: this.attempt.gate }, final));
      });
    };
    const lost: (Reply | Error)[] = [];
    for (let throttlings = 0; ; traffic.resent++) {
      const answer = await bindings.send(make, exchange, isFresh).catch((error: Error) => error);
      const isAway = isLost(answer) || (answer instanceof Reply && answer.status === 503);
      if (URL.canParse(sent.url) && !sent.expectsFailure) health.reached(new URL(sent.url), !isAway);
      if (answer instanceof Reply && isThrottled(answer)) {
        if (sent.stopsAtLimit) throttled(answer, "to one of many requests");
        if (sent.once) throttled(answer, "to a request that cannot be repeated");
        const wait = retries.grant(endpointOf(new URL(answer.url)), answer, throttlings++);
        await pause(wait ?? throttled(answer, "and the budget for retries did not outlast it"), undefined, { signal });
      } else if (isLost(answer) && retries.allowsAny && !sent.expectsFailure) {
        if (sent.isStep || sent.once) return this.#startAgain(answer, number);
        // What comes every time is the server's answer.
        if (lost.push(answer) > RESEND_WAITS_MS.length) return orThrow(answer);
        await pause(RESEND_WAITS_MS[lost.length - 1], undefined, { signal });
      } else {
        const reply = orThrow(answer);
        if (!lost[0]) return reply;
        this.attempt.resentAt = number;
        // A one-use value that is accepted now was not spent before. Any other answer to it proves nothing.
        return reply.ok || isRepeatable(sent, isFresh) ? reply : this.#startAgain(lost[0], number);
      }
    }
  }

  /** The next requests with a body, up to this many, reach the server together. */
  sendTogether(count: number): void {
    this.attempt.gate = new Gate(count);
  }

  /** Does the work as one of the requests, hooks and programs that the run may have under way. */
  async inTurn<T>(work: () => Promise<T>): Promise<T> {
    // What is sent together must not be kept apart by the limit.
    if (this.attempt.gate?.isOpen === false) return work();
    const { underWay } = this.#network;
    await underWay.take();
    try {
      return await work();
    } finally {
      underWay.give();
    }
  }

  /** Hands a request to a mock of the harness, with no socket. */
  async sendTo(handler: Handler, request: HttpRequest): Promise<Reply> {
    const { url, method, headers, body } = toWire(request);
    const init = { method, headers: headers as Record<string, string>, body: body as string | undefined };
    const response = await handler(new Request(url, init));
    const received = Object.fromEntries(response.headers);
    const reply = new Reply(url.href, response.status, received, Buffer.from(await response.arrayBuffer()));
    this.record(
      {
        direction: "received",
        request: { method, url: url.href, ...recordedMessage(headers, body) },
        response: { status: reply.status, ...recordedMessage(received, reply.body) },
        durationMs: 0,
      },
      reply,
    );
    return reply;
  }

  /** Tell it of a credential that no exchange would show as one. */
  get secrets(): Secrets {
    return this.#network.secrets;
  }

  get signIns(): SignIns {
    return this.#network.signIns;
  }

  get breaker(): Breaker {
    return this.#network.health.breaker;
  }

  /** Blocks the check unless credentials may go to the URL. */
  requireTrusted(url: string): Promise<void> {
    return this.#network.guard.allow(new URL(url), true);
  }

  /** For work all of whose requests are to be changed. A request that is lost does not start the check again. */
  changing(change: Change): Http {
    return new Http(this.#network, this.log, undefined, (request) => change(this.#change(request)));
  }

  /** For work whose requests are wrong on purpose, in this way. */
  sendingBad(bad: string): Http {
    return new Http(this.#network, this.log, this.attempt, (request) => ({ ...this.#change(request), bad }));
  }

  /** Asks once whether a server is there, and keeps away from its endpoints. */
  probe(origin: string): Promise<Reply | Error> {
    return this.#exchange(toWire({ url: origin, method: "OPTIONS" })).catch((error: Error) => error);
  }

  /** For requests that the check's log is not to show. */
  aside(): Http {
    return new Http(this.#network);
  }

  /** A sentence on the target's clock, where it is far from ours. A check that judges times is then blocked. */
  get skew(): string | undefined {
    return this.#network.health.skew;
  }

  /** Keeps an exchange for the report, and learns the secrets in it. */
  record(
    exchange: Exchange,
    seenAs: object = exchange,
    { ms = exchange.durationMs, ...sent }: Pick<Sighting, "wire" | "bad"> & { ms?: number } = {},
  ): void {
    for (const seen of [exchange, seenAs]) linkExchange(seen, exchange);
    this.#network.secrets.learnFrom(exchange);
    this.log.addOwn(exchange);
    this.#network.traffic.note(exchange);
    const endedAt = performance.timeOrigin + performance.now();
    const reply = seenAs instanceof Reply ? seenAs : undefined;
    this.#network.observer?.exchanged({ exchange, log: this.log, ...sent, reply, startedAt: endedAt - ms, endedAt });
  }

  /** Its secrets are learnt first, while they can still be told by their names. */
  #spelt(wire: WireRequest, { respell }: HttpRequest): WireRequest {
    if (!respell) return wire;
    const request = { method: wire.method, url: wire.url.href, ...recordedMessage(wire.headers, wire.body) };
    this.secrets.learnFrom({ direction: "sent", request, durationMs: 0 });
    return { ...wire, ...respell(wire) };
  }

  /** Ends the work so that it starts again. Where it cannot, what came is the answer. */
  #startAgain(answer: Reply | Error, number: number): Reply {
    if (!this.attempt.canStartAgain || !this.#network.retries.isLeft) return orThrow(answer);
    this.attempt.lostAt = number;
    throw answer instanceof Error
      ? answer
      : new Inconclusive(`${endpointOf(new URL(answer.url))} answered ${answer.status}.`);
  }

  async #exchange(wire: WireRequest, { bad, hook }: Partial<HttpRequest> = {}): Promise<Reply> {
    const { guard, health, outages, retries, traffic, transport, signal } = this.#network;
    const { method, url } = wire;
    await guard.allow(url, wire.confidential ?? true);
    health.refuseIfDown(url);
    const isTarget = !hook && !guard.isOwn(url);
    if (bad && isTarget) await outages.prepare(url);
    await traffic.awaitTurn(signal);
    const request = { method, url: url.href, ...recordedMessage(wire.headers, wire.body) };
    const timeoutSeconds = bad && health.hangsOnBad(url) ? this.#network.timeoutSeconds / 10 : undefined;
    const startedAt = performance.now();
    const answer = await transport.send({ ...wire, timeoutSeconds }).catch((error: Error) => error);
    const endedAt = performance.now();
    const end =
      answer instanceof Reply
        ? { response: { status: answer.status, ...recordedMessage(answer.headers, answer.body) } }
        : { error: messageOf(answer) };
    const exchange: Exchange = {
      direction: "sent",
      ...(hook && { hook }),
      ...(transport.presentsCertificate(wire) && { clientCertificate: true }),
      request,
      ...end,
      durationMs: Math.round(endedAt - startedAt),
    };
    this.record(exchange, Object(answer), { wire, bad, ms: endedAt - startedAt });
    // A refused certificate is the answer that some checks hope for, and says nothing of the server's health.
    const isTelling = answer instanceof Reply || (wire.identity === undefined && !signal.aborted);
    if (isTelling && isTarget) outages.note({ url, exchange, log: this.log, bad, startedAt, endedAt }, answer);
    if (!(answer instanceof Reply)) {
      if (isTelling && answer instanceof NetworkError)
        health.failed(method, url, answer, endedAt - startedAt, bad !== undefined);
      throw answer;
    }
    health.answered(method, url, answer);
    if (isTarget && method === "GET" && !wire.confidential) this.#network.fingerprints.sawDocument(answer);
    if (!isThrottled(answer)) retries.answered(endpointOf(url));
    return answer;
  }
}

function orThrow(answer: Reply | Error): Reply {
  if (answer instanceof Error) throw answer;
  return answer;
}

function throttled(reply: Reply, circumstance: string): never {
  const cure =
    "Set http.rateLimit to the requests a second that the server allows, or lift its limit for this run. For a passing one, raise http.retryBudget.";
  throw new Throttled(`${reply.url} answered ${reply.status} ${circumstance}. ${cure}`);
}
