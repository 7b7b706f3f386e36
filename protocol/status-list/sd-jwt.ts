import { createHash } from "node:crypto";
import { FormatError, LimitError } from "../errors.ts";
import { asList, isObject, type JsonObject, MAX_DEPTH, parseJson } from "../json.ts";
import { decodeUtf8, fromBase64url } from "../text.ts";

const HASHES = new Map([
  ["sha-256", "sha256"],
  ["sha-384", "sha384"],
  ["sha-512", "sha512"],
]);

/**
 * RFC 9901 section 7.1, for the members of objects, which is where a status reference can be. A disclosure counts
 * only where the signed payload has its digest, and only once.
 */
export function disclosedClaims(payload: JsonObject, disclosures: readonly string[]): JsonObject {
  const hash = HASHES.get((payload._sd_alg as string | undefined) ?? "sha-256");
  if (!hash) return payload;
  const unused = new Map(disclosures.map((text) => [createHash(hash).update(text).digest("base64url"), text]));

  const disclose = (digest: unknown): [string, unknown][] => {
    const text = unused.get(digest as string);
    if (text === undefined) return [];
    unused.delete(digest as string);
    const [, name, value] = asList(parseJson(decodeUtf8(fromBase64url(text))));
    if (typeof name !== "string") throw new FormatError("a disclosure of the SD-JWT names no claim");
    return [[name, value]];
  };
  const resolve = ({ _sd, ...members }: JsonObject, depth: number): JsonObject => {
    if (depth > MAX_DEPTH) throw new LimitError(`disclosures nested deeper than the limit of ${MAX_DEPTH} levels`);
    const entries = [...asList(_sd).flatMap(disclose), ...Object.entries(members)];
    return Object.fromEntries(entries.map(([name, item]) => [name, isObject(item) ? resolve(item, depth + 1) : item]));
  };
  return resolve(payload, 0);
}
