import { createHash } from "node:crypto";
import { FormatError, LimitError } from "../errors.ts";
import { asList, isObject, type JsonObject, MAX_DEPTH, parseJson } from "../json.ts";
import { decodeUtf8, fromBase64url } from "../text.ts";

const HASHES = new Map([
  ["sha-256", "sha256"],
  ["sha-384", "sha384"],
  ["sha-512", "sha512"],
  ...["sha3-256", "sha3-384", "sha3-512"].map((name): [string, string] => [name, name]),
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

/** Section 7.1, step 5: how many disclosures no digest refers to. `undefined` where the hash is not implemented here. */
export function unreferencedCount(payload: JsonObject, disclosures: readonly string[]): number | undefined {
  const hash = HASHES.get((payload._sd_alg as string | undefined) ?? "sha-256");
  if (!hash) return undefined;
  const digestOf = (text: string): string => createHash(hash).update(text).digest("base64url");
  // What follows the last ~ is nothing, or a Key Binding JWT.
  const given = disclosures.filter((text) => text !== "" && !text.includes("."));
  const all = [JSON.stringify(payload), ...given.map((text) => Buffer.from(text, "base64url").toString())].join();
  const digests = new Set(all.match(/[\w-]{43,}/g));
  return given.filter((text) => !digests.has(digestOf(text))).length;
}
