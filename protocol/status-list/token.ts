import { decodeCbor } from "../cbor.ts";
import { type Cose, isCoseSignedBy, signedBytes } from "../cose.ts";
import { type Algorithm, algorithmNamed, verifyBytes } from "../cose-algorithms.ts";
import { decodeCwt, signCwt } from "../cwt.ts";
import type { JsonObject } from "../json.ts";
import { decodeJwt, isSignedBy, type Jwt, signJwt } from "../jwt.ts";
import type { SigningKey, VerificationKey } from "../keys.ts";
import { mdocIn, mdocValidity } from "./mdoc.ts";
import { type Format, TOKEN_TYPES } from "./revisions.ts";
import { disclosedClaims } from "./sd-jwt.ts";

/** A Status List Token or a referenced token, in either format, under JWT names. Nothing has been verified. */
export type Token = {
  /** Of a CWT, the protected header. */
  header: JsonObject;
  /** Empty for a JWT. */
  unprotected: JsonObject;
  claims: JsonObject;
  signature: Uint8Array;
} & (
  | { format: "jwt"; jwt: Jwt; sdJwt: boolean; disclosures?: string[] }
  | { format: "cwt"; cose: Cose; mdoc?: boolean }
);

/** Text is a JWT or an SD-JWT, and bytes are a CWT or an ISO mdoc. */
export type EncodedToken = string | Uint8Array;

export function decodeToken(encoded: EncodedToken): Token {
  if (typeof encoded !== "string") {
    const mdoc = mdocIn(decodeCbor(encoded));
    const cwt = mdoc ?? decodeCwt(encoded);
    return { format: "cwt", ...cwt, signature: cwt.cose.signature, ...(mdoc && { mdoc: true }) };
  }
  const [compact = "", ...rest] = encoded.split("~");
  const jwt = decodeJwt(compact);
  const sdJwt = rest.length > 0;
  const claims = sdJwt ? disclosedClaims(jwt.claims, rest) : jwt.claims;
  return {
    format: "jwt",
    jwt,
    sdJwt,
    disclosures: rest,
    header: jwt.header,
    unprotected: {},
    claims,
    signature: jwt.signature,
  };
}

/** Signs whatever it is given. `undefined` drops a member. */
export async function signToken(
  format: Format,
  claims: JsonObject,
  key: SigningKey,
  header: JsonObject = {},
): Promise<EncodedToken> {
  return format === "jwt" ? signJwt(claims, key, header) : signCwt(claims, key, header);
}

/** `signToken` with the `typ` of a Status List Token. */
export function signListToken(
  format: Format,
  claims: JsonObject,
  key: SigningKey,
  header: JsonObject = {},
): Promise<EncodedToken> {
  return signToken(format, claims, key, { typ: TOKEN_TYPES[format], ...header });
}

export function isMdoc(token: Token): boolean {
  return token.format === "cwt" && token.mdoc === true;
}

/** The start and the end of the token's life, as the token gives them. */
export function validityOf(token: Token): { nbf?: unknown; exp?: unknown } {
  return isMdoc(token) ? mdocValidity(token.claims) : token.claims;
}

/** A parameter such as `kid` or `x5c`, which COSE allows in either bucket. */
export function headerParameter({ header, unprotected }: Token, name: string): unknown {
  return header[name] ?? unprotected[name];
}

/** `undefined` for `none`, and for an algorithm that we do not implement. */
export function algorithmOf(token: Token): Algorithm | undefined {
  return algorithmNamed(headerParameter(token, "alg"));
}

function signedPart(token: Token, algorithm: Algorithm): Uint8Array {
  if (token.format === "cwt") return signedBytes(algorithm, token.cose);
  return Buffer.from(token.jwt.compact.slice(0, token.jwt.compact.lastIndexOf(".")));
}

/** Whether one of the keys made the signature or MAC. A key that the token carries is never used. */
export async function isTokenSignedBy(token: Token, keys: readonly VerificationKey[]): Promise<boolean> {
  return token.format === "cwt" ? isCoseSignedBy(token.cose, keys) : isSignedBy(token.jwt, keys);
}

/** Where the signature is right but written wrongly, how it is written. */
export function misencodedSignature(token: Token, keys: readonly VerificationKey[]): string | undefined {
  const algorithm = algorithmOf(token);
  if (!algorithm) return undefined;
  const data = signedPart(token, algorithm);
  const text = token.format === "jwt" ? token.jwt.compact.split(".")[2] : undefined;
  const inner = Buffer.from(token.signature).toString();
  const readings: [string, Uint8Array, "der"?][] = [
    ["hex text", Buffer.from(text ?? inner, "hex")],
    ["encoded in base64 once too often", Buffer.from(inner, "base64")],
  ];
  if (algorithm.family === "ec") readings.push(["ASN.1 DER, not r and s side by side", token.signature, "der"]);
  const verifies = ([, signature, encoding]: (typeof readings)[number]): boolean =>
    keys.some(({ key }) => verifyBytes(algorithm, key, data, signature, encoding));
  return readings.find(verifies)?.[0];
}
