import { encode, Tagged, Token, Tokenizer, Type } from "cborg";
import { FormatError, LimitError, messageOf } from "./errors.ts";
import { MAX_DEPTH } from "./json.ts";

export { Tagged };

/** An item costs one byte on the wire and far more in memory, so their number has a limit of its own. */
export const MAX_CBOR_ITEMS = 100_000;

/** A floating-point item. CBOR tells 2.0 from 2, and some claims must be integers. */
export class CborFloat {
  readonly value: number;

  constructor(value: number) {
    this.value = value;
  }

  toJSON(): number {
    return this.value;
  }
}

const BREAK = 0xff;
const CHUNKED_BYTES = 0x5f;
const CHUNKED_TEXT = 0x7f;

function tokensOf(bytes: Uint8Array): Tokenizer {
  return new Tokenizer(bytes, { allowBigInt: true, strictUtf8: true });
}

/** Builds values from cborg's tokens. Its own decoder has no limit on depth, and refuses chunked strings. */
class Reader {
  #tokens: Tokenizer;
  #items = 0;

  constructor(bytes: Uint8Array) {
    this.#tokens = tokensOf(new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.length));
  }

  document(): unknown {
    const value = this.#item(0);
    if (!this.#tokens.done()) throw new FormatError("not valid CBOR: bytes follow its end");
    return value;
  }

  #take(byte: number): boolean {
    const [bytes, at] = [this.#tokens.data, this.#tokens.pos()];
    const found = bytes[at] === byte;
    if (found) this.#tokens = tokensOf(bytes.subarray(at + 1));
    return found;
  }

  #sequence(count: number, depth: number): unknown[] {
    if (depth >= MAX_DEPTH) throw new LimitError(`CBOR nested deeper than the limit of ${MAX_DEPTH} levels`);
    const items: unknown[] = [];
    while (count === Number.POSITIVE_INFINITY ? !this.#take(BREAK) : items.length < count) {
      items.push(this.#item(depth + 1));
    }
    return items;
  }

  #map(count: number, depth: number): Map<unknown, unknown> {
    const items = this.#sequence(count * 2, depth);
    const map = new Map<unknown, unknown>();
    for (let at = 0; at < items.length; at += 2) map.set(items[at], items[at + 1]);
    if (map.size * 2 !== items.length) throw new FormatError("not valid CBOR: a map repeats a key or lacks a value");
    return map;
  }

  #chunks<T>(depth: number, isChunk: (item: unknown) => item is T): T[] {
    const chunks = this.#sequence(Number.POSITIVE_INFINITY, depth);
    if (!chunks.every(isChunk)) throw new FormatError("not valid CBOR: a string has a chunk of another type");
    return chunks;
  }

  #item(depth: number): unknown {
    if (++this.#items > MAX_CBOR_ITEMS) throw new LimitError(`CBOR past the limit of ${MAX_CBOR_ITEMS} items`);
    if (this.#take(CHUNKED_BYTES)) return Buffer.concat(this.#chunks(depth, (item) => item instanceof Uint8Array));
    if (this.#take(CHUNKED_TEXT)) return this.#chunks(depth, (item) => typeof item === "string").join("");
    const { type, value } = this.#tokens.next();
    if (type === Type.break) throw new FormatError("not valid CBOR: a break stands where an item should");
    if (type === Type.array) return this.#sequence(value, depth);
    if (type === Type.map) return this.#map(value, depth);
    if (type === Type.tag) return new Tagged(Number(value), this.#sequence(1, depth)[0]);
    return type === Type.float ? new CborFloat(value) : value;
  }
}

/** Maps come as `Map`, byte strings as `Uint8Array`, floats as `CborFloat` and tags as `Tagged`. */
export function decodeCbor(bytes: Uint8Array): unknown {
  try {
    return new Reader(bytes).document();
  } catch (error) {
    if (error instanceof FormatError) throw error;
    throw new FormatError(`not valid CBOR: ${messageOf(error).replace("CBOR decode error: ", "")}`);
  }
}

const typeEncoders = {
  Object: (item: object): Token[] | null => (item instanceof CborFloat ? [new Token(Type.float, item.value)] : null),
};

/** An object becomes a map with text keys, less its `undefined` members. */
export function encodeCbor(value: unknown): Uint8Array {
  return encode(value, { typeEncoders, ignoreUndefinedProperties: true });
}
