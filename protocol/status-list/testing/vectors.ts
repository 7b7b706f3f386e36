// Vectors that owe nothing to the code under test. @owf/token-status-list packs, compresses and lays out each list and
// Status List Token; jose signs the JWTs, and node:crypto the CWTs. They are made anew for each run.
import { gzipSync, inflateSync } from "node:zlib";
import * as owf from "@owf/token-status-list";
import { SignJWT } from "jose";
import { ALGORITHMS, algorithm, coseMessage } from "../../testing/algorithms.ts";

const iat = Math.floor(Date.now() / 1000) - 60;
export const CLAIMS = {
  iss: "https://as.example.test",
  sub: "https://as.example.test/lists/1",
  iat,
  exp: iat + 86_400,
  ttl: 4321,
};

function listOf(bits, statuses) {
  const peer = new owf.StatusList([...statuses], bits);
  const json = owf.createHeaderAndPayload(peer, { ...CLAIMS }, {}).payload.status_list;
  // The package knows only zlib, so its bytes are compressed again for revision 00.
  const gzipped = gzipSync(inflateSync(peer.compressStatusListToBytes())).toString("base64url");
  const cbor = Buffer.from(owf.StatusListCbor.create({ statusList: peer }).encode());
  return { bits, size: statuses.length, statuses, peer, json, cbor, json00: { bits, lst: gzipped } };
}

/** At each width, a short list that has every status, and a long one that is nearly all VALID. */
export const LISTS = [1, 2, 4, 8].flatMap((bits) => [
  // The squares keep a byte from reading the same from either end.
  listOf(
    bits,
    Array.from({ length: 512 }, (_, at) => (at < 256 ? at : Math.floor(at ** 2 / 7)) % 2 ** bits),
  ),
  listOf(
    bits,
    Array.from({ length: 2 ** 16 }, (_, at) => (at % 4369 === 0 ? 2 ** bits - 1 : 0)),
  ),
]);

/** The package signs with these alone. */
export const PEER_ALGORITHMS = ALGORITHMS.filter(({ name }) => /^([EPRH]S\d+|EdDSA)$/.test(name));

export const jwksOf = ({ publicKey }) => ({ keys: [{ ...publicKey.export({ format: "jwk" }), kid: "k" }] });

/** `changes` replace claims after the package has made them. */
export function listJwt({ peer }, by, changes = {}) {
  const { header, payload } = owf.createHeaderAndPayload(peer, { ...CLAIMS }, { alg: by.name, kid: "k" });
  return new SignJWT({ ...payload, ...changes }).setProtectedHeader(header).sign(by.privateKey);
}

/** Unless it is given this, the package leaves external_aad out of a MAC_structure, against RFC 9052 section 6.3. */
export const externalAad = new Uint8Array();

/** The package leaves cryptography to its caller, so the keys that it is handed are never read. */
export const cryptographyOf = (by) => ({
  sign: async ({ toBeSigned }) => new Uint8Array(by.sign(toBeSigned)),
  authenticate: async ({ toBeAuthenticated }) => new Uint8Array(by.sign(toBeAuthenticated)),
  verify: async ({ toBeVerified, signature, toBeAuthenticated, tag }) =>
    by.verify(toBeVerified ?? toBeAuthenticated, signature ?? tag),
});

export async function listCwt({ peer }, by) {
  const cwt = new owf.StatusListCwt({
    payload: {
      issuer: CLAIMS.iss,
      subject: CLAIMS.sub,
      issuedAt: new Date(CLAIMS.iat * 1000),
      expirationTime: new Date(CLAIMS.exp * 1000),
      timeToLive: CLAIMS.ttl,
      statusList: peer,
    },
    // RFC 9052 section 3.1: alg and kid.
    protectedHeaders: new Map([[1, by.id]]),
    unprotectedHeaders: new Map([[4, new TextEncoder().encode("k")]]),
  });
  const options = { key: {}, signingKey: {}, algorithm: by.id, externalAad };
  return Buffer.from(await cwt[by.isMac ? "authenticateAndEncode" : "signAndEncode"](options, cryptographyOf(by)));
}

export const ES256 = algorithm("ES256");
export const REFERENCE = { idx: 5, uri: CLAIMS.sub };

/** The package makes only the reference. The claim around it is from section 6.3 of revision 20. */
export const REFERENCED_CWT = Buffer.from(
  coseMessage(ES256, new Map([[65535, { status_list: owf.StatusListInfo.create(REFERENCE).encodedStructure }]])),
);

const [, , twoBits] = LISTS;

/** Two defects of deployed issuers: the "u" of multibase before `lst`, and gzip in a token that has also expired. */
export const FLAWED = {
  list: twoBits,
  multibase: await listJwt(twoBits, ES256, { status_list: { ...twoBits.json, lst: `u${twoBits.json.lst}` } }),
  expiredGzip: await listJwt(twoBits, ES256, { status_list: twoBits.json00, iat: iat - 7200, exp: iat - 3600 }),
};
