import { isObject, type JsonObject } from "../../../protocol/json.ts";
import { decodeIfJwt } from "../../../protocol/jwt.ts";
import type { DecodedToken, Exchange, Message, Result } from "../../../reports/report.ts";
import { cutBetweenWords } from "../http/log.ts";
import { type Span, spanOf, spansIn } from "./decodings.ts";
import { folded, SHORTEST_PIECE } from "./pieces.ts";
import { COOKIE_VALUES, CREDENTIAL_HEADER, NAMED_SECRETS, REDACTED, type Secrets, withoutSpans } from "./secrets.ts";
import { isEveryday } from "./words.ts";

const BODY_LENGTH = 4000;
const MESSAGE_LENGTH = 1500;
const CLAIM_LENGTH = 400;
const LONGEST_INPUT = 32 * 1024;

/** In both, the end is optional so that a long word is passed over once, and not tried from each of its letters. */
const JWT = /e[wy][\w-]{8,}(\.[\w-]{2,}\.[\w-]*)?/g;
/** What is left of a token that does not decode, or was glued to other text. */
const JWT_LIKE = /eyJ[\w-]{8,}(\.[\w-]*\.[\w.-]{16,})?/g;
const PRIVATE_KEY = /-----BEGIN [A-Z ]*PRIVATE KEY-----[^-]*(?:-----END [A-Z ]*-----)?/g;
const PRIVATE_MEMBER = /^(?:d|p|q|dp|dq|qi|k)$/;

/** What is a secret by its form, whether the run has seen it or not. */
function findByForm(text: string): Span[] {
  const found = [...text.matchAll(PRIVATE_KEY), ...[...text.matchAll(JWT_LIKE)].filter(([, end]) => end)];
  return found.map(spanOf);
}

/** Takes the secrets out of results. It is made when they are final, so it knows every secret of the run. */
export class Redaction {
  readonly #secrets: Secrets;
  readonly #shown: string;
  readonly #texts = new Map<string, { text: string; tokens: DecodedToken[] }>();
  readonly #tokens = new Map<string, DecodedToken | undefined>();

  /** `shown` is what the reader is shown anyway, such as the public settings. */
  constructor(secrets: Secrets, shown: unknown = "") {
    this.#secrets = secrets;
    this.#shown = folded(JSON.stringify(shown));
  }

  #token(compact: string): DecodedToken | undefined {
    if (!this.#tokens.has(compact)) {
      const jwt = decodeIfJwt(compact);
      const token = jwt && { label: `[JWT ${this.#tokens.size + 1}]`, header: {}, claims: {} };
      this.#tokens.set(compact, token);
      if (jwt && token) Object.assign(token, { header: this.value(jwt.header), claims: this.value(jwt.claims) });
    }
    return this.#tokens.get(compact);
  }

  /** Each JWT so far, whole, by its label. */
  get tokens(): Map<string, string> {
    return new Map([...this.#tokens].flatMap(([compact, token]) => (token ? [[token.label, compact]] : [])));
  }

  #redact(original: string): { text: string; tokens: DecodedToken[] } {
    const known = this.#texts.get(original);
    if (known) return known;
    const tokens: DecodedToken[] = [];
    let text = cutBetweenWords(original, LONGEST_INPUT).replace(JWT, (compact, end) => {
      const token = end ? this.#token(compact) : undefined;
      if (token) tokens.push(token);
      return token?.label ?? compact;
    });
    text = this.#secrets.strip(withoutSpans(text, spansIn(text, findByForm)), this.#shown);
    for (const pattern of NAMED_SECRETS) {
      text = text.replace(pattern, (all, name, value) => (value.startsWith("[") ? all : name + REDACTED));
    }
    const result = { text, tokens };
    this.#texts.set(original, result);
    return result;
  }

  text(text: string, length = MESSAGE_LENGTH): string {
    const redacted = this.#redact(text).text;
    return redacted.length > length ? `${redacted.slice(0, length)}… [cut]` : redacted;
  }

  /** Where the password is "password", the field of that name is still shown. */
  #name(name: string): string {
    return isEveryday(name) ? name : this.text(name, CLAIM_LENGTH);
  }

  /** Any JSON value, member names included. */
  value<T>(value: T): T {
    if (typeof value === "string") return this.text(value, CLAIM_LENGTH) as T;
    if (Array.isArray(value)) return value.map((item) => this.value(item)) as T;
    if (typeof value === "number" && String(value).length >= SHORTEST_PIECE && this.text(String(value)) === REDACTED)
      return REDACTED as T;
    if (!isObject(value)) return value;
    const member = ([name, item]: [string, unknown]): [string, unknown] => [
      this.#name(name),
      "kty" in value && PRIVATE_MEMBER.test(name) ? REDACTED : this.value(item),
    ];
    return Object.fromEntries(Object.entries(value as JsonObject).map(member)) as T;
  }

  exchange(exchange: Exchange): Exchange {
    const tokens = new Set<DecodedToken>();
    const clean = (text: string): string => {
      for (const token of this.#redact(text).tokens) tokens.add(token);
      return this.text(text, BODY_LENGTH);
    };
    const header = ([name, value]: [string, string]): [string, string] => {
      const cookies = name.endsWith("cookie") ? COOKIE_VALUES[name] : undefined;
      const text = clean(cookies ? value.replace(cookies, `$1${REDACTED}`) : value);
      const bare = CREDENTIAL_HEADER.test(name) && !text.endsWith("]");
      return [this.#name(name), bare ? text.replace(/\S+$/, REDACTED) : text];
    };
    const message = ({ headers, body }: Message): Message => ({
      headers: Object.fromEntries(Object.entries(headers).map(header)),
      body: body && clean(body),
    });
    const { request, response, error } = exchange;
    const result: Exchange = {
      ...exchange,
      request: { method: request.method, url: clean(request.url), ...message(request) },
      response: response && { status: response.status, ...message(response) },
      error: error && clean(error),
      ...(exchange.caption && { caption: this.text(exchange.caption, CLAIM_LENGTH) }),
      ...(exchange.marks && { marks: exchange.marks.map((name) => this.#name(name)) }),
    };
    if (tokens.size > 0) result.tokens = [...tokens];

    return result;
  }

  result(result: Result): Result {
    const { message, expected, actual, cause, exchanges } = result;
    return {
      ...result,
      message: this.text(message),
      expected: expected && this.text(expected),
      actual: actual && this.text(actual),
      cause: cause && this.text(cause),
      exchanges: exchanges.map((exchange) => this.exchange(exchange)),
    };
  }
}
