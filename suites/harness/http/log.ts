import { isUtf8 } from "node:buffer";
import type { Exchange, Message } from "../../../reports/report.ts";
import type { RawHeaders } from "./reply.ts";

const KEPT_EXCHANGES = 60;
const KEPT_BYTES = 16 * 1024;

/** Cuts between words, so that no secret is left as a fragment that redaction would not know. */
export function cutBetweenWords(text: string, length: number, whole = text.length): string {
  if (whole <= length) return text;
  let end = Math.min(length, text.length);
  while (end > 0 && !' \n"&,<>'.includes(text.charAt(end - 1))) end--;
  return `${text.slice(0, end)}[cut; ${whole} in all]`;
}

export function recordedMessage(rawHeaders: RawHeaders, body: string | Uint8Array | undefined): Message {
  const headers: Record<string, string> = {};
  for (const [name, value] of Object.entries(rawHeaders)) {
    if (value !== undefined)
      headers[name] = cutBetweenWords(Array.isArray(value) ? value.join(", ") : value, KEPT_BYTES);
  }
  if (!body?.length) return { headers };
  if (typeof body === "string") return { headers, body: cutBetweenWords(body, KEPT_BYTES) };
  if (!isUtf8(body)) return { headers, body: `[${body.length} bytes that are not UTF-8]` };
  const start = Buffer.from(body.subarray(0, KEPT_BYTES)).toString();
  return { headers, body: cutBetweenWords(start, KEPT_BYTES, body.length) };
}

/** The latest exchanges of one check, secrets and all. They are redacted when the report is made. */
export class ExchangeLog {
  exchanges: Exchange[] = [];
  /** How many there have been. */
  count = 0;
  /** A person signed in for it, which no exchange shows. */
  askedPerson = false;
  /** The requests of those that it did not get from another log. */
  readonly made = new WeakSet<Exchange["request"]>();
  readonly hooks = new Set<string>();
  /** With how far each had got. */
  readonly #included = new Map<ExchangeLog, number>();

  addOwn(exchange: Exchange): void {
    this.made.add(exchange.request);
    if (exchange.hook) this.hooks.add(exchange.hook);
    this.add(exchange);
  }

  add(exchange: Exchange): void {
    this.count++;
    if (this.exchanges.push(exchange) > KEPT_EXCHANGES) this.exchanges.shift();
  }

  include(other: ExchangeLog): void {
    const mark = this.#included.get(other) ?? 0;
    const added = other.since(mark);
    this.#included.set(other, other.count);
    this.askedPerson ||= other.askedPerson;
    for (const hook of other.hooks) this.hooks.add(hook);
    this.count += other.count - mark - added.length;
    for (const exchange of added) this.add(exchange);
  }

  /** Those added since `count` had this value. */
  since(mark: number): Exchange[] {
    return this.exchanges.slice(Math.max(0, this.exchanges.length - (this.count - mark)));
  }
}
