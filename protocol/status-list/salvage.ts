import { CborFloat } from "../cbor.ts";
import { FormatError } from "../errors.ts";
import type { JsonObject } from "../json.ts";
import { isMap } from "./codec.ts";
import { type Compression, compressionOf, decompress } from "./compression.ts";
import { isBits, StatusList } from "./list.ts";
import type { Token } from "./token.ts";

/** What can be read of a list that may break the rules, so that one defect does not hide everything behind it. */
export interface Salvage {
  /** `lst` as bytes, from a byte string or from base64 of either alphabet, padded or not. */
  compressed?: Uint8Array;
  /** The compression that the bytes claim, whichever revision that belongs to. */
  compression?: Compression;
  /** Why `compressed` does not inflate. */
  error?: FormatError;
  list?: StatusList;
}

/** The `status_list` claim or else, under any name or among the claims themselves, what has its `lst`. */
export function salvageClaim(claims: JsonObject): JsonObject | undefined {
  if (isMap(claims.status_list)) return claims.status_list;
  return [claims, ...Object.values(claims)].filter(isMap).find((members) => "lst" in members);
}

function lstBytes(lst: unknown): Uint8Array | undefined {
  if (lst instanceof Uint8Array) return lst;
  return typeof lst === "string" && !/[^\w+/=\s-]/.test(lst) ? Buffer.from(lst, "base64") : undefined;
}

/** A list is fetched many times over without having changed. Readers then share one copy, for as long as any lives. */
let latest: { compressed: Uint8Array; result: WeakRef<Uint8Array | FormatError> } | undefined;

function inflate(compressed: Uint8Array, compression: Compression): Uint8Array | FormatError {
  try {
    return decompress(compressed, compression);
  } catch (error) {
    if (error instanceof FormatError) return error;
    throw error;
  }
}

function inflated(compressed: Uint8Array, compression: Compression): Uint8Array | FormatError {
  const known = latest && Buffer.compare(latest.compressed, compressed) === 0 ? latest.result.deref() : undefined;
  const result = known ?? inflate(compressed, compression);
  latest = { compressed, result: new WeakRef(result) };
  return result;
}

function read(claim: unknown): Salvage {
  const compressed = isMap(claim) ? lstBytes(claim.lst) : undefined;
  if (!isMap(claim) || !compressed) return {};
  const compression = compressionOf(compressed);
  const { bits: given } = claim;
  const bits = typeof given === "string" ? Number(given) : given instanceof CborFloat ? given.value : given;
  const result = inflated(compressed, compression);
  if (result instanceof FormatError) return { compressed, compression, error: result };
  return { compressed, compression, list: isBits(bits) ? new StatusList(bits, result) : undefined };
}

const salvaged = new WeakMap<Token, Salvage>();

/** Inflates once per token, however many rules ask. The list may be shared, so it is only to be read. */
export function salvageList(token: Token): Salvage {
  const salvage = salvaged.get(token) ?? read(salvageClaim(token.claims));
  salvaged.set(token, salvage);
  return salvage;
}
