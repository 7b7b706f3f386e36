// The numbers that CBOR, COSE and CWT code keeps to itself, pinned through what it writes and reads.
import { decode, encode, Tagged } from "cborg";
import { expect, test } from "vitest";
import { decodeCose, isCoseSignedBy } from "./cose.ts";
import { algorithmWithId } from "./cose-algorithms.ts";
import { decodeCwt, signCwt } from "./cwt.ts";
import { whyUnverifiable } from "./key-choice.ts";
import { signatureDefect } from "./signature-defect.ts";
import { decodeToken, isMdoc, validityOf } from "./status-list/token.ts";
import { ALGORITHMS, algorithm, coseMessage, toBeSigned } from "./testing/algorithms.ts";

const es256 = algorithm("ES256");
const signer = ({ name, privateKey }) => ({ alg: name, kid: "k", key: privateKey });
const range = (from, to) => Array.from({ length: to - from + 1 }, (_, at) => from + at);
const mapOf = (bytes) => decode(bytes, { useMaps: true });

/** The four parts of a message, after its tag of one byte. */
const partsOf = (message) => mapOf(message.subarray(1));

test.each(ALGORITHMS)("$name is $id in COSE, read and written", (by) => {
  const theirs = decodeCwt(coseMessage(by, new Map()));
  expect(theirs.header).toEqual({ alg: by.name });
  expect(isCoseSignedBy(theirs.cose, [{ key: by.publicKey }])).toBe(true);
  expect(signatureDefect(theirs.cose)).toBeUndefined();

  const ours = signCwt({}, signer(by));
  const [protectedBytes, , payload, signature] = partsOf(ours);
  expect(mapOf(protectedBytes)).toEqual(new Map([[1, by.id]]));
  expect(by.verify(toBeSigned(by, protectedBytes, payload), signature)).toBe(true);
});

test.each(ALGORITHMS.filter(({ name }) => !/^[RP]S/.test(name)))("$name has one length, or two for EdDSA", (by) => {
  const fits = (length) =>
    !signatureDefect({ compact: "..", header: { alg: by.name }, signature: Buffer.alloc(length, 1) });
  const curves = by.name === "EdDSA" ? [algorithm("Ed25519"), algorithm("Ed448")] : [by];
  expect(range(1, 140).filter(fits)).toEqual(curves.map(({ sign }) => sign(Buffer.alloc(1)).length));
});

// RFC 9053 section 2.1: two coordinates of 256, 320, 384, 512 or 521 bits.
test.each(["ES256", "ES384", "ES512"])("in COSE, %s goes with any NIST or Brainpool curve", (name) => {
  const cose = decodeCose(coseMessage(algorithm(name), new Map()));
  const fits = (length) => !signatureDefect({ ...cose, signature: Buffer.alloc(length, 1) });
  expect(range(1, 140).filter(fits)).toEqual([256, 320, 384, 512, 521].map((bits) => 2 * Math.ceil(bits / 8)));
});

test("no other number is an algorithm", () => {
  expect(new Set(range(-65536, 65535).filter(algorithmWithId))).toEqual(new Set(ALGORITHMS.map(({ id }) => id)));
});

// RFC 8392 section 4, and Token Status List 20, sections 5.2 and 6.3.
const CLAIMS = {
  iss: 1,
  sub: 2,
  aud: 3,
  exp: 4,
  nbf: 5,
  iat: 6,
  cti: 7,
  status_list: 65533,
  ttl: 65534,
  status: 65535,
};
// RFC 9052 section 3.1, RFC 9596 section 2 and RFC 9360 section 2.
const HEADER = { alg: 1, crit: 2, cty: 3, kid: 4, typ: 16, x5c: 33 };

const labels = [...range(-300, 300), ...range(65500, 65600)];
const ownValues = (keys) => keys.map((key) => [key, key]);
const namedOnly = (members) => Object.fromEntries(Object.entries(members).filter(([name]) => !/^-?\d+$/.test(name)));

test("claims are read and written under their labels, and no other label has a name", () => {
  expect(namedOnly(decodeCwt(coseMessage(es256, new Map(ownValues(labels)))).claims)).toEqual(CLAIMS);
  const [, , payload] = partsOf(signCwt(CLAIMS, signer(es256)));
  expect(mapOf(payload)).toEqual(new Map(ownValues(Object.values(CLAIMS))));
});

test("so are header parameters", () => {
  expect(namedOnly(decodeCwt(coseMessage(es256, new Map(), ownValues(labels))).header)).toEqual(HEADER);
  const [protectedBytes, unprotected] = partsOf(signCwt({}, signer(es256), HEADER));
  expect(mapOf(protectedBytes)).toEqual(new Map(ownValues(Object.values(HEADER))));
  expect(unprotected).toEqual(new Map([[HEADER.kid, new TextEncoder().encode("k")]]));
});

test("crit may name those parameters, and no other", () => {
  const isKnown = (label) => !whyUnverifiable({ alg: "ES256", crit: [label] }, [], true);
  expect(labels.filter(isKnown)).toEqual(Object.values(HEADER));
});

test("a certificate is looked for under x5chain alone", () => {
  const isChain = (label) => signatureDefect(decodeCose(coseMessage(es256, new Map(), [[label, "no certificate"]])));
  expect(range(2, 40).filter(isChain)).toEqual([HEADER.x5c]);
});

// ISO 18013-5 sections 8.3.2.1.2.2 and 9.1.2.4, with the tags of RFC 8949 sections 3.4.1 and 3.4.5.1.
test("an mdoc is read under the names of its standard", () => {
  const date = (seconds) => new Tagged(0, new Date(seconds * 1000).toISOString());
  const validityInfo = { validFrom: date(1000), validUntil: date(2000) };
  const object = { docType: "test.example.a", valueDigests: {}, validityInfo, status: "s" };
  for (const content of [new Tagged(24, encode(object)), object]) {
    const issuerAuth = partsOf(coseMessage(es256, content));
    const token = decodeToken(encode({ version: "1.0", documents: [{ issuerSigned: { issuerAuth } }], status: 0 }));
    expect([isMdoc(token), token.claims.status, validityOf(token)]).toEqual([true, "s", { nbf: 1000, exp: 2000 }]);
  }
});
