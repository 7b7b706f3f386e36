import { constants, createHmac, type KeyObject, sign, timingSafeEqual, verify } from "node:crypto";

export interface Algorithm {
  /** The JOSE name where there is one. */
  name: string;
  /** The COSE identifier. */
  id: number;
  family: "ec" | "eddsa" | "rsa" | "rsa-pss" | "mac";
  hash: string | null;
  /** The bytes in a signature or MAC. With RSA that depends on the key. */
  lengths?: number[];
}

/** RFC 9053, RFC 8230, RFC 8812 and the fully specified names of RFC 9864. */
const ALGORITHMS: Algorithm[] = [
  { name: "ES256", id: -7, family: "ec", hash: "sha256", lengths: [64] },
  { name: "ES384", id: -35, family: "ec", hash: "sha384", lengths: [96] },
  { name: "ES512", id: -36, family: "ec", hash: "sha512", lengths: [132] },
  { name: "ES256K", id: -47, family: "ec", hash: "sha256", lengths: [64] },
  { name: "ESP256", id: -9, family: "ec", hash: "sha256", lengths: [64] },
  { name: "ESP384", id: -51, family: "ec", hash: "sha384", lengths: [96] },
  { name: "ESP512", id: -52, family: "ec", hash: "sha512", lengths: [132] },
  { name: "EdDSA", id: -8, family: "eddsa", hash: null, lengths: [64, 114] },
  { name: "Ed25519", id: -19, family: "eddsa", hash: null, lengths: [64] },
  { name: "Ed448", id: -53, family: "eddsa", hash: null, lengths: [114] },
  { name: "PS256", id: -37, family: "rsa-pss", hash: "sha256" },
  { name: "PS384", id: -38, family: "rsa-pss", hash: "sha384" },
  { name: "PS512", id: -39, family: "rsa-pss", hash: "sha512" },
  { name: "RS256", id: -257, family: "rsa", hash: "sha256" },
  { name: "RS384", id: -258, family: "rsa", hash: "sha384" },
  { name: "RS512", id: -259, family: "rsa", hash: "sha512" },
  { name: "HMAC 256/64", id: 4, family: "mac", hash: "sha256", lengths: [8] },
  { name: "HS256", id: 5, family: "mac", hash: "sha256", lengths: [32] },
  { name: "HS384", id: 6, family: "mac", hash: "sha384", lengths: [48] },
  { name: "HS512", id: 7, family: "mac", hash: "sha512", lengths: [64] },
];

export function algorithmNamed(name: unknown): Algorithm | undefined {
  return ALGORITHMS.find((algorithm) => algorithm.name === name);
}

export function algorithmWithId(id: unknown): Algorithm | undefined {
  return ALGORITHMS.find((algorithm) => algorithm.id === id);
}

/** RFC 8230 section 6.1 for COSE, as RFC 7518 section 3.3 for JOSE. */
export const MIN_RSA_BITS = 2048;

const KEY_TYPES = {
  ec: ["ec"],
  eddsa: ["ed25519", "ed448"],
  rsa: ["rsa"],
  "rsa-pss": ["rsa", "rsa-pss"],
  mac: ["secret"],
};

/** JOSE and COSE write an ECDSA signature as r and s side by side. Most crypto libraries give DER. */
export type SignatureEncoding = "ieee-p1363" | "der";

function keyOptions({ family }: Algorithm, key: KeyObject, dsaEncoding: SignatureEncoding): { key: KeyObject } {
  const pss = { padding: constants.RSA_PKCS1_PSS_PADDING, saltLength: constants.RSA_PSS_SALTLEN_DIGEST };
  return { key, ...(family === "rsa-pss" ? pss : { dsaEncoding }) };
}

export function signBytes(
  algorithm: Algorithm,
  key: KeyObject,
  data: Uint8Array,
  encoding: SignatureEncoding = "ieee-p1363",
): Buffer {
  const { family, hash, lengths } = algorithm;
  if (family !== "mac") return sign(hash, data, keyOptions(algorithm, key, encoding));
  return createHmac(String(hash), key).update(data).digest().subarray(0, lengths?.[0]);
}

/** A key of another type never verifies, so a public key cannot stand in for a MAC secret. */
export function verifyBytes(
  algorithm: Algorithm,
  key: KeyObject,
  data: Uint8Array,
  signature: Uint8Array,
  encoding: SignatureEncoding = "ieee-p1363",
): boolean {
  if (!KEY_TYPES[algorithm.family].includes(key.asymmetricKeyType ?? key.type)) return false;
  if ((key.asymmetricKeyDetails?.modulusLength ?? MIN_RSA_BITS) < MIN_RSA_BITS) return false;
  try {
    if (algorithm.family === "mac") return timingSafeEqual(signBytes(algorithm, key, data), signature);
    return verify(algorithm.hash, data, keyOptions(algorithm, key, encoding), signature);
  } catch {
    // Both throw for a signature of the wrong length.
    return false;
  }
}
