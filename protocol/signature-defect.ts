import { type Cose, coseAlgorithm, signedBytes } from "./cose.ts";
import { type Algorithm, algorithmNamed, MIN_RSA_BITS, verifyBytes } from "./cose-algorithms.ts";
import { ifWellFormed } from "./errors.ts";
import { asList, isText } from "./json.ts";
import type { Jwt } from "./jwt.ts";
import { parseChain } from "./x5c.ts";

const X5CHAIN = 33;

/** RFC 9053 section 2.1 only suggests a curve for each hash, so in COSE these go with any NIST or Brainpool curve. */
const ANY_CURVE_IN_COSE = ["ES256", "ES384", "ES512"];
const ECDSA_LENGTHS = [64, 80, 96, 128, 132];

function isDer(signature: Uint8Array): boolean {
  const start = signature[1] === 0x81 ? 3 : 2;
  return signature[0] === 0x30 && signature[start - 1] === signature.length - start && signature[start] === 2;
}

function lengthDefect(
  { name, family, lengths }: Algorithm,
  signature: Uint8Array,
  inCose: boolean,
): string | undefined {
  const { length } = signature;
  const found = `The ${family === "mac" ? "MAC" : "signature"} has ${length} bytes`;
  if (!lengths) {
    const least = MIN_RSA_BITS / 8;
    return length < least
      ? `${found}, but ${name} gives at least ${least}, for a key of ${MIN_RSA_BITS} bits.`
      : undefined;
  }
  if ((inCose && ANY_CURVE_IN_COSE.includes(name) ? ECDSA_LENGTHS : lengths).includes(length)) return undefined;
  const wrong = `${found}, but ${name} gives ${lengths.join(" or ")}.`;
  return family === "ec" && isDer(signature) ? `${wrong} It is ASN.1 DER, and must be r and s side by side.` : wrong;
}

function zeroDefect(algorithm: Algorithm | undefined, signature: Uint8Array): string | undefined {
  const isZero = (bytes: Uint8Array): boolean => bytes.every((byte) => byte === 0);
  if (isZero(signature)) return "The signature is all zero.";
  const half = signature.length / 2;
  const halves = algorithm?.family === "ec" ? [signature.subarray(0, half), signature.subarray(half)] : [];
  return halves.some(isZero) ? "r or s of the ECDSA signature is zero." : undefined;
}

/** RFC 7515 section 4.1.6 and RFC 9360 section 2: the first certificate has the signer's key. */
function certificateDefect(signed: Jwt | Cose, algorithm: Algorithm): string | undefined {
  const isJws = "compact" in signed;
  const name = isJws ? "x5c" : "x5chain";
  const chain = isJws
    ? signed.header.x5c
    : (signed.protectedHeader.get(X5CHAIN) ?? signed.unprotectedHeader.get(X5CHAIN));
  if (chain === undefined || algorithm.family === "mac") return undefined;
  if (asList(chain).some((entry) => isText(entry) && /^[\w=]*[_-][\w=-]*$/.test(entry) && entry.length > 100))
    return `The token's ${name} is in base64url, and must be in base64.`;
  const key = ifWellFormed(() => parseChain(Array.isArray(chain) ? chain.slice(0, 1) : chain))?.[0]?.publicKey;
  if (!key)
    return `The token's ${name} is not ${isJws ? "an array that starts with" : "the bytes of"} an X.509 certificate.`;
  const data = isJws
    ? Buffer.from(signed.compact.slice(0, signed.compact.lastIndexOf(".")))
    : signedBytes(algorithm, signed);
  if (verifyBytes(algorithm, key, data, signed.signature)) return undefined;
  return `The signature does not verify with the first certificate in the token's own ${name}.`;
}

/**
 * A sentence on what is wrong with a signature or MAC whatever the key. `undefined` does not say that it is right: a
 * certificate that the token carries can prove it wrong, never right. `alg` `none` claims no signature, and is not judged.
 */
export function signatureDefect(signed: Jwt | Cose): string | undefined {
  const { signature } = signed;
  const isJws = "compact" in signed;
  if (isJws && /^none$/i.test(typeof signed.header.alg === "string" ? signed.header.alg : "")) return undefined;
  if (signature.length === 0) return "The signature is empty.";
  const algorithm = isJws ? algorithmNamed(signed.header.alg) : coseAlgorithm(signed);
  if (!algorithm) return zeroDefect(algorithm, signature);
  return (
    lengthDefect(algorithm, signature, !isJws) ??
    zeroDefect(algorithm, signature) ??
    certificateDefect(signed, algorithm)
  );
}
