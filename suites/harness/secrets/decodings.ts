import { isUtf8 } from "node:buffer";
import { Parser } from "htmlparser2";

/** From one position in a text to before another. */
export type Span = [start: number, end: number];

export function spanOf({ 0: found, index }: RegExpExecArray): Span {
  return [index, index + found.length];
}

/** A text, or a part of it, with one layer of encoding undone. */
interface Decoding {
  text: string;
  /** Where a span of it stood before. */
  sourceOf(span: Span): Span;
}

/** As in a form that is logged as JSON, and shown in a page that is sent in base64. */
const MOST_LAYERS = 4;

/** In URLs, JSON, HTML and the strings of most languages, and a dump of bytes. The last is UTF-8 that was read as Latin-1, as in a header. */
const ESCAPE =
  /(?:%[\da-f]{2})+|(?:\\x[\da-f]{2})+|(?:\\[0-3][0-7]{2})+|\\U000[01][\da-f]{4}|[\\%]u[\da-f]{4}|\\u\{[\da-f]{1,6}\}|\b(?:[\da-f]{2}[ :-]){5,}[\da-f]{2}\b|\\[\Wnrt]|&#x[\da-f]{1,6};?|&#\d{1,7};?|&[a-z]{2,10}\d?;|(?:[\xc2-\xf4][\x80-\xbf]{1,3})+/gi;
const CONTROLS: Record<string, string> = { n: "\n", r: "\r", t: "\t" };
const ENCODED_RUN = /[\w+/-]{6,}={0,2}/g;
/** Bytes that were never text seldom look so. */
const READABLE = /(?:[ -~]|[\xc2-\xf4][\x80-\xbf]{1,3}){6}|^[ -~]+$/;

function decodeHTML(entity: string): string {
  let text = "";
  new Parser({ ontext: (part) => (text += part) }).end(entity);
  return text;
}

function asText(bytes: Buffer): string {
  return bytes.toString(isUtf8(bytes) ? "utf8" : "latin1");
}

function unescaped(written: string): string {
  if (/^[\da-f]/i.test(written)) return asText(Buffer.from(written.replace(/\W/g, ""), "hex"));
  if (written[0] === "&") return decodeHTML(written);
  if (/^.u/i.test(written))
    return String.fromCodePoint(Math.min(0x10ffff, Number.parseInt(written.slice(2).replace("{", ""), 16)));
  if (/^(%|\\x)/i.test(written)) return asText(Buffer.from(written.replace(/%|\\x/gi, ""), "hex"));
  if (/^\\\d/.test(written))
    return asText(
      Buffer.from(
        written
          .split("\\")
          .slice(1)
          .map((octal) => Number.parseInt(octal, 8)),
      ),
    );
  return written[0] === "\\"
    ? (CONTROLS[written.slice(1)] ?? written.slice(1))
    : asText(Buffer.from(written, "latin1"));
}

function withoutEscapes(source: string): Decoding[] {
  /** For each escape: where it stands in the result, and where it stood. */
  const moves: { to: Span; from: Span }[] = [];
  let shrunk = 0;
  const text = source.replace(ESCAPE, (written: string, at: number) => {
    const plain = unescaped(written);
    moves.push({ to: [at - shrunk, at - shrunk + plain.length], from: [at, at + written.length] });
    shrunk += written.length - plain.length;
    return plain;
  });
  const before = (position: number): Span => {
    const { to, from } = moves.findLast((move) => move.to[0] <= position) ?? { to: [0, 0], from: [0, 0] };
    const at = from[1] + position - to[1];
    return position < to[1] ? from : [at, at + 1];
  };
  return text === source ? [] : [{ text, sourceOf: ([start, end]) => [before(start)[0], before(end - 1)[1]] }];
}

/** A run of base64 or hex digits may start anywhere in a group. What is found in it takes its word along, as far as a slash. */
function runsIn(source: string): Decoding[] {
  return [...source.matchAll(ENCODED_RUN)].flatMap(({ 0: run, index }) => {
    if (!/[\dA-Z]/.test(run.slice(1))) return [];
    const ways = [0, 1, 2, 3].map((skipped) => ({
      skipped,
      digits: run.slice(skipped),
      encoding: "base64" as BufferEncoding,
      width: 4 / 3,
    }));
    for (const { 0: digits, index: at } of run.matchAll(/[\da-f]{8,}/gi)) {
      ways.push(
        ...[0, 1].map((odd) => ({ skipped: at + odd, digits: digits.slice(odd), encoding: "hex" as const, width: 2 })),
      );
    }
    return ways.flatMap(({ skipped, digits, encoding, width }) => {
      const text = digits.length < 6 ? "" : Buffer.from(digits, encoding).toString("latin1");
      const sourceOf = ([start, end]: Span): Span => {
        const slash = run.indexOf("/", skipped + Math.ceil(end * width));
        return [
          index + run.lastIndexOf("/", skipped + Math.floor(start * width) - 1) + 1,
          index + (slash < 0 ? run.length : slash),
        ];
      };
      return READABLE.test(text) ? [{ text, sourceOf }] : [];
    });
  });
}

/** The text, and what it becomes as its escapes are undone. */
export function layersOf(text: string, left = MOST_LAYERS): string[] {
  const [inner] = left > 0 ? withoutEscapes(text) : [];
  return [text, ...(inner ? layersOf(inner.text, left - 1) : [])];
}

/** What `find` finds in the text, or in any decoding of it. */
export function spansIn(text: string, find: (text: string) => Span[], left = MOST_LAYERS): Span[] {
  const decodings = left > 0 ? [...withoutEscapes(text), ...runsIn(text)] : [];
  return [...find(text), ...decodings.flatMap((inner) => spansIn(inner.text, find, left - 1).map(inner.sourceOf))];
}
