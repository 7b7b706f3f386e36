import "reflect-metadata";
import { KeyObject, X509Certificate } from "node:crypto";
import * as x509 from "@peculiar/x509";
import { expect, test } from "vitest";
import { loopbackIdentity, mockCa } from "../../../mocks/net/mock-ca.ts";
import { at, resultOfCheck } from "../testing/sample-suite.ts";
import { rawServer, sendJson } from "../testing/servers.ts";

const SPIFFE = "spiffe://example.test/service";

async function messageAt(tls, http) {
  const { origin } = await rawServer((response) => sendJson(response, {}), tls);
  const result = await resultOfCheck(at(origin, http), async ({ http }) => (await http.get(origin)).summary).catch(
    (error) => error,
  );
  return result.message;
}

async function issued(subject, by, extension) {
  const signingAlgorithm = { name: "ECDSA", namedCurve: "P-256", hash: "SHA-256" };
  const { publicKey, privateKey } = await crypto.subtle.generateKey(signingAlgorithm, true, ["sign", "verify"]);
  const signer = { issuer: by?.subject ?? subject, signingKey: by?.privateKey ?? privateKey, signingAlgorithm };
  const cert = await x509.X509CertificateGenerator.create({ subject, publicKey, ...signer, extensions: [extension] });
  return { subject, privateKey, cert: cert.toString("pem") };
}

test("an intermediate CA is enough to trust a server, and trusts no other", async () => {
  const isCa = new x509.BasicConstraintsExtension(true);
  const root = await issued("CN=root", undefined, isCa);
  const [middle, sibling] = [await issued("CN=middle", root, isCa), await issued("CN=sibling", root, isCa)];
  const leaf = await issued(
    "CN=leaf",
    middle,
    new x509.SubjectAlternativeNameExtension([{ type: "ip", value: "127.0.0.1" }]),
  );
  const tls = { cert: leaf.cert, key: KeyObject.from(leaf.privateKey).export({ format: "pem", type: "pkcs8" }) };
  expect(await messageAt(tls, { ca: middle.cert })).toBe("200");
  expect(await messageAt(tls, { ca: sibling.cert })).toContain("TLS error");
});

test.each([
  [SPIFFE, SPIFFE, "200"],
  ["service.example.test", "service.example.test", "200"],
  [SPIFFE, undefined, "http.serverIdentity"],
  [`${SPIFFE}-2`, SPIFFE, "http.serverIdentity"],
])("a certificate for %s, where %s is expected", async (name, serverIdentity, message) => {
  const ca = await mockCa();
  expect(await messageAt(await ca.issue(name), { ca: ca.cert, serverIdentity })).toContain(message);
});

test("the mocks' certificates are for TLS servers and clients", async () => {
  expect(new X509Certificate((await loopbackIdentity()).cert).keyUsage).toEqual([
    "1.3.6.1.5.5.7.3.1",
    "1.3.6.1.5.5.7.3.2",
  ]);
});
