import { parseListenAddress } from "../../../mocks/net/listen-address.ts";
import { type Draft, parseRevision } from "../../../protocol/draft.ts";
import { FormatError } from "../../../protocol/errors.ts";
import { isObject, type JsonObject } from "../../../protocol/json.ts";
import { unpasted } from "../../../protocol/pasted.ts";
import { decodeSavedText } from "../../../protocol/text.ts";
import { isHttpUrl } from "../../../protocol/well-known.ts";
import type { ExpandOptions, Place } from "./place.ts";

/** One setting: its part of the published schema, and how it is read. */
export interface Field<T> {
  schema: JsonObject;
  /** Before the schema: evens out the ways in which people write the same value. */
  tidy(value: unknown, place: Place): unknown;
  /** After the schema: the value as checks use it. Throws a `FormatError` that names the cure. */
  read(value: never, place: Place): T;
}

export type ValueOf<F> = F extends Field<infer T> ? T : never;
export type Members = Record<string, Field<unknown>>;
export type Section<M extends Members, R extends keyof M = never> = { [K in Exclude<keyof M, R>]?: ValueOf<M[K]> } & {
  [K in R]: ValueOf<M[K]>;
};

export const NO_VALUE = "it has no value; fill it in, in quotes if it starts with # or &";

/** A scalar as text, exactly as it was written. */
export function spelled(value: unknown, place: Place, options?: ExpandOptions): unknown {
  if (typeof value === "string") return place.expand(value, options);
  // What `readFileSync` gives in a module.
  if (value instanceof Uint8Array) return place.attempt(() => decodeSavedText(value));
  return ["number", "boolean", "bigint"].includes(typeof value) ? (place.spelling ?? String(value)) : value;
}

function trim(written: unknown): unknown {
  return typeof written === "string" ? written.replace(/^[\s\u200b]+|[\s\u200b]+$/g, "") : written;
}

/** For a setting that is public by nature. The query of a URL in it is not. */
export function trimmed(value: unknown, place: Place): unknown {
  const publicPart = (text: string): string => text.replace(/^(\s*[\w+.-]+:[^\s?]*\?).*/s, "$1");
  return trim(value instanceof URL ? value.href : spelled(value, place, { publicPart }));
}

export function text(description: string): Field<string> {
  return { schema: { description, type: "string", minLength: 1 }, tidy: trimmed, read: (value: string) => value };
}

/** A value whose meaning only the user knows. It is a secret where it comes from the environment. */
export function anyText(description: string): Field<string> {
  return {
    ...text(description),
    tidy: (value, place) => trim(value instanceof URL ? value.href : spelled(value, place)),
  };
}

/** Kept as written, spaces and all, and never shown. */
export function secret(description: string): Field<string> {
  return {
    schema: { description, type: "string", minLength: 1, writeOnly: true },
    tidy: spelled,
    read(value: string, place) {
      place.hide(value);
      return value;
    },
  };
}

/** A secret that is copied from a request or a log, with whatever stood around it. */
export function pastedToken(description: string): Field<string> {
  return {
    ...secret(description),
    tidy(value, place) {
      const written = spelled(value, place);
      return typeof written === "string" ? unpasted(written) : written;
    },
  };
}

export function readUrl(value: string, place: Place, { home = false } = {}): string {
  if (!isHttpUrl(value)) throw new FormatError("it is not an absolute URL; write it whole, starting with https://");
  const { username, password } = new URL(value);
  if (username || password) throw new FormatError("the URL holds a user name or password; take them out");
  place.reading.urls.configured.push(value);
  if (home) place.reading.urls.home.push(value);
  return value;
}

/** A URL that the harness may call with credentials. `home: false` is for one that is no part of the target. */
export function url(description: string, { home = true } = {}): Field<string> {
  return { ...text(description), read: (value: string, place) => readUrl(value, place, { home }) };
}

export function number(description: string, limits: JsonObject = { minimum: 0, maximum: 86_400 }): Field<number> {
  return {
    schema: { description, type: "number", ...limits },
    tidy(value, place) {
      const written = typeof value === "string" ? trimmed(value, place) : value;
      return typeof written === "string" && /^-?\d+(\.\d+)?$/.test(written) ? Number(written) : written;
    },
    read: (value: number) => value,
  };
}

export function flag(description: string): Field<boolean> {
  return {
    schema: { description, type: "boolean" },
    tidy(value, place) {
      const written = trimmed(value, place);
      return typeof written === "string" && /^(true|false)$/i.test(written)
        ? written.toLowerCase() === "true"
        : written;
    },
    read: (value: boolean) => value,
  };
}

export function choice<const T extends string>(description: string, values: readonly T[]): Field<T> {
  return {
    schema: { description, enum: values },
    tidy(value, place) {
      const written = trimmed(value, place);
      return values.find((known) => typeof written === "string" && known === written.toLowerCase()) ?? written;
    },
    read: (value: T) => value,
  };
}

export function revision<R extends string>(draft: Draft<R>): Field<R> {
  return {
    schema: { description: "The revision to test against.", type: ["string", "number"], examples: draft.revisions },
    tidy(value, place) {
      const written = trimmed(value, place);
      return typeof written === "string" ? (place.attempt(() => parseRevision(draft, written)) ?? written) : written;
    },
    read: (value: R) => value,
  };
}

export function listenAddress(description: string): Field<{ host?: string; port?: number }> {
  return {
    schema: { description: `${description} A port, or HOST:PORT.`, type: ["string", "number"] },
    tidy: trimmed,
    read: (value: string) => parseListenAddress(value),
  };
}

/** Why a value would not be sent as it was typed. It is not quoted, since it may be a secret. */
function whyNotAsTyped(value: unknown, { spelling }: Place): string | undefined {
  if (typeof value === "number") {
    const isExact =
      spelling === undefined ? Math.abs(value) <= Number.MAX_SAFE_INTEGER : spelling === JSON.stringify(value);
    return isExact
      ? undefined
      : "as a number it would be sent with other digits; put it in quotes, or write it with no leading or trailing zero and at most 15 digits";
  }
  const isJson =
    value === null || value === undefined || (typeof value === "boolean" && /^(true|false)$/i.test(spelling ?? "true"));
  return isJson ? undefined : "JSON has no such value; write it as text, in quotes";
}

/** Any JSON value, with `${NAME}` put in throughout. */
export function expanded(value: unknown, place: Place): unknown {
  if (typeof value === "string") return place.expand(value);
  if (Array.isArray(value)) return value.map((item, at) => expanded(item, place.child(at)));
  if (Object.prototype.toString.call(value) === "[object Object]") {
    return mapMembers(value as JsonObject, (item, key) => expanded(item, place.child(key)));
  }
  const problem = whyNotAsTyped(value, place);
  if (problem) place.mistake(problem);
  return value;
}

/** Any JSON object, passed on as it is. */
export function jsonObject(description: string): Field<JsonObject> {
  return { schema: { description, type: "object" }, tidy: expanded, read: (value: JsonObject) => value };
}

export function list<T>(description: string, item: Field<T>): Field<T[]> {
  return {
    schema: { description, type: "array", items: item.schema },
    tidy: (value, place) => (Array.isArray(value) ? value.map((one, at) => item.tidy(one, place.child(at))) : value),
    read: (value: unknown[], place) => value.map((one, at) => readAt(item, one, place.child(at))),
  };
}

/** An object whose member names are the user's own. */
export function dictionary<T>(description: string, item: Field<T>): Field<Record<string, T>> {
  return {
    schema: { description, type: "object", additionalProperties: item.schema },
    tidy: (value, place) =>
      isObject(value) ? mapMembers(value, (one, key) => item.tidy(one, place.child(key))) : value,
    read: (value: JsonObject, place) => mapMembers(value, (one, key) => readAt(item, one, place.child(key))),
  };
}

export function section<M extends Members, R extends keyof M & string = never>(
  description: string,
  members: M,
  required: R[] = [],
): Field<Section<M, R>> {
  const fieldOf = (key: string): Field<unknown> | undefined => (Object.hasOwn(members, key) ? members[key] : undefined);
  const properties = mapMembers(members, (field) => (field as Field<unknown>).schema);
  return {
    schema: { description, type: "object", properties, ...(required[0] && { required }), additionalProperties: false },
    tidy(value, place) {
      if (!isObject(value)) return value;
      for (const [key, item] of Object.entries(value)) {
        if (item === null && fieldOf(key)?.schema.writeOnly && place.child(key).spelling === "") {
          place.child(key).mistake(NO_VALUE);
        }
      }
      // A YAML key whose members are all commented out is null.
      const given = Object.entries(value).filter(
        ([key, item]) => item !== undefined && !(item === null && fieldOf(key)),
      );
      return mapMembers(Object.fromEntries(given), (item, key) => fieldOf(key)?.tidy(item, place.child(key)) ?? item);
    },
    read: (value: JsonObject, place) =>
      mapMembers(value, (item, key) => {
        const field = fieldOf(key);
        return field && readAt(field, item, place.child(key));
      }) as Section<M, R>,
  };
}

/** Adds a rule across a section's members. It runs once each of them is sound, and throws a `FormatError`. */
export function refined<T>(field: Field<T>, rule: (value: T, place: Place) => void): Field<T> {
  return {
    ...field,
    read(value, place) {
      const result = field.read(value, place);
      if (!place.reading.mistakes.some(({ pointer }) => pointer.startsWith(`${place.pointer}/`))) rule(result, place);
      return result;
    },
  };
}

/** After a mistake the value is `undefined`, but then it is never used. */
export function readAt<T>(field: Field<T>, value: unknown, place: Place): T {
  return place.attempt(() => field.read(value as never, place)) as T;
}

function mapMembers<T>(object: JsonObject, change: (value: unknown, key: string) => T): Record<string, T> {
  return Object.fromEntries(Object.entries(object).map(([key, value]) => [key, change(value, key)]));
}
