import { ifWellFormed } from "../../../protocol/errors.ts";
import { isObject, type JsonObject, parseJson } from "../../../protocol/json.ts";
import { decodeUtf8, mediaTypeOf } from "../../../protocol/text.ts";

export type RawHeaders = Record<string, string | string[] | undefined>;

export const EVENT_STREAM = "text/event-stream";

/** A whole response, with any `Content-Encoding` undone. */
export class Reply {
  readonly url: string;
  readonly status: number;
  readonly headers: RawHeaders;
  readonly body: Buffer;

  /** For a code that was refused: the ways of binding a token that a fresh one might be redeemed with. */
  readonly mayWant: ("dpop" | "certificateBound")[] = [];
  #json: { value: unknown } | undefined;

  constructor(url: string, status: number, headers: RawHeaders, body: Buffer) {
    this.url = url;
    this.status = status;
    this.headers = headers;
    this.body = body;
  }

  get ok(): boolean {
    return this.status >= 200 && this.status < 300;
  }

  /** One string per header line. The name is in lower case. */
  lines(name: string): string[] {
    return [this.headers[name] ?? []].flat();
  }

  header(name: string): string | undefined {
    const value = this.headers[name];
    return Array.isArray(value) ? value.join(", ") : value;
  }

  get mediaType(): string {
    return mediaTypeOf(this.header("content-type"));
  }

  /** Where a redirect points, as an absolute URL. */
  get location(): string | undefined {
    const location = [301, 302, 303, 307, 308].includes(this.status) ? this.header("location") : undefined;
    return location !== undefined && URL.canParse(location, this.url) ? new URL(location, this.url).href : undefined;
  }

  /** Bytes that are not UTF-8 become U+FFFD. */
  get text(): string {
    return this.body.toString();
  }

  /** Throws a `FormatError` that says why the body is not JSON. */
  parseJson(): unknown {
    // RFC 8259 section 8.1 lets a parser ignore a byte-order mark.
    return parseJson(decodeUtf8(this.body).replace(/^\ufeff/, ""));
  }

  /** The body, where it is a JSON object. */
  get json(): JsonObject | undefined {
    this.#json ??= { value: ifWellFormed(() => this.parseJson()) };
    return isObject(this.#json.value) ? this.#json.value : undefined;
  }

  /** The status and any OAuth error code, for a message: "400 invalid_grant". */
  get summary(): string {
    const error = this.json?.error;
    if (typeof error === "string") return `${this.status} ${error}`;
    if (this.json || !this.mediaType.includes("json") || this.body.length === 0) return String(this.status);
    return `${this.status} with a body that is ${this.whyNotJson}`;
  }

  /** For a body that is no JSON object: "not valid UTF-8". */
  get whyNotJson(): string {
    try {
      this.parseJson();
      return "JSON, but not an object";
    } catch (error) {
      return (error as Error).message;
    }
  }
}

/** The error of an OAuth endpoint, with its reason where it gives one. */
export function withReason(reply: Reply): string {
  const reason = reply.json?.error_description ?? reply.json?.message;
  return typeof reason === "string" ? `${reply.summary} ("${reason.slice(0, 200)}")` : reply.summary;
}
