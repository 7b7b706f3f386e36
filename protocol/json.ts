import { FormatError, LimitError } from "./errors.ts";

export type JsonObject = Record<string, unknown>;

/** Deeper documents are refused, so that code which walks one cannot exhaust the stack. */
export const MAX_DEPTH = 64;

/** A few megabytes of `{},` would take gigabytes once parsed. */
export const MAX_VALUES = 200_000;

export function isObject(value: unknown): value is JsonObject {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

export function isText(value: unknown): value is string {
  return typeof value === "string" && value !== "";
}

export function textOf(value: unknown): string | undefined {
  return isText(value) ? value : undefined;
}

export function isStringArray(value: unknown): value is string[] {
  return Array.isArray(value) && value.every((item) => typeof item === "string");
}

/** A claim such as `aud`, which is one value or an array of them, as an array. */
export function asList(value: unknown): unknown[] {
  if (value === undefined) return [];
  return Array.isArray(value) ? value : [value];
}

function refuseDeepJson(text: string): void {
  let depth = 0;
  let values = 0;
  let quoted = false;
  for (let at = 0; at < text.length; at++) {
    const character = text[at];
    if (quoted) {
      if (character === "\\") at++;
      else if (character === '"') quoted = false;
    } else if (character === '"') quoted = true;
    else if (character === "," && ++values > MAX_VALUES) {
      throw new LimitError(`JSON with more than the limit of ${MAX_VALUES} values`);
    } else if (character === "]" || character === "}") depth--;
    else if (character === "[" || character === "{") {
      values++;
      if (++depth > MAX_DEPTH) throw new LimitError(`JSON nested deeper than the limit of ${MAX_DEPTH} levels`);
    }
  }
}

/** A member named `toString` would make `String(value)` throw, wherever a value from the wire is put into words. */
function keepPrintable(_: string, value: unknown): unknown {
  if (!isObject(value) || !Object.hasOwn(value, "toString")) return value;
  return Object.defineProperty(value, Symbol.toPrimitive, { value: () => "[object Object]" });
}

/** Strict JSON, as it travels on the wire. The error never quotes the text, which may hold a secret. */
export function parseJson(text: string): unknown {
  refuseDeepJson(text);
  try {
    return JSON.parse(text, /toString|\\u00[5-7]/.test(text) ? keepPrintable : undefined);
  } catch {
    throw new FormatError("not valid JSON");
  }
}

export function parseJsonObject(text: string): JsonObject {
  const value = parseJson(text);
  if (!isObject(value)) throw new FormatError("JSON, but not an object");
  return value;
}

export function objectOrEmpty(value: unknown): JsonObject {
  return isObject(value) ? value : {};
}
