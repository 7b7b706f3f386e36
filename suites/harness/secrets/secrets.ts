import { decodeIfJwt } from "../../../protocol/jwt.ts";
import { isHttpUrl } from "../../../protocol/well-known.ts";
import { requestText } from "../../../reports/proof.ts";
import type { Exchange, Message } from "../../../reports/report.ts";
import { layersOf, type Span, spanOf, spansIn } from "./decodings.ts";
import { folded, Pieces, SHORTEST_PIECE } from "./pieces.ts";
import { asPath, asValue, asWord, isEveryday } from "./words.ts";

export const REDACTED = "[redacted]";

/** A shorter value from the wire is more likely a word than a credential. */
const SHORTEST_LEARNED = 8;
/** So much of a secret gives it away. A run has thousands of tokens, of which a shorter piece would turn up by chance. */
const PIECE_OF_PASSWORD = 8;
const PIECE_OF_TOKEN = 12;
const LONGEST_PASSWORD = 100;
/** A cookie may hold the page to return to. */
const URL_OR_PATH = /^(?:https?:\/\/|\/[\w./-]*\?|\/(?!.*[A-Z]{2})[\w./-]*$)/;
const QUERY = /^\??[\w.-]+=[^&]*&[\w.-]+=/;
const OPAQUE = /^[\w.~+/=%|:*!$-]+$/;

const NAMES = "\\w*(?:token|secret|password|assertion|api_?key)|code_verifier|cookie|session_state";
/** Many servers name an error with `"code": "invalid_request"` or `"code": "NotAuthorized"`. */
const CODE_IN_JSON = 'code(?!"\\s*:\\s*"(?:\\d{1,6}|[a-z_. -]{1,48})")';
/** A credential in a query or a form, in a JSON object, and in a quoted header. The second group is its value. */
export const NAMED_SECRETS = [
  new RegExp(`((?:^|[?&#\\s])(?:${NAMES}|code)=)([^&#\\s"'<>]+)`, "gi"),
  new RegExp(`("(?:${NAMES}|${CODE_IN_JSON})"\\s*:\\s*")((?:[^"\\\\]|\\\\.)+)`, "gi"),
  // The private members of a JWK, which a broken server may publish.
  /("(?:d|p|q|dp|dq|qi|k)"\s*:\s*")([\w-]{22,})/g,
  /\b((?:Bearer|Basic|DPoP) )((?=[\w.~+/-]*\d)[\w.~+/-]{16,}=*)(?![\w.~+/=-]|(?<==)")/g,
];
/** The value of each cookie in a `Cookie` header, or in joined `Set-Cookie` headers. */
export const COOKIE_VALUES: Record<string, RegExp> = {
  cookie: /((?:^|; *)[^=;]*=)([^;]+)/g,
  "set-cookie": /((?:^|, )[^=;, ]*=)([^;]+?)(?=;|, |$)/g,
};
export const CREDENTIAL_HEADER = /^(?:proxy-)?authorization$|api-?key|token$|secret/;

/** Spans that touch or overlap become one gap. */
export function withoutSpans(text: string, spans: Span[]): string {
  let [result, copied] = ["", 0];
  for (const [start, end] of spans.sort(([a], [b]) => a - b)) {
    if (result === "" || start > copied) result += text.slice(copied, start) + REDACTED;
    copied = Math.max(copied, end);
  }
  return result + text.slice(copied);
}

/** A whole JWT is shown decoded. Only its signature makes it usable. */
function secretPartOf(value: string): string {
  return value.startsWith("ey") && decodeIfJwt(value) ? value.slice(value.lastIndexOf(".") + 1) : value;
}

/** What is left where a server normalises a text, or drops or replaces characters. No decoding undoes that. */
function cleaned(secret: string): string[] {
  const forms = [
    secret.normalize("NFC"),
    secret.normalize("NFD"),
    secret.replace(/[^ -~]/gu, "?"),
    secret.replace(/[^a-z\d]/gi, ""),
  ];
  return [...new Set(forms)].filter(
    (form) => form !== secret && form.replaceAll("?", "").length >= PIECE_OF_PASSWORD && !isEveryday(form),
  );
}

/** Every secret that a run knows of: those in the target file, and those that crossed the wire. */
export class Secrets {
  readonly #added = new Set<string>();
  /** With where each was first seen, if that was in an answer. */
  readonly #learned = new Map<string, string | undefined>();
  readonly #pieces = new Pieces();
  /** For those that are too short or too common to be taken out wherever they stand. */
  readonly #patterns: RegExp[] = [];

  /** A secret of any length, from the user. Of a URL, it is the path and the query. */
  add(written: string): void {
    // A server may trim what it was sent before it echoes it.
    const secret = secretPartOf(written.trim());
    if (secret === "" || this.#added.has(secret)) return;
    this.#added.add(secret);
    const url = isHttpUrl(secret) ? new URL(secret) : undefined;
    if (url && url.pathname + url.search !== "/") this.#addPath(url);
    else if (isEveryday(secret)) this.#patterns.push(asValue(secret));
    else if (secret.length < SHORTEST_PIECE) this.#patterns.push(asWord(secret));
    else if (url) this.#addPieces(secret, secret.length);
    else if (secret.length > LONGEST_PASSWORD) this.#addPieces(secret, PIECE_OF_TOKEN);
    else for (const form of [secret, ...cleaned(secret)]) this.#addPieces(form, PIECE_OF_PASSWORD);
  }

  #addPath(url: URL): void {
    this.#patterns.push(asPath(url));
    const parts = [...url.pathname.split("/"), ...url.search.split(/[?&=]/)];
    for (const part of parts)
      if (part.length >= 20 || (part.length >= SHORTEST_LEARNED && /\d/.test(part))) this.add(part);
  }

  /** What looks like an escape in a secret is undone with the echo's own. */
  #addPieces(secret: string, least: number): void {
    for (const layer of layersOf(secret)) this.#pieces.add(folded(layer), least);
  }

  /** A value that the target or a hook gave out as a credential. */
  learn(value: unknown, origin?: string): void {
    if (typeof value !== "string" || value.length < SHORTEST_LEARNED || this.#learned.has(value)) return;
    this.#learned.set(value, origin);
    const secret = secretPartOf(value);
    const plain = layersOf(secret).at(-1) ?? "";
    if (URL_OR_PATH.test(plain)) this.#learnNamed(plain, origin);
    else if (QUERY.test(plain)) for (const part of new URLSearchParams(plain).values()) this.learn(part, origin);
    // One with a structure may hold what is public, so only its whole is a secret.
    else if (plain.length >= SHORTEST_LEARNED && !isEveryday(plain))
      this.#addPieces(secret, OPAQUE.test(plain) && !plain.includes("://") ? PIECE_OF_TOKEN : secret.length);
  }

  learnFrom(exchange: Exchange): void {
    const { request, response, hook } = exchange;
    this.#learnNamed(request.url);
    this.#learnMessage(request);
    if (response)
      this.#learnMessage(response, hook ? `the answer of ${hook}` : `the answer to ${requestText(exchange)}`);
  }

  /** "the answer to POST /token". */
  originOf(value: string): string | undefined {
    return this.#learned.get(value);
  }

  learnCookies(header: "cookie" | "set-cookie", cookies: string, origin?: string): void {
    for (const [, , value = ""] of cookies.matchAll(COOKIE_VALUES[header] as RegExp))
      this.learn(value.replace(/^"|"$/g, ""), origin);
  }

  #learnMessage({ headers, body }: Message, origin?: string): void {
    if (body) this.#learnNamed(body, origin);
    for (const [name, value] of Object.entries(headers)) {
      if (name === "location") this.#learnNamed(value, origin);
      else if (CREDENTIAL_HEADER.test(name)) this.learn(value.slice(value.lastIndexOf(" ") + 1), origin);
      else if (name === "cookie" || name === "set-cookie") this.learnCookies(name, value, origin);
    }
  }

  #learnNamed(text: string, origin?: string): void {
    for (const pattern of NAMED_SECRETS) {
      for (const [, , value] of text.matchAll(pattern)) this.learn(value, origin);
    }
  }

  /** The text without any known secret, or a long piece of one. A piece that `shown` has too gives nothing away. */
  strip(text: string, shown = ""): string {
    const isHarmless = (piece: string): boolean => {
      const core = piece.replace(/^[\W_]+|[\W_]+$/g, "");
      return (
        core !== "" &&
        (shown.includes(core) || core.split(/[\W_]+/).every((word) => word.length > 2 && isEveryday(word)))
      );
    };
    const find = (decoded: string): Span[] => {
      const plain = folded(decoded);
      const matches = this.#patterns.flatMap((pattern) => [...plain.matchAll(pattern)]);
      return [...this.#pieces.in(plain, isHarmless), ...matches.map(spanOf)];
    };
    return withoutSpans(text, spansIn(text, find));
  }
}
