import "reflect-metadata";
import { KeyObject } from "node:crypto";
import * as x509 from "@peculiar/x509";
import fc from "fast-check";
import { expect, test } from "vitest";
import { ifWellFormed } from "./errors.ts";
import { damaged, seeded } from "./status-list/testing/lists.ts";
import { chainedKey, parseAnchors } from "./x5c.ts";

const algorithm = { name: "ECDSA", namedCurve: "P-256", hash: "SHA-256" };

async function issue(
  name: string,
  ca: boolean,
  by?: { name: string; keys: CryptoKeyPair },
  { pathLength, usages, more = [] } = {},
) {
  const keys = await crypto.subtle.generateKey(algorithm, true, ["sign", "verify"]);
  const certificate = await x509.X509CertificateGenerator.create({
    subject: `CN=${name}`,
    issuer: `CN=${by?.name ?? name}`,
    publicKey: keys.publicKey,
    signingKey: (by?.keys ?? keys).privateKey,
    signingAlgorithm: algorithm,
    notBefore: new Date(1_000_000),
    notAfter: new Date(2_000_000),
    extensions: [
      new x509.BasicConstraintsExtension(ca, pathLength),
      ...(usages ? [new x509.KeyUsagesExtension(usages)] : []),
      ...more,
    ],
  });
  return { name, keys, base64: certificate.toString("base64"), anchors: parseAnchors(certificate.toString("pem")) };
}

const root = await issue("root", true);
const middle = await issue("middle", true, root);
const leaf = await issue("leaf", false, middle);
const der = Buffer.from(leaf.base64, "base64");

test("a chain to an anchor gives the first certificate's key, in JOSE and in COSE", () => {
  const key = KeyObject.from(leaf.keys.publicKey);
  expect(chainedKey([leaf.base64, middle.base64], root.anchors, 1500).key.equals(key)).toBe(true);
  expect(chainedKey(der, middle.anchors, 1500).key.equals(key)).toBe(true);
  expect(chainedKey([der], leaf.anchors, 1500).key.equals(key)).toBe(true);
});

test("a root that the chain brings along is not trusted, even under the anchor's name", async () => {
  const impostor = await issue("root", true);
  const forged = await issue("leaf", false, impostor);
  expect(() => chainedKey([forged.base64, impostor.base64], root.anchors, 1500)).toThrow("trust anchor");
});

test("a certificate that is no CA cannot issue", async () => {
  const below = await issue("below", false, leaf);
  expect(() => chainedKey([below.base64, leaf.base64, middle.base64], root.anchors, 1500)).toThrow(
    "not issued by a CA",
  );
});

test("a trusted certificate behind an unrelated one does not vouch for it", async () => {
  const stranger = await issue("stranger", false);
  expect(() => chainedKey([stranger.base64, middle.base64], root.anchors, 1500)).toThrow("not issued by a CA");
});

test("a CA's path length limits the CAs below it, apart from its own next key", async () => {
  const chainThrough = async (name, pathLength) => {
    const upper = await issue("upper", true, root, { pathLength });
    const lower = await issue(name, true, upper);
    const chain = [await issue("leaf", false, lower), lower, upper].map(({ base64 }) => base64);
    return chainedKey(chain, root.anchors, 1500).key.type;
  };
  await expect(chainThrough("lower", 0)).rejects.toThrow("allows 0 CAs below it, and x5c has 1");
  expect([await chainThrough("lower", 1), await chainThrough("upper", 0)]).toEqual(["public", "public"]);
});

test("a key usage must allow signing, unless the certificate is itself an anchor", async () => {
  const { digitalSignature, nonRepudiation, keyAgreement } = x509.KeyUsageFlags;
  const [signing, committing, agreeing] = await Promise.all(
    [digitalSignature, nonRepudiation, keyAgreement].map((usages) => issue("leaf", false, root, { usages })),
  );
  const keyOf = ({ base64 }, { anchors }) => chainedKey([base64], anchors, 1500).key.type;
  expect(() => keyOf(agreeing, root)).toThrow("key usage");
  expect([keyOf(signing, root), keyOf(committing, root), keyOf(agreeing, agreeing)]).toEqual(Array(3).fill("public"));
});

test("a CA that may not sign certificates cannot issue", async () => {
  const limited = await issue("limited", true, root, { usages: x509.KeyUsageFlags.digitalSignature });
  const below = await issue("leaf", false, limited);
  expect(() => chainedKey([below.base64, limited.base64], root.anchors, 1500)).toThrow("not issued by a CA");
});

test("a certificate in base64url is refused", () => {
  const written = leaf.base64.replaceAll("+", "-").replaceAll("/", "_");
  expect(() => chainedKey([written], middle.anchors, 1500)).toThrow("base64url");
});

test("an extension that nobody knows is refused only if it is critical", async () => {
  const keyWith = async (critical) => {
    const more = [new x509.Extension("1.3.6.1.4.1.32473.1", critical, Uint8Array.of(5, 0))];
    return chainedKey([(await issue("leaf", false, root, { more })).base64], root.anchors, 1500).key.type;
  };
  await expect(keyWith(true)).rejects.toThrow("critical extension 1.3.6.1.4.1.32473.1");
  expect(await keyWith(false)).toBe("public");
});

// RFC 5280 section 4.2.1, each with a short value in DER.
test.each([
  ["authorityKeyIdentifier", "2.5.29.35", "3000", true],
  ["subjectKeyIdentifier", "2.5.29.14", "040101", true],
  ["keyUsage", "2.5.29.15", "03020780", true],
  ["certificatePolicies", "2.5.29.32", "3000", true],
  ["policyMappings", "2.5.29.33", "3000", true],
  ["subjectAltName", "2.5.29.17", "3003820161", true],
  ["issuerAltName", "2.5.29.18", "3003820161", true],
  ["subjectDirectoryAttributes", "2.5.29.9", "3000", false],
  ["basicConstraints", "2.5.29.19", "3000", true],
  ["nameConstraints", "2.5.29.30", "3000", true],
  ["policyConstraints", "2.5.29.36", "3003800100", true],
  ["extKeyUsage", "2.5.29.37", "3000", true],
  ["cRLDistributionPoints", "2.5.29.31", "3000", true],
  ["inhibitAnyPolicy", "2.5.29.54", "020100", true],
  ["freshestCRL", "2.5.29.46", "3000", false],
])("a critical %s is told by its OID, %s", async (_, oid, value, isKnown) => {
  const { base64 } = await issue("leaf", false, root, {
    more: [new x509.Extension(oid, true, Buffer.from(value, "hex"))],
  });
  // Without an anchor, a certificate whose extensions pass is refused for that alone.
  expect(() => chainedKey([base64], [], 1500)).toThrow(isKnown ? "trust anchor" : `critical extension ${oid}`);
});

test.each([500, 2500])("a certificate is refused at the time %i, outside its dates", (now) => {
  expect(() => chainedKey([leaf.base64], middle.anchors, now)).toThrow("valid only from");
});

test("any chain gives a key or a FormatError", () => {
  const chains = fc.oneof(fc.anything(), damaged(der));
  fc.assert(
    fc.property(chains, (x5c) => void ifWellFormed(() => chainedKey(x5c, middle.anchors, 1500))),
    { ...seeded, numRuns: 400 },
  );
});
