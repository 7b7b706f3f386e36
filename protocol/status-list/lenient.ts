import { CborFloat } from "../cbor.ts";
import { FormatError } from "../errors.ts";
import type { JsonObject } from "../json.ts";
import { isMap } from "./codec.ts";
import { type Compression, compressionOf, decompress } from "./compression.ts";
import { isBits, StatusList } from "./list.ts";
import type { Token } from "./token.ts";

/** What can be read of a list that may break the rules, so that one defect does not hide everything behind it. */
export interface LenientList {
  /** `lst` as bytes, from a byte string or from base64 of either alphabet, padded or not. */
  compressed?: Uint8Array;
  /** The compression that the bytes claim, whichever revision that belongs to. */
  compression?: Compression;
  /** Why `compressed` does not inflate. */
  error?: FormatError;
  list?: StatusList;
}

/** The `status_list` claim or else, under any name or among the claims themselves, what has its `lst`. */
export function lenientClaim(claims: JsonObject): JsonObject | undefined {
  if (isMap(claims.status_list)) return claims.status_list;
  return [claims, ...Object.values(claims)].filter(isMap).find((members) => "lst" in members);
}

function lstBytes(lst: unknown): Uint8Array | undefined {
  if (lst instanceof Uint8Array) return lst;
  return typeof lst === "string" && !/[^\w+/=\s-]/.test(lst) ? Buffer.from(lst, "base64") : undefined;
}

function inflate(compressed: Uint8Array, compression: Compression): Uint8Array | FormatError {
  try {
    return decompress(compressed, compression);
  } catch (error) {
    if (error instanceof FormatError) return error;
    throw error;
  }
}

function read(claim: unknown): LenientList {
  const compressed = isMap(claim) ? lstBytes(claim.lst) : undefined;
  if (!isMap(claim) || !compressed) return {};
  const compression = compressionOf(compressed);
  const { bits: given } = claim;
  const bits = typeof given === "string" ? Number(given) : given instanceof CborFloat ? given.value : given;
  const result = inflate(compressed, compression);
  if (result instanceof FormatError) return { compressed, compression, error: result };
  return { compressed, compression, list: isBits(bits) ? new StatusList(bits, result) : undefined };
}

const known = new WeakMap<Token, LenientList>();

/** Inflates once per token, however many rules ask.  */
export function lenientList(token: Token): LenientList {
  const lenient = known.get(token) ?? read(lenientClaim(token.claims));
  known.set(token, lenient);
  return lenient;
}
