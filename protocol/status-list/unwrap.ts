import { FormatError, ifWellFormed } from "../errors.ts";
import { isObject, parseJson } from "../json.ts";
import { decodeSavedText } from "../text.ts";
import { decodeToken, type Token } from "./token.ts";

export interface Unwrapped {
  token: Token;
  /** What stood between the bytes and the raw token, outermost first, each to follow "the token is". */
  wrappings: string[];
  /** The one of them that is no base64url. Pasting changes no character, so this was wrong when the token was issued. */
  misencoding?: string;
}

export const SURROUNDED_BY_SPACE = "surrounded by white space";

/** A COSE message opens with a tag or with an array, and an mdoc with a map. No text in UTF-8 that holds a token does. */
function isBinaryCose([first = 0]: Uint8Array): boolean {
  return first === 0x84 || first === 0x9f || (first >= 0xa1 && first <= 0xdb);
}

export function within<T extends Unwrapped>(wrapping: string, found: T): T {
  return { ...found, wrappings: [wrapping, ...found.wrappings] };
}

function fromJson(text: string): Unwrapped {
  const value = parseJson(text);
  if (typeof value === "string") return within("wrapped in a JSON string", fromText(value));
  for (const [name, member] of Object.entries(value ?? {}).slice(0, 50)) {
    const found = typeof member === "string" ? ifWellFormed(() => fromText(member)) : undefined;
    if (found) return within(`wrapped in JSON, as the member ${JSON.stringify(name)}`, found);
  }
  const bare = isObject(value) && ("lst" in value || "status_list" in value);
  throw new FormatError(
    `it is ${bare ? "a status list in plain JSON, with no signed token around it" : "JSON, not a token"}`,
  );
}

function fromJws(text: string): Unwrapped {
  if (!/[+/=]/.test(text)) return { token: decodeToken(text), wrappings: [] };
  const urlSafe = (part: string): string => part.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
  const token = decodeToken(urlSafe(text));
  const end = text.lastIndexOf(".");
  const part = /[+/=]/.test(text.slice(0, end)) ? "header or payload" : "signature";
  const misencoding = `written with its ${part} in padded or standard base64, not base64url`;
  return { token, wrappings: [misencoding], misencoding };
}

function fromText(text: string): Unwrapped {
  if (text !== text.trim()) return within(SURROUNDED_BY_SPACE, fromText(text.trim()));
  if (text === "") throw new FormatError("it is empty");
  if (text.startsWith("<")) throw new FormatError("it is HTML or XML, not a token");
  if (/^[{[]/.test(text) || (text.startsWith('"') && ifWellFormed(() => parseJson(text)))) return fromJson(text);
  const unquoted = text.replace(/^["'`\u2018\u201c]{1,3}|["'`\u2019\u201d]{1,3}$/g, "");
  const joined = unquoted.replace(/\\\n|\s/g, "");
  const found = fromBareText(joined);
  const unbroken = joined === unquoted ? found : within("broken by white space", found);
  return unquoted === text ? unbroken : within("in quotes", unbroken);
}

function fromBareText(text: string): Unwrapped {
  if (text.includes(".")) return fromJws(text);
  const digits = text.replace(/^0x/i, "");
  const encoding = /[^\da-f]/i.test(digits) ? "base64" : "hex";
  const bytes = Buffer.from(encoding === "hex" ? digits : text, encoding);
  if (/[^\w+/=-]/.test(text) || !isBinaryCose(bytes)) throw new FormatError("it is neither a JWT nor a CWT");
  return { token: decodeToken(bytes), wrappings: [`written as ${encoding} text, not in binary`] };
}

/** Finds the token in a response body or in what somebody pasted: in JSON, quoted, over lines, in hex or base64. */
export function unwrapToken(bytes: Uint8Array): Unwrapped {
  if (isBinaryCose(bytes)) return { token: decodeToken(bytes), wrappings: [] };
  const text = ifWellFormed(() => decodeSavedText(bytes));
  if (text === undefined) throw new FormatError("it is binary data that is neither a JWT nor a COSE message");
  const marked = (bytes[0] ?? 0) >= 0xef || bytes[0] === 0 || bytes[1] === 0;
  return marked ? within("in UTF-16 or behind a byte-order mark", fromText(text)) : fromText(text);
}
