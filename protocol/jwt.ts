import { type KeyObject, sign, verify } from "node:crypto";
import { CompactSign } from "jose/jws/compact/sign";
import { compactVerify } from "jose/jws/compact/verify";
import { errorIn, FormatError, ifWellFormed } from "./errors.ts";
import { asList, type JsonObject, parseJsonObject } from "./json.ts";
import type { SigningKey, VerificationKey } from "./keys.ts";
import { decodeUtf8, fromBase64url, toBase64url } from "./text.ts";

/** A JWT taken apart. Nothing about it has been verified. */
export interface Jwt {
  compact: string;
  header: JsonObject;
  claims: JsonObject;
  signature: Uint8Array;
}

export function nowInSeconds(): number {
  return Math.floor(Date.now() / 1000);
}

function decodePart<T>(name: string, decode: () => T): T {
  try {
    return decode();
  } catch (error) {
    throw errorIn(`the JWT's ${name}`, error);
  }
}

export function decodeJwt(compact: string): Jwt {
  const [header, claims, signature, extra] = compact.split(".", 4);
  if (header === undefined || claims === undefined || signature === undefined || extra !== undefined) {
    throw new FormatError("not a JWT: it does not have three parts joined by dots");
  }
  return {
    compact,
    header: decodePart("header", () => parseJsonObject(decodeUtf8(fromBase64url(header)))),
    claims: decodePart("payload", () => parseJsonObject(decodeUtf8(fromBase64url(claims)))),
    signature: decodePart("signature", () => fromBase64url(signature)),
  };
}

/** `undefined` for an opaque token. */
export function decodeIfJwt(token: unknown): Jwt | undefined {
  return typeof token === "string" ? ifWellFormed(() => decodeJwt(token)) : undefined;
}

/**
 * jose signs and verifies on another thread, and for P-256 the way there and back costs more than the work.
 * The embedded run makes thousands of these, and takes a sixth longer through jose.
 */
function isEs256(alg: unknown, key: KeyObject): boolean {
  return alg === "ES256" && key.asymmetricKeyDetails?.namedCurve === "prime256v1";
}

/** Signs whatever it is given, so that a check can build a token that is wrong in one way. `undefined` drops a member. */
export async function signJwt(
  claims: JsonObject,
  { alg, kid, key }: SigningKey,
  more: JsonObject = {},
): Promise<string> {
  const header = { alg, kid, ...more };
  if (isEs256(header.alg, key)) {
    const input = `${toBase64url(JSON.stringify(header))}.${toBase64url(JSON.stringify(claims))}`;
    return `${input}.${toBase64url(sign("sha256", Buffer.from(input), { key, dsaEncoding: "ieee-p1363" }))}`;
  }
  // jose signs a `crit` only when it is told that the extensions are known.
  const crit = Object.fromEntries(asList(more.crit).map((name) => [name, true]));
  return new CompactSign(Buffer.from(JSON.stringify(claims))).setProtectedHeader(header).sign(key, { crit });
}

/** An unsecured JWT: `alg` is `none` and the signature is empty. */
export function unsignedJwt(claims: JsonObject, header: JsonObject = {}): string {
  return `${toBase64url(JSON.stringify({ ...header, alg: "none" }))}.${toBase64url(JSON.stringify(claims))}.`;
}

export function isMac(alg: unknown): boolean {
  return typeof alg === "string" && /^HS\d+$/.test(alg);
}

/** For ES256, and for ES256K (RFC 8812) and Ed448 (RFC 8037), which jose lacks. `undefined` leaves the others to jose. */
function verifyDirectly({ compact, header: { alg, crit }, signature }: Jwt, key: KeyObject): boolean | undefined {
  const isSecp256k1 = alg === "ES256K" && key.asymmetricKeyDetails?.namedCurve === "secp256k1";
  const isEd448 = (alg === "EdDSA" || alg === "Ed448") && key.asymmetricKeyType === "ed448";
  if (crit !== undefined || !(isEs256(alg, key) || isSecp256k1 || isEd448)) return undefined;
  const input = Buffer.from(compact.slice(0, compact.lastIndexOf(".")));
  try {
    return verify(isEd448 ? null : "sha256", input, { key, dsaEncoding: "ieee-p1363" }, signature);
  } catch {
    // A signature of the wrong length.
    return false;
  }
}

/** Whether one of the keys made the signature. `kid` only orders the attempts; a key in the header is never used. */
export async function isSignedBy(jwt: Jwt, keys: readonly VerificationKey[]): Promise<boolean> {
  const named = ({ kid }: VerificationKey): number => Number(kid === jwt.header.kid);
  for (const { key } of keys.toSorted((a, b) => named(b) - named(a))) {
    const verified = verifyDirectly(jwt, key);
    if (verified) return true;
    if (verified === false) continue;
    try {
      await compactVerify(jwt.compact, key);
      return true;
    } catch {
      // jose throws alike for a wrong key, a key of another type and `none`.
    }
  }
  return false;
}

/** RFC 7515 section 4.1.9: `typ` is a media type, so case and the prefix `application/` do not matter. */
export function hasType(header: JsonObject, type: string): boolean {
  return typeof header.typ === "string" && header.typ.toLowerCase().replace(/^application\//, "") === type;
}

export function isNumericDate(value: unknown): value is number {
  return typeof value === "number" && Number.isFinite(value);
}
