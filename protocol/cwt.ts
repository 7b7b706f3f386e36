import { CborFloat, encodeCbor } from "./cbor.ts";
import { type CborMap, type Cose, decodeCose, decodeMap, encodeCose, signCose } from "./cose.ts";
import { algorithmWithId } from "./cose-algorithms.ts";
import type { JsonObject } from "./json.ts";
import type { SigningKey } from "./keys.ts";

type Labels = ReadonlyMap<string, number>;

const HEADER_LABELS: Labels = new Map(Object.entries({ alg: 1, crit: 2, cty: 3, kid: 4, typ: 16, x5c: 33 }));

/** RFC 8392 section 4, and the three claims of Token Status List. */
const CLAIM_LABELS: Labels = new Map([
  ...Object.entries({ iss: 1, sub: 2, aud: 3, exp: 4, nbf: 5, iat: 6, cti: 7 }),
  ...Object.entries({ status_list: 65533, ttl: 65534, status: 65535 }),
]);

/**
 * A CWT taken apart, with its labels under their JWT names so that one rule can judge both formats. A text key or alg is
 * kept in quotes, since the text "sub" is not the claim 2. Nothing about it has been verified.
 */
export interface Cwt {
  cose: Cose;
  /** The protected header. */
  header: JsonObject;
  unprotected: JsonObject;
  claims: JsonObject;
}

function keyName(key: unknown): string {
  return typeof key === "object" ? "(a structured key)" : String(key);
}

function plain(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(plain);
  return value instanceof Map ? plainMap(value) : value;
}

export function plainMap(map: CborMap): JsonObject {
  return Object.fromEntries([...map].map(([key, item]) => [keyName(key), plain(item)]));
}

function named(map: CborMap, labels: Labels): JsonObject {
  const nameOf = (key: unknown): string =>
    typeof key === "string" ? `"${key}"` : ([...labels].find(([, label]) => label === key)?.[0] ?? keyName(key));
  return Object.fromEntries([...map].map(([key, value]) => [nameOf(key), plain(value)]));
}

function labelled(members: JsonObject, labels: Labels): CborMap {
  const labelOf = (name: string): unknown => labels.get(name) ?? name.replace(/^"(.*)"$/, "$1");
  const present = Object.entries(members).filter(([, value]) => value !== undefined);
  return new Map(present.map(([name, value]) => [labelOf(name), value]));
}

function namedHeader(map: CborMap): JsonObject {
  const header = named(map, HEADER_LABELS);
  if (typeof header.alg === "string") header.alg = `"${header.alg}"`;
  else if ("alg" in header) header.alg = algorithmWithId(header.alg)?.name ?? header.alg;
  if (header.kid instanceof Uint8Array) header.kid = Buffer.from(header.kid).toString();
  return header;
}

export function headersOf(cose: Cose): Pick<Cwt, "header" | "unprotected"> {
  return { header: namedHeader(cose.protectedHeader), unprotected: namedHeader(cose.unprotectedHeader) };
}

export function decodeCwt(bytes: Uint8Array): Cwt {
  const cose = decodeCose(bytes);
  const claims = named(decodeMap(cose.payload, "CWT's payload"), CLAIM_LABELS);
  // RFC 8392 section 2: a NumericDate may be a float.
  for (const name of ["exp", "nbf", "iat"]) {
    const date = claims[name];
    if (date instanceof CborFloat) claims[name] = date.value;
  }
  return { cose, ...headersOf(cose), claims };
}

/** Signs whatever it is given, by JWT names. `undefined` drops a member, and a name in quotes is sent as text. */
export function signCwt(
  claims: JsonObject,
  key: SigningKey,
  header: JsonObject = {},
  unprotected: JsonObject = {},
): Uint8Array {
  const payload = encodeCbor(labelled(claims, CLAIM_LABELS));
  const open = labelled({ kid: Buffer.from(key.kid), ...unprotected }, HEADER_LABELS);
  return encodeCose(signCose(payload, key, labelled(header, HEADER_LABELS), open));
}
