// Nothing here comes from the code under test: the values are the specs', and the work is node:crypto's and cborg's.
import {
  constants,
  createHmac,
  createPrivateKey,
  createPublicKey,
  createSecretKey,
  generateKeyPairSync,
  randomBytes,
  sign,
  verify,
} from "node:crypto";
import { encode, Tagged } from "cborg";

function pair(type, options = {}) {
  // Exported inside the job: on Node 20, exporting a key while its generating job is collected can deadlock.
  const { privateKey, publicKey } = generateKeyPairSync(type, {
    ...options,
    publicKeyEncoding: { type: "spki", format: "pem" },
    privateKeyEncoding: { type: "pkcs8", format: "pem" },
  });
  return { privateKey: createPrivateKey(privateKey), publicKey: createPublicKey(publicKey) };
}

const [p256, p384, p521, secp256k1] = ["P-256", "P-384", "P-521", "secp256k1"].map((namedCurve) =>
  pair("ec", { namedCurve }),
);
const [ed25519, ed448, rsa] = [pair("ed25519"), pair("ed448"), pair("rsa", { modulusLength: 2048 })];
const secret = createSecretKey(randomBytes(64));

function signature(name, id, hash, keys, options = { dsaEncoding: "ieee-p1363" }) {
  return {
    name,
    id,
    isMac: false,
    ...keys,
    sign: (data) => sign(hash, data, { key: keys.privateKey, ...options }),
    verify: (data, given) => verify(hash, data, { key: keys.publicKey, ...options }, given),
  };
}

function mac(name, id, hash, bits) {
  const tagOf = (data) =>
    createHmac(hash, secret)
      .update(data)
      .digest()
      .subarray(0, bits / 8);
  const keys = { privateKey: secret, publicKey: secret };
  return { name, id, isMac: true, ...keys, sign: tagOf, verify: (data, given) => tagOf(data).equals(given) };
}

const pss = (saltLength) => ({ padding: constants.RSA_PKCS1_PSS_PADDING, saltLength });

/** From IANA's COSE Algorithms registry, each under its JOSE name where it has one. */
export const ALGORITHMS = [
  // RFC 9053 sections 2.1 and 2.2.
  signature("ES256", -7, "sha256", p256),
  signature("ES384", -35, "sha384", p384),
  signature("ES512", -36, "sha512", p521),
  signature("EdDSA", -8, null, ed25519),
  // RFC 9053 section 3.1, with the names of RFC 7518 section 3.2.
  mac("HMAC 256/64", 4, "sha256", 64),
  mac("HS256", 5, "sha256", 256),
  mac("HS384", 6, "sha384", 384),
  mac("HS512", 7, "sha512", 512),
  // RFC 8230 section 2.
  signature("PS256", -37, "sha256", rsa, pss(32)),
  signature("PS384", -38, "sha384", rsa, pss(48)),
  signature("PS512", -39, "sha512", rsa, pss(64)),
  // RFC 8812 sections 2 and 3.2.
  signature("RS256", -257, "sha256", rsa),
  signature("RS384", -258, "sha384", rsa),
  signature("RS512", -259, "sha512", rsa),
  signature("ES256K", -47, "sha256", secp256k1),
  // RFC 9864 sections 2.1 and 2.2.
  signature("ESP256", -9, "sha256", p256),
  signature("ESP384", -51, "sha384", p384),
  signature("ESP512", -52, "sha512", p521),
  signature("Ed25519", -19, null, ed25519),
  signature("Ed448", -53, null, ed448),
];

export const algorithm = (name) => ALGORITHMS.find((known) => known.name === name);

/** RFC 9052 sections 4.4 and 6.3. */
export const toBeSigned = ({ isMac }, protectedBytes, payload) =>
  encode([isMac ? "MAC0" : "Signature1", protectedBytes, new Uint8Array(), payload]);

/** A tagged COSE_Sign1 or COSE_Mac0: RFC 9052 sections 2, 4.2 and 6.2. Header parameters are pairs of label and value. */
export function coseMessage(by, content, header = []) {
  const [protectedBytes, payload] = [encode(new Map([[1, by.id], ...header])), encode(content)];
  const signed = by.sign(toBeSigned(by, protectedBytes, payload));
  return encode(new Tagged(by.isMac ? 17 : 18, [protectedBytes, new Map(), payload, signed]));
}
