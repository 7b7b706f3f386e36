import { FormatError } from "../errors.ts";
import type { JsonObject } from "../json.ts";
import { fromBase64url } from "../text.ts";
import { compress, decompress } from "./compression.ts";
import { type Bits, isBits, StatusList } from "./list.ts";
import { type Format, STATUS_TRAITS, type StatusDraft } from "./revisions.ts";

/** A JSON object or a CBOR map, and not a byte string, a float or a tag. */
export function isMap(value: unknown): value is JsonObject {
  return typeof value === "object" && value !== null && Object.getPrototypeOf(value) === Object.prototype;
}

/** `lst` is base64url in JSON, and a byte string in CBOR. */
export function encodeLst(compressed: Uint8Array, format: Format): string | Uint8Array {
  return format === "cwt" ? compressed : Buffer.from(compressed).toString("base64url");
}

export function decodeLst(lst: unknown, format: Format): Uint8Array {
  if (format === "cwt") {
    if (lst instanceof Uint8Array) return lst;
    throw new FormatError("lst is not a byte string");
  }
  if (typeof lst !== "string") throw new FormatError("lst is not a string");
  try {
    return fromBase64url(lst);
  } catch {
    throw new FormatError("lst is not base64url without padding");
  }
}

/** The value of the `status_list` claim. */
export function encodeStatusList(
  list: StatusList,
  draft: StatusDraft,
  format: Format,
  level?: number,
): { bits: Bits; lst: string | Uint8Array } {
  return { bits: list.bits, lst: encodeLst(compress(list.bytes, STATUS_TRAITS[draft].compression, level), format) };
}

/** Reads a `status_list` claim exactly as the revision defines it. */
export function decodeStatusList(claim: unknown, draft: StatusDraft, format: Format): StatusList {
  if (!isMap(claim)) throw new FormatError("status_list is missing, or is not an object");
  if (!isBits(claim.bits)) throw new FormatError("bits is not 1, 2, 4 or 8");
  return new StatusList(claim.bits, decompress(decodeLst(claim.lst, format), STATUS_TRAITS[draft].compression));
}
