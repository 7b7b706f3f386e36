import { decodeCbor } from "../../../protocol/cbor.ts";
import { FormatError, ifWellFormed } from "../../../protocol/errors.ts";
import { isObject, type JsonObject } from "../../../protocol/json.ts";
import { SURROUNDINGS } from "../../../protocol/pasted.ts";
import { parseSavedJson } from "../../../protocol/saved-json.ts";
import { decompress } from "../../../protocol/status-list/compression.ts";
import type { Token } from "../../../protocol/status-list/token.ts";
import { type Unwrapped, unwrapToken, within } from "../../../protocol/status-list/unwrap.ts";
import { decodeSavedText } from "../../../protocol/text.ts";
import { MAX_BODY_BYTES } from "../../harness/http/limits.ts";

/** What was found in the input. */
export interface FoundToken extends Unwrapped {
  /** A status list by itself, as the draft prints its examples. `token` then only holds its claims. */
  bare?: boolean;
}

function holding(format: Token["format"], claims: JsonObject): FoundToken {
  const none = new Uint8Array();
  const token = { header: {}, unprotected: {}, claims, signature: none };
  const empty = { protectedBytes: none, protectedHeader: new Map(), unprotectedHeader: new Map(), payload: none };
  return {
    bare: true,
    wrappings: [],
    token:
      format === "jwt"
        ? { ...token, format, sdJwt: false, jwt: { ...token, compact: "" } }
        : { ...token, format, cose: { ...empty, tags: [], signature: none } },
  };
}

function bareList(bytes: Uint8Array, text: string | undefined, json: unknown): FoundToken | undefined {
  if (isObject(json) && isObject(json.status_list)) return holding("jwt", json);
  if (isObject(json) && "lst" in json) return holding("jwt", { status_list: json });
  const cbor = ifWellFormed(() => decodeCbor(text ? Buffer.from(text.replace(/\s/g, ""), "hex") : bytes));
  if (!(cbor instanceof Map) || !cbor.has("lst")) return undefined;
  const members = [...cbor].filter(([key]) => typeof key === "string");
  return holding("cwt", { status_list: Object.fromEntries(members) });
}

function find(bytes: Uint8Array, surroundings: typeof SURROUNDINGS): FoundToken {
  const text = ifWellFormed(() => decodeSavedText(bytes))?.trim();
  for (const [at, [wrapping, pattern]] of surroundings.entries()) {
    const inner = pattern.exec(text ?? "")?.[1];
    if (inner !== undefined) return within(wrapping, find(Buffer.from(inner.trim()), surroundings.slice(at + 1)));
  }
  try {
    return unwrapToken(bytes);
  } catch (error) {
    if (!(error instanceof FormatError)) throw error;
    // JSON that somebody edited may have comments and trailing commas.
    const json = text?.includes("{") ? ifWellFormed(() => parseSavedJson(text).value) : undefined;
    const bare = bareList(bytes, text, json);
    if (bare) return bare;
    if (isObject(json)) return unwrapToken(Buffer.from(JSON.stringify(json)));
    throw error;
  }
}

export function findToken(bytes: Uint8Array): FoundToken {
  if (bytes[0] !== 0x1f || bytes[1] !== 0x8b) return find(bytes, SURROUNDINGS);
  // A response that was saved without undoing its Content-Encoding.
  const inflated = ifWellFormed(() => decompress(bytes, "gzip", MAX_BODY_BYTES));
  if (!inflated) throw new FormatError("it is gzip that is damaged or too large");
  return within("compressed with gzip", find(inflated, SURROUNDINGS));
}
