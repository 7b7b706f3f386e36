import {
  createHash,
  createPrivateKey,
  createPublicKey,
  createSecretKey,
  generateKeyPair,
  type JsonWebKey,
  type KeyObject,
  sign,
  verify,
} from "node:crypto";
import { promisify } from "node:util";
import { FormatError, ifWellFormed } from "./errors.ts";
import { asList, isObject, isText, type JsonObject, textOf } from "./json.ts";
import { parseSavedJson } from "./saved-json.ts";

/** A private key, or a shared secret for a MAC. */
export interface SigningKey {
  alg: string;
  kid: string;
  key: KeyObject;
}

/** A public key, or a shared secret for a MAC. `alg` and `kid` are set only where its source states them. */
export interface VerificationKey {
  alg?: string;
  kid?: string;
  key: KeyObject;
}

const CURVE_ALGORITHMS: Record<string, string> = { prime256v1: "ES256", secp384r1: "ES384", secp521r1: "ES512" };

function usualAlgorithm(key: KeyObject): string {
  if (key.type === "secret") return "HS256";
  if (key.asymmetricKeyType === "rsa") return "RS256";
  if (key.asymmetricKeyType === "ed25519") return "EdDSA";
  const alg = CURVE_ALGORITHMS[key.asymmetricKeyDetails?.namedCurve ?? ""];
  if (!alg) throw new FormatError("the key's type is not supported; use RSA, P-256, P-384, P-521 or Ed25519");
  return alg;
}

function publicHalf(key: KeyObject): KeyObject {
  return key.type === "private" ? createPublicKey(key) : key;
}

/** RFC 7638. Node exports exactly the required members. */
export function thumbprint(key: KeyObject): string {
  const jwk = publicHalf(key).export({ format: "jwk" });
  return createHash("sha256")
    .update(JSON.stringify(jwk, Object.keys(jwk).sort()))
    .digest("base64url");
}

const CURVES: Record<string, string> = { ES256: "P-256", ES384: "P-384", ES512: "P-521" };

/** For an algorithm of ECDSA, EdDSA or RSA. */
export async function generateSigningKey(alg = "ES256"): Promise<SigningKey> {
  const generate = promisify(generateKeyPair);
  // Exported inside the job: on Node 20, exporting a key while its generating job is collected can deadlock.
  const publicKeyEncoding = { type: "spki", format: "der" } as const;
  const privateKeyEncoding = { type: "pkcs8", format: "der" } as const;
  const namedCurve = CURVES[alg];
  const { privateKey } = await (namedCurve
    ? generate("ec", { namedCurve, publicKeyEncoding, privateKeyEncoding })
    : alg.startsWith("Ed")
      ? generate("ed25519", { publicKeyEncoding, privateKeyEncoding })
      : generate("rsa", { modulusLength: 2048, publicKeyEncoding, privateKeyEncoding }));
  const key = createPrivateKey({ key: privateKey, format: "der", type: "pkcs8" });
  return { alg, kid: thumbprint(key), key };
}

export function secretKey(secret: string | Uint8Array, kid = "secret"): SigningKey {
  return { alg: "HS256", kid, key: createSecretKey(Buffer.from(secret)) };
}

const verificationKeys = new WeakMap<KeyObject, KeyObject>();

export function verificationKey({ alg, kid, key }: SigningKey): VerificationKey {
  // jose converts a KeyObject once and remembers it by identity, so the same half is handed out each time.
  const half = verificationKeys.get(key) ?? publicHalf(key);
  verificationKeys.set(key, half);
  return { alg, kid, key: half };
}

export function publicJwk(signer: SigningKey): JsonObject {
  return privateJwk({ ...signer, key: verificationKey(signer).key });
}

export function privateJwk({ alg, kid, key }: SigningKey): JsonObject {
  return { ...key.export({ format: "jwk" }), alg, kid, use: "sig" };
}

const JWK_MEMBERS = new Map([
  ["EC", ["crv", "x", "y"]],
  ["RSA", ["n", "e"]],
  ["OKP", ["crv", "x"]],
  ["oct", ["k"]],
]);

function faultOf(jwk: JsonObject): string {
  const members = JWK_MEMBERS.get(jwk.kty as string);
  if (!members)
    return `"kty" ${jwk.kty === undefined ? "is missing, and " : ""}must be exactly one of ${[...JWK_MEMBERS.keys()].join(", ")}`;
  const primes = jwk.kty === "RSA" && jwk.d !== undefined ? ["p", "q", "dp", "dq", "qi"] : [];
  const missing = [...members, ...primes].find((member) => !isText(jwk[member]));
  return missing ? `"${missing}" is missing` : `one of ${members.join(", ")} is damaged; export the key again`;
}

function importJwk(jwk: JsonObject): VerificationKey {
  let key: KeyObject;
  try {
    const source = { key: jwk as JsonWebKey, format: "jwk" } as const;
    if (jwk.kty === "oct") key = createSecretKey(jwk.k as string, "base64url");
    else key = jwk.d === undefined ? createPublicKey(source) : createPrivateKey(source);
  } catch {
    throw new FormatError(`not a usable JWK: ${faultOf(jwk)}`);
  }
  return { key, alg: isText(jwk.alg) ? jwk.alg : undefined, kid: isText(jwk.kid) ? jwk.kid : undefined };
}

/** The signature keys of a JWK or a JWK Set. RFC 7517 section 5: a set's unusable members are passed over. */
export function keysOfJwks(document: unknown): VerificationKey[] {
  if (!isObject(document)) throw new FormatError("not a JWK or a JWK Set");
  if (!Array.isArray(document.keys)) return [importJwk(document)];
  return document.keys.flatMap((jwk) => {
    try {
      return isObject(jwk) && jwk.use !== "enc" ? [importJwk(jwk)] : [];
    } catch {
      return [];
    }
  });
}

/** A member of a JWK Set that is passed over, though it may be meant for signatures. */
export interface UnusableKey {
  kid?: string;
  /** Completes a sentence: `the key "a" is not a usable JWK: ...`. */
  flaw: string;
}

export function unusableKeys(document: unknown): UnusableKey[] {
  return asList(isObject(document) ? document.keys : []).flatMap((jwk, at) => {
    if (!isObject(jwk) || ifWellFormed(() => importJwk(jwk))) return [];
    const kid = textOf(jwk.kid);
    return [
      {
        kid,
        flaw: `${kid ? `the key ${JSON.stringify(kid)}` : `key ${at + 1} of the set`} is not a usable JWK: ${faultOf(jwk)}`,
      },
    ];
  });
}

/** The same, of the text that `parseVerificationKeys` has read. */
export function parseUnusableKeys(text: string): UnusableKey[] {
  return unusableKeys(ifWellFormed(() => parseSavedJson(text).value));
}

/** The flaw of a key that a token with this `kid` may have been signed with. */
export function flawOfKey(unusable: readonly UnusableKey[], kid: unknown): string | undefined {
  return unusable.find((key) => kid === undefined || key.kid === undefined || key.kid === kid)?.flaw;
}

/** The PEM blocks in a text, laid out as OpenSSL wants them however they were indented, wrapped or escaped. */
export function pemBlocks(text: string): { label: string; pem: string }[] {
  return [...text.matchAll(/-----BEGIN ([A-Z0-9 ]{1,40})-----([^-]*)-----END \1-----/g)].map(
    ([, label = "", body = ""]) => {
      const lines = body.replace(/\\[rn]|\s/g, "").match(/.{1,64}/g) ?? [];
      return { label, pem: `-----BEGIN ${label}-----\n${lines.join("\n")}\n-----END ${label}-----\n` };
    },
  );
}

function keysOfText(text: string): VerificationKey[] {
  if (/ENCRYPTED(?: PRIVATE KEY|\s)/.test(text)) {
    throw new FormatError("the key is encrypted; decrypt it first, with `openssl pkey -in FILE`");
  }
  if (!text.includes("-----BEGIN")) {
    if (!text.includes("{")) throw new FormatError("not a key; give a JWK, a JWK Set or PEM");
    const document = parseSavedJson(text).value;
    const keys = keysOfJwks(document);
    const [first] = keys.length === 0 ? unusableKeys(document) : [];
    if (first) throw new FormatError(first.flaw);
    return keys;
  }
  return pemBlocks(text)
    .filter(({ label }) => !label.endsWith("PARAMETERS"))
    .map(({ label, pem }) => {
      try {
        return { key: label.includes("PRIVATE") ? createPrivateKey(pem) : createPublicKey(pem) };
      } catch {
        throw new FormatError(`the PEM block "${label}" is damaged or of an unknown kind; give PKCS #8 or SPKI`);
      }
    });
}

/** Keys to verify with, from the text of a JWK, a JWK Set or PEM. Of a private key, the public half is taken. */
export function parseVerificationKeys(text: string): VerificationKey[] {
  const keys = keysOfText(text).map((entry) => ({ ...entry, key: publicHalf(entry.key) }));
  if (keys.length === 0) throw new FormatError("it holds no signature key; give a JWK, a JWK Set or PEM");
  return keys;
}

/** The one private key in the text of a JWK, a JWK Set or PEM. */
export function parseSigningKey(text: string): SigningKey {
  const [found, ...more] = keysOfText(text).filter(({ key }) => key.type === "private");
  if (!found) throw new FormatError('it holds no private key; give a JWK with "d", or a PRIVATE KEY in PEM');
  if (more.length > 0)
    throw new FormatError(`it holds ${more.length + 1} private keys; keep only the one to sign with`);
  const usual = usualAlgorithm(found.key);
  const alg = found.alg ?? usual;
  const fits = usual === "RS256" ? /^[RP]S(256|384|512)$/.test(alg) : alg.replace("Ed25519", "EdDSA") === usual;
  if (!fits) throw new FormatError(`"alg" is ${alg}, which this key cannot sign with; use ${usual}`);
  if ((found.key.asymmetricKeyDetails?.modulusLength ?? 2048) < 2048) {
    throw new FormatError("the RSA key is shorter than 2048 bits; make a longer one");
  }
  // Node takes an EC key's public half on trust, and the mismatch would surface at the first signature.
  const sample = Buffer.alloc(1);
  if (usual.startsWith("ES") && !verify("sha256", sample, found.key, sign("sha256", sample, found.key))) {
    throw new FormatError('the key is damaged: "d" does not belong to "x" and "y"');
  }
  return { alg, kid: found.kid ?? thumbprint(found.key), key: found.key };
}
