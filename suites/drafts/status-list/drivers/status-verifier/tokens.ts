import { createHash, randomUUID } from "node:crypto";
import { mockKey } from "../../../../../mocks/net/mock-keys.ts";
import type { JsonObject } from "../../../../../protocol/json.ts";
import { nowInSeconds } from "../../../../../protocol/jwt.ts";
import { privateJwk, publicJwk, type SigningKey, secretKey } from "../../../../../protocol/keys.ts";
import { encodeStatusList } from "../../../../../protocol/status-list/codec.ts";
import { type Bits, StatusList } from "../../../../../protocol/status-list/list.ts";
import { statusClaim } from "../../../../../protocol/status-list/reference.ts";
import { type Format, STATUS_TRAITS, type StatusDraft } from "../../../../../protocol/status-list/revisions.ts";
import { type EncodedToken, signListToken, signToken } from "../../../../../protocol/status-list/token.ts";
import { strangerKey } from "../../../../kit/index.ts";

export const HOUR = 3600;
export const DAY = 24 * HOUR;
export const ISSUER = "https://issuer.example.test";
export const SIZE = 2048;
/** The first entry of its byte, so that a list can end just before it. */
export const INDEX = 1000;

/** The formats of a referenced token and of its list. */
export interface Formats {
  token: Format;
  list: Format;
}

/** What the tokens of one look-up are made from. */
export interface TokenBasis {
  draft: StatusDraft;
  formats: Formats;
  uri: string;
}

/** How a token differs from the sound one. `undefined` drops a claim or a header parameter. */
export interface Difference {
  claims?: JsonObject;
  header?: JsonObject;
  key?: SigningKey;
}

export const SHARED_SECRET = secretKey(createHash("sha256").update(randomUUID()).digest(), "shared-secret");

export function issuerKey(): Promise<SigningKey> {
  return mockKey("verifier role: issuer");
}

/** Somebody else's key, under the name of the issuer's. */
export async function forgersKey(): Promise<SigningKey> {
  return strangerKey(await issuerKey());
}

/** The same in every look-up, so that they tell nothing about it. */
export async function trustedKeys(): Promise<{ keys: [JsonObject, JsonObject] }> {
  return { keys: [publicJwk(await issuerKey()), privateJwk(SHARED_SECRET)] };
}

/** Every entry has the one status, so that the order of bits does not matter. */
export function uniformList(bits: Bits, size: number, status: number): StatusList {
  const list = StatusList.empty(bits, size);
  list.bytes.fill(StatusList.of(bits, new Array(8 / bits).fill(status)).bytes[0] as number);
  return list;
}

export function listClaims({ draft, formats, uri }: TokenBasis, statuses = StatusList.empty(1, SIZE)): JsonObject {
  const now = nowInSeconds();
  const times = { iat: now - 5, exp: now + DAY, ...(STATUS_TRAITS[draft].ttl && { ttl: HOUR }) };
  return { iss: ISSUER, sub: uri, ...times, status_list: encodeStatusList(statuses, draft, formats.list) };
}

export async function listToken(
  basis: TokenBasis,
  difference: Difference,
  statuses?: StatusList,
): Promise<EncodedToken> {
  const claims = { ...listClaims(basis, statuses), ...difference.claims };
  return signListToken(basis.formats.list, claims, difference.key ?? (await issuerKey()), difference.header);
}

/** A CWT is given in base64url. */
export async function referencedToken(basis: TokenBasis, idx: unknown, difference: Difference): Promise<string> {
  const { draft, formats, uri } = basis;
  const now = nowInSeconds();
  const status = statusClaim({ uri, idx: idx as number }, draft);
  // Through JSON, so that an undefined idx is left out of a CWT too.
  const sound = JSON.parse(JSON.stringify({ iss: ISSUER, sub: "holder", iat: now - 2 * DAY, exp: now + DAY, status }));
  const key = difference.key ?? (await issuerKey());
  const token = await signToken(formats.token, { ...sound, ...difference.claims }, key);
  return typeof token === "string" ? token : Buffer.from(token).toString("base64url");
}
