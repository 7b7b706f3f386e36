import { unescape as percentDecode } from "node:querystring";
import { decodeIfJwt } from "../../../protocol/jwt.ts";
import type { Exchange, Message } from "../../../reports/report.ts";
import { anywhere, asValue, asWord, isEveryday, spellings } from "./secret-spellings.ts";

export const REDACTED = "[redacted]";

/** Secrets at least this long are found by their first characters, wherever they stand. */
const PREFIX = 6;
/** A shorter value from the wire is more likely a word than a credential. */
const SHORTEST_LEARNED = 8;
const LONGEST_PASSWORD = 256;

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

function bucketOf(text: string, at: number): number {
  let hash = 0;
  for (let offset = 0; offset < PREFIX; offset += 1) hash = (hash * 31 + text.charCodeAt(at + offset)) | 0;
  return hash & 0xfffff;
}

/** Every secret that a run knows of: those in the target file, and those that crossed the wire. */
export class Secrets {
  readonly #known = new Set<string>();
  readonly #added = new Set<string>();
  readonly #buckets = new Map<number, string[]>();
  readonly #escaped: RegExp[] = [];
  readonly #short: RegExp[] = [];

  /** A secret of any length, from the user. */
  add(secret: string): void {
    if (secret.trim() === "" || this.#added.has(secret)) return;
    this.#added.add(secret);
    // A server may trim what it was sent before it echoes it.
    if (secret !== secret.trim()) this.add(secret.trim());
    if (isEveryday(secret)) this.#short.push(asValue(secret));
    else if (secret.length < PREFIX) this.#short.push(asWord(secret));
    else {
      this.#addSpellings(secret);
      if (/[^\w-]/.test(secret) && secret.length <= LONGEST_PASSWORD) this.#escaped.push(anywhere(secret));
    }
    const base64 = Buffer.from(secret).toString("base64").replace(/=+$/, "");
    if (base64.length >= PREFIX) this.#addSpellings(base64);
  }

  /** A value that the target or a hook gave out as a credential. */
  learn(value: unknown): void {
    if (typeof value !== "string" || value.length < SHORTEST_LEARNED || this.#known.has(value)) return;
    // A whole JWT is shown decoded. Only its signature makes it usable.
    const secret = value.startsWith("ey") && decodeIfJwt(value) ? value.slice(value.lastIndexOf(".") + 1) : value;
    if (secret.length >= SHORTEST_LEARNED && !isEveryday(secret)) this.#addSpellings(secret);
    this.#known.add(value);
  }

  learnFrom({ request, response }: Exchange): void {
    this.#learnNamed(request.url);
    for (const message of [request, response]) if (message) this.#learnMessage(message);
  }

  learnCookies(header: "cookie" | "set-cookie", cookies: string): void {
    for (const [, , value = ""] of cookies.matchAll(COOKIE_VALUES[header] as RegExp)) {
      const bare = value.replace(/^"|"$/g, "");
      this.learn(bare);
      this.learn(percentDecode(bare));
    }
  }

  #learnMessage({ headers, body }: Message): void {
    if (body) this.#learnNamed(body);
    for (const [name, value] of Object.entries(headers)) {
      if (name === "location") this.#learnNamed(value);
      else if (CREDENTIAL_HEADER.test(name)) this.learn(value.slice(value.lastIndexOf(" ") + 1));
      else if (name === "cookie" || name === "set-cookie") this.learnCookies(name, value);
    }
  }

  #learnNamed(text: string): void {
    for (const pattern of NAMED_SECRETS) {
      for (const [, , value = ""] of text.matchAll(pattern)) {
        this.learn(value);
        if (value.includes("%")) this.learn(new URLSearchParams(`=${value}`).get(""));
        if (value.includes("\\/")) this.learn(value.replaceAll("\\/", "/"));
      }
    }
  }

  #addSpellings(secret: string): void {
    for (const spelling of spellings(secret)) {
      if (this.#known.has(spelling)) continue;
      this.#known.add(spelling);
      const bucket = bucketOf(spelling, 0);
      const sharing = this.#buckets.get(bucket) ?? [];
      // The longest goes first, so that one which starts with another is taken out whole.
      const shorter = sharing.findIndex(({ length }) => length <= spelling.length);
      sharing.splice(shorter === -1 ? sharing.length : shorter, 0, spelling);
      this.#buckets.set(bucket, sharing);
    }
  }

  /** The text without any known secret. One pass, however many secrets there are. */
  strip(text: string, { short = true } = {}): string {
    let result = "";
    let copied = 0;
    for (let at = 0; at + PREFIX <= text.length; at++) {
      const found = this.#buckets.get(bucketOf(text, at))?.find((secret) => text.startsWith(secret, at));
      if (!found) continue;
      if (at >= copied) result += text.slice(copied, at) + REDACTED;
      copied = Math.max(copied, at + found.length);
    }
    const patterns = short ? [...this.#escaped, ...this.#short] : this.#escaped;
    return patterns.reduce((rest, pattern) => rest.replace(pattern, REDACTED), result + text.slice(copied));
  }
}
