import { setTimeout as pause } from "node:timers/promises";
import type { Handler } from "../../../mocks/net/handler.ts";
import { messageOf } from "../../../protocol/errors.ts";
import type { Exchange } from "../../../reports/report.ts";
import { TimedOut } from "../hooks/command.ts";
import { blocked, isOutcome, Outcome } from "../outcome.ts";
import { linkExchange } from "../proof.ts";
import type { Secrets } from "../secrets/secrets.ts";
import type { Priority, Slots } from "../slots.ts";
import type { Bindings } from "./bindings.ts";
import { Gate } from "./gate.ts";
import type { Guard } from "./guard.ts";
import type { Health } from "./health.ts";
import { Hiccups, isRepeatable } from "./hiccups.ts";
import { MAX_REDIRECTS } from "./limits.ts";
import { ExchangeLog, recordedMessage } from "./log.ts";
import { Obstacle } from "./obstacle.ts";
import { Reply } from "./reply.ts";
import { type Form, type HttpRequest, methodOf } from "./request.ts";
import { isThrottled, type RetryBudget } from "./retry-budget.ts";
import type { SignIns } from "./sign-ins.ts";
import type { Traffic } from "./traffic.ts";
import { endpointOf, NetworkError, type Transport, type WireRequest } from "./transport.ts";

export type { Form, HttpRequest };

/** What all checks of one target share. */
export interface Network {
  transport: Transport;
  guard: Guard;
  health: Health;
  retries: RetryBudget;
  bindings: Bindings;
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
  const { url, form, json, identity, confidential } = request;
  if (!URL.canParse(url)) blocked(`"${url}" is not a URL, so it was not called.`);
  let { body } = request;
  const given: HttpRequest["headers"] = { "user-agent": "oauth-conformance" };
  if (form) [body, given["content-type"]] = [encodeForm(form), "application/x-www-form-urlencoded"];
  if (json !== undefined) [body, given["content-type"]] = [JSON.stringify(json), "application/json"];
  const headers: WireRequest["headers"] = {};
  for (const [name, value] of Object.entries({ ...given, ...request.headers })) {
    if (value !== undefined) headers[name] = value;
  }
  const wire = { url: new URL(url), method: methodOf(request), headers, body, identity };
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

/** One check's view of the network. It records every exchange, and blocks the check where no answer can be judged. */
export class Http {
  readonly log = new ExchangeLog();
  readonly hiccups: Hiccups;
  priority: Priority = "usual";
  readonly #network: Network;
  #gate: Gate | undefined;

  constructor(network: Network) {
    this.#network = network;
    this.hiccups = new Hiccups(network.retries, network.traffic);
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
   * Sends a request and follows no redirect. After a 429 or 503 it is sent again, so a request that holds a one-use
   * value is given as a function that makes a fresh one, or goes through `sendOnce`.
   */
  async send(request: HttpRequest | (() => Promise<HttpRequest>)): Promise<Reply> {
    const { retries, signal } = this.#network;
    for (let attempt = 0; ; attempt++) {
      const reply = await this.#present(request);
      reply.retried = attempt > 0;
      if (!isThrottled(reply)) return reply;
      const wait = retries.grant(endpointOf(new URL(reply.url)), reply, attempt);
      if (wait === undefined) throttled(reply, "and the budget for retries did not outlast it");
      await pause(wait, undefined, { signal });
      this.#network.traffic.resent++;
    }
  }

  /** For a request whose test a second sending would change. */
  async sendOnce(request: HttpRequest): Promise<Reply> {
    const reply = await this.#present({ ...request, isStep: true });
    return isThrottled(reply) ? throttled(reply, "to a request that cannot be repeated") : reply;
  }

  /** The next requests with a body, up to this many, reach the server together. */
  sendTogether(count: number): void {
    this.#gate = new Gate(count);
  }

  /** Does the work as one of the requests, hooks and programs that the run may have under way. */
  async inTurn<T>(work: () => Promise<T>): Promise<T> {
    // What is sent together must not be kept apart by the limit.
    if (this.#gate?.isOpen === false) return work();
    const { underWay } = this.#network;
    await underWay.take(this.priority);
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

  /** Blocks the check unless credentials may go to the URL. */
  requireTrusted(url: string): Promise<void> {
    return this.#network.guard.admit(new URL(url), true);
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
  record(exchange: Exchange, ...seenAs: object[]): void {
    for (const seen of [exchange, ...seenAs]) linkExchange(seen, exchange);
    this.#network.secrets.learnFrom(exchange);
    this.log.add(exchange);
  }

  #present(request: HttpRequest | (() => Promise<HttpRequest>)): Promise<Reply> {
    const make = typeof request === "function" ? request : async (): Promise<HttpRequest> => request;
    const isFresh = make === request;
    let sent: HttpRequest = { url: "" };
    const exchange = (bound: HttpRequest): Promise<Reply> => {
      sent = bound;
      const wire = toWire(bound);
      return this.inTurn(() => this.#exchange({ ...wire, gate: this.#gate }));
    };
    const send = (): Promise<Reply> => this.#network.bindings.send(make, exchange, isFresh);
    if (typeof request !== "function" && request.expectsFailure) return send();
    return this.hiccups.send(send, () =>
      sent.isStep ? "never" : isRepeatable(sent, isFresh) ? "safely" : "if accepted",
    );
  }

  async #exchange(wire: WireRequest): Promise<Reply> {
    const { guard, health, retries, traffic, transport, signal } = this.#network;
    const { method, url } = wire;
    await guard.admit(url, wire.confidential ?? true);
    health.refuseIfDown(url);
    await traffic.admit(signal);
    const request = { method, url: url.href, ...recordedMessage(wire.headers, wire.body) };
    const started = performance.now();
    const record = (end: Pick<Exchange, "response" | "error">, ...seenAs: object[]): void =>
      this.record(
        { direction: "sent", request, ...end, durationMs: Math.round(performance.now() - started) },
        ...seenAs,
      );
    try {
      const reply = await transport.send(wire);
      record({ response: { status: reply.status, ...recordedMessage(reply.headers, reply.body) } }, reply);
      health.answered(method, url, reply);
      if (!isThrottled(reply)) retries.answered(url.origin + url.pathname);
      return reply;
    } catch (error) {
      record({ error: messageOf(error) }, Object(error));
      // A refused certificate is the answer that some checks hope for, and says nothing of the server's health.
      if (error instanceof NetworkError && wire.identity === undefined && !signal.aborted) {
        health.failed(method, url, error, performance.now() - started);
      }
      throw error;
    }
  }
}

/** The target kept answering 429 or 503. */
class Throttled extends Outcome {}

/** Blocked by what the target said, and not for want of an answer. */
export function isRefusal(error: unknown): boolean {
  if (error instanceof Obstacle) return error.isRefusal;
  const unanswered = error instanceof NetworkError || error instanceof Throttled || error instanceof TimedOut;
  return isOutcome(error, "blocked") && !unanswered;
}

function throttled(reply: Reply, circumstance: string): never {
  const cure = "Lift the rate limit for this run, lower http.concurrency, or raise http.retryBudget.";
  throw new Throttled("blocked", `${reply.url} answered ${reply.status} ${circumstance}. ${cure}`);
}
