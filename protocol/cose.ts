import { decodeCbor, encodeCbor, Tagged } from "./cbor.ts";
import { type Algorithm, algorithmNamed, algorithmWithId, signBytes, verifyBytes } from "./cose-algorithms.ts";
import { errorIn, FormatError } from "./errors.ts";
import type { SigningKey, VerificationKey } from "./keys.ts";

export const COSE_MAC0_TAG = 17;
export const COSE_SIGN1_TAG = 18;
export const CWT_TAG = 61;

export type CborMap = Map<unknown, unknown>;

/** A COSE_Sign1 or COSE_Mac0 message (RFC 9052) taken apart. Nothing about it has been verified. */
export interface Cose {
  /** The CBOR tags around it, outermost first. */
  tags: number[];
  protectedBytes: Uint8Array;
  protectedHeader: CborMap;
  unprotectedHeader: CborMap;
  payload: Uint8Array;
  /** The signature or the MAC. */
  signature: Uint8Array;
}

const ALG = 1;

export function decodeMap(bytes: Uint8Array, name: string): CborMap {
  let value: unknown;
  try {
    value = decodeCbor(bytes);
  } catch (error) {
    throw errorIn(`the ${name}`, error);
  }
  if (!(value instanceof Map)) throw new FormatError(`the ${name} is not a CBOR map`);
  return value;
}

export function decodeCose(bytes: Uint8Array): Cose {
  return coseOf(decodeCbor(bytes));
}

/** From a CBOR item that has been decoded. */
export function coseOf(item: unknown): Cose {
  const tags: number[] = [];
  let message = item;
  for (; message instanceof Tagged; message = message.value) tags.push(message.tag);
  const [protectedBytes, unprotectedHeader, payload, signature]: unknown[] =
    Array.isArray(message) && message.length === 4 ? message : [];
  if (
    !(protectedBytes instanceof Uint8Array) ||
    !(unprotectedHeader instanceof Map) ||
    !(payload instanceof Uint8Array) ||
    !(signature instanceof Uint8Array)
  ) {
    throw new FormatError("CBOR, but not a COSE_Sign1 or COSE_Mac0 message with its payload");
  }
  const protectedHeader = protectedBytes.length === 0 ? new Map() : decodeMap(protectedBytes, "protected header");
  return { tags, protectedBytes, protectedHeader, unprotectedHeader, payload, signature };
}

export function encodeCose({ tags, protectedBytes, unprotectedHeader, payload, signature }: Cose): Uint8Array {
  const message = [protectedBytes, unprotectedHeader, payload, signature];
  return encodeCbor(tags.reduceRight<unknown>((inner, tag) => new Tagged(tag, inner), message));
}

/** RFC 9052 section 3: a parameter is taken from the protected bucket first. */
export function coseAlgorithm({ protectedHeader, unprotectedHeader }: Cose): Algorithm | undefined {
  return algorithmWithId(protectedHeader.get(ALG) ?? unprotectedHeader.get(ALG));
}

/** The Sig_structure of section 4.4, or the MAC_structure of section 6.3. */
export function signedBytes(algorithm: Algorithm, cose: Pick<Cose, "protectedBytes" | "payload">): Uint8Array {
  const context = algorithm.family === "mac" ? "MAC0" : "Signature1";
  return encodeCbor([context, cose.protectedBytes, new Uint8Array(), cose.payload]);
}

/** COSE_Mac0 for a secret key, otherwise COSE_Sign1. `alg` is set from the key unless the header has one. */
export function signCose(payload: Uint8Array, key: SigningKey, header: CborMap, unprotectedHeader: CborMap): Cose {
  const algorithm = algorithmNamed(key.alg);
  if (!algorithm) throw new FormatError(`COSE has no algorithm ${key.alg}`);
  const protectedHeader = new Map([[ALG, algorithm.id], ...header]);
  const protectedBytes = encodeCbor(protectedHeader);
  const signature = signBytes(algorithm, key.key, signedBytes(algorithm, { protectedBytes, payload }));
  const tags = [algorithm.family === "mac" ? COSE_MAC0_TAG : COSE_SIGN1_TAG];
  return { tags, protectedBytes, protectedHeader, unprotectedHeader, payload, signature };
}

/** Whether one of the keys made the signature or MAC. A key in the header is never used. */
export function isCoseSignedBy(cose: Cose, keys: readonly VerificationKey[]): boolean {
  const algorithm = coseAlgorithm(cose);
  if (!algorithm) return false;
  const data = signedBytes(algorithm, cose);
  return keys.some(({ key }) => verifyBytes(algorithm, key, data, cose.signature));
}
