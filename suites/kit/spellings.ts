import { createHash } from "node:crypto";
import { isObject, isText } from "../../protocol/json.ts";
import type { Context } from "../harness/context.ts";
import type { Spelt } from "../harness/http/request.ts";

/** Another way to write any request, which means the same. */
export interface Spelling {
  /** For messages: "the scheme in lower case". */
  what: string;
  /** A party may refuse it: hardly any client writes it so. It may not get it wrong. */
  isOptional?: boolean;
  /** Gives the same object where the request has no such part. */
  respell(message: Spelt): Spelt;
}

/** Just past the usual columns and buffers, largest first. */
export const SIZES = [65_536, 8192, 4096, 1024, 255].map((size) => size + 1);

/** Letters and digits, the same each time. A store may compress text that repeats. */
export function filler(length: number): string {
  return createHash("shake256", { outputLength: length }).update(String(length)).digest("hex").slice(0, length);
}

function inHeader(name: string, edit: (value: string) => string): Spelling["respell"] {
  return (message) => {
    const value = message.headers[name];
    return isText(value) && edit(value) !== value
      ? { ...message, headers: { ...message.headers, [name]: edit(value) } }
      : message;
  };
}

function isOfType({ headers, body }: Spelt, type: RegExp): boolean {
  return isText(body) && type.test(String(headers["content-type"]));
}

type Pair = [name: string, value: string];

/** The parameters of a form, or else of the query of a request with no body. */
function inParameters(write: (pairs: Pair[]) => string): Spelling["respell"] {
  return (message) => {
    if (isOfType(message, /urlencoded/i))
      return { ...message, body: write([...new URLSearchParams(String(message.body))]) };
    if (message.body !== undefined || !message.url.search) return message;
    return { ...message, url: new URL(`?${write([...message.url.searchParams])}`, message.url) };
  };
}

function inJson(edit: (text: string) => string): Spelling["respell"] {
  return (message) => (isOfType(message, /json/i) ? { ...message, body: edit(String(message.body)) } : message);
}

/** A body that is malformed on purpose stays as it is. */
function rewritten(write: (value: unknown) => string): Spelling["respell"] {
  return inJson((text) => {
    try {
      return write(JSON.parse(text));
    } catch {
      return text;
    }
  });
}

function encoded(pairs: Pair[]): string {
  return String(new URLSearchParams(pairs));
}

function withValues(encode: (value: string) => string): Spelling["respell"] {
  return inParameters((pairs) =>
    pairs.map(([name, value]) => `${encodeURIComponent(name)}=${encode(value)}`).join("&"),
  );
}

function reversed(_: string, value: unknown): unknown {
  return isObject(value) ? Object.fromEntries(Object.entries(value).reverse()) : value;
}

function hex(character: string, digits: number): string {
  return character.charCodeAt(0).toString(16).padStart(digits, "0");
}

/** With one more parameter, ahead of the others. */
export function withParameter(name: string, value: string): Spelling["respell"] {
  return inParameters((pairs) => encoded([[name, value], ...pairs.filter(([other]) => other !== name)]));
}

/** Ahead of what matters, so that a server which cuts the request short loses that. */
export function padded(size: number): Spelling {
  const ways = [
    inJson((text) => " ".repeat(size) + text),
    withParameter("x_padding", filler(size)),
    (message: Spelt): Spelt => ({ ...message, headers: { "x-padding": filler(size), ...message.headers } }),
  ];
  return {
    what: `${size} characters of padding`,
    respell: (message) => ways.map((way) => way(message)).find((one) => one !== message) ?? message,
  };
}

export const WITH_CHARSET: Spelling = {
  what: "a charset in the media type",
  respell: inHeader("content-type", (type) => (type.includes(";") ? type : `${type}; charset=utf-8`)),
};

/** RFC 9110 sections 5.1, 8.3.1 and 11.1. */
const CASES: Spelling[] = [
  {
    what: "the scheme in lower case",
    respell: inHeader("authorization", (value) => value.replace(/^\w+ /, (scheme) => scheme.toLowerCase())),
  },
  {
    what: "the scheme in upper case",
    isOptional: true,
    respell: inHeader("authorization", (value) => value.replace(/^\w+ /, (scheme) => scheme.toUpperCase())),
  },
];
const UNKNOWN_HEADER: Spelling = {
  what: "an unknown header",
  respell: (message) => ({ ...message, headers: { ...message.headers, "x-unknown": "1" } }),
};

/** For a request whose body and query are the application's own. Those of one row can be sent together. */
export const HEADER_SPELLINGS: Spelling[][] = [[CASES[0] as Spelling, UNKNOWN_HEADER], CASES.slice(1)];

/** Those of one row can be sent together. RFC 6749 sections 3.1 and 3.2, RFC 3986 section 2.3, RFC 8259 sections 2, 4 and 7. */
export const SPELLINGS: Spelling[][] = [
  [
    ...(HEADER_SPELLINGS[0] ?? []),
    WITH_CHARSET,
    { what: "an unknown parameter", respell: withParameter("x_unknown", "1") },
    // Values of one name keep their order.
    {
      what: "the parameters in another order",
      respell: inParameters((pairs) => encoded(pairs.sort(([a], [b]) => b.localeCompare(a)))),
    },
    {
      what: "%20 for a space, and : and / as they are",
      respell: withValues((value) => encodeURIComponent(value).replace(/%3A|%2F/g, decodeURIComponent)),
    },
    { what: "the members in reverse order", respell: rewritten((value) => JSON.stringify(value, reversed)) },
    {
      what: "white space in the JSON",
      respell: rewritten((value) => `${JSON.stringify(value, null, "\t").replaceAll("\n", "\r\n")}\n`),
    },
  ],
  [
    ...(HEADER_SPELLINGS[1] ?? []),
    {
      what: "the media type in upper case",
      isOptional: true,
      respell: inHeader("content-type", (type) => type.replace(/^[^;]*/, (name) => name.toUpperCase())),
    },
    {
      what: "more characters percent-encoded, in lower case",
      respell: withValues((value) =>
        encodeURIComponent(value).replace(/%..|[._-]/g, (found) =>
          found[1] ? found.toLowerCase() : `%${hex(found, 2)}`,
        ),
      ),
    },
    {
      what: "escapes in the JSON",
      respell: rewritten((value) => JSON.stringify(value).replace(/[@_/]/g, (found) => `\\u${hex(found, 4)}`)),
    },
  ],
];

/** The context in which each request to the endpoint at `url` is spelt so. `used` gets those that changed one. */
export function spelt(context: Context, url: string, spellings: Spelling[], used = new Set<Spelling>()): Context {
  const respell = (plain: Spelt): Spelt =>
    spellings.reduce((message, spelling) => {
      const next = spelling.respell(message);
      if (next !== message) used.add(spelling);
      return next;
    }, plain);
  // An alias for mutual TLS has another origin.
  const isMeant = (other: string): boolean => URL.canParse(other) && new URL(other).pathname === new URL(url).pathname;
  return {
    ...context,
    http: context.http.changing((request) => (isMeant(request.url) ? { ...request, respell } : request)),
  };
}
