import "reflect-metadata";
import { createPublicKey, KeyObject, randomBytes } from "node:crypto";
import { isIP } from "node:net";
import * as x509 from "@peculiar/x509";
import type { TlsIdentity } from "./handler.ts";

const ALGORITHM = { name: "ECDSA", namedCurve: "P-256", hash: "SHA-256" };
const DAY = 86_400_000;

export interface CertificateAuthority {
  /** The root certificate, in PEM. */
  cert: string;
  /** A certificate for servers and clients alike. Each name is a host, an IP address or a URI, such as a SPIFFE id. */
  issue(...names: string[]): Promise<TlsIdentity>;
  /** A certificate for a key that signs tokens, as an entry of `x5c`. `purposes` are OIDs of extended key usage. */
  certify(key: KeyObject, purposes?: string[]): Promise<string>;
}

function newKeys(): Promise<CryptoKeyPair> {
  return crypto.subtle.generateKey(ALGORITHM, true, ["sign", "verify"]);
}

function validity(): { serialNumber: string; notBefore: Date; notAfter: Date } {
  return {
    serialNumber: `01${randomBytes(15).toString("hex")}`,
    notBefore: new Date(Date.now() - DAY),
    notAfter: new Date(Date.now() + 90 * DAY),
  };
}

function alternativeName(value: string): x509.JsonGeneralName {
  if (isIP(value)) return { type: "ip", value };
  return { type: value.includes("://") ? "url" : "dns", value };
}

/** A CA whose private key never leaves this process. */
export async function createCertificateAuthority(): Promise<CertificateAuthority> {
  const keys = await newKeys();
  const name = `CN=oauth-conformance test CA ${randomBytes(4).toString("hex")}`;
  // Strict verifiers, such as Python's, demand the key identifiers.
  const keyId = await x509.SubjectKeyIdentifierExtension.create(keys.publicKey);
  const root = await x509.X509CertificateGenerator.createSelfSigned({
    ...validity(),
    name,
    keys,
    signingAlgorithm: ALGORITHM,
    extensions: [
      new x509.BasicConstraintsExtension(true, 0, true),
      new x509.KeyUsagesExtension(x509.KeyUsageFlags.keyCertSign, true),
      keyId,
    ],
  });

  const sign = async (names: string[]): Promise<TlsIdentity> => {
    const { publicKey, privateKey } = await newKeys();
    const certificate = await x509.X509CertificateGenerator.create({
      ...validity(),
      subject: "CN=oauth-conformance mock",
      issuer: name,
      publicKey,
      signingKey: keys.privateKey,
      signingAlgorithm: ALGORITHM,
      extensions: [
        new x509.KeyUsagesExtension(x509.KeyUsageFlags.digitalSignature, true),
        new x509.ExtendedKeyUsageExtension([x509.ExtendedKeyUsage.serverAuth, x509.ExtendedKeyUsage.clientAuth]),
        new x509.SubjectAlternativeNameExtension(names.map(alternativeName)),
        new x509.AuthorityKeyIdentifierExtension(keyId.keyId),
      ],
    });
    const key = KeyObject.from(privateKey).export({ format: "pem", type: "pkcs8" });
    return { cert: `${certificate.toString("pem")}\n`, key: String(key) };
  };
  const certify: CertificateAuthority["certify"] = async (key, purposes = []) => {
    const certificate = await x509.X509CertificateGenerator.create({
      ...validity(),
      subject: "CN=oauth-conformance mock signer",
      issuer: name,
      publicKey: new x509.PublicKey(createPublicKey(key).export({ format: "der", type: "spki" })),
      signingKey: keys.privateKey,
      signingAlgorithm: ALGORITHM,
      extensions: [
        new x509.KeyUsagesExtension(x509.KeyUsageFlags.digitalSignature, true),
        new x509.AuthorityKeyIdentifierExtension(keyId.keyId),
        ...(purposes[0] ? [new x509.ExtendedKeyUsageExtension(purposes)] : []),
      ],
    });
    return certificate.toString("base64");
  };
  const issued = new Map<string, Promise<TlsIdentity>>();
  return {
    cert: `${root.toString("pem")}\n`,
    certify,
    issue(...names) {
      const identity = issued.get(names.join(" ")) ?? sign(names);
      issued.set(names.join(" "), identity);
      return identity;
    },
  };
}

/** For a P-256 key, as an entry of `x5c`. */
export async function selfSigned(key: KeyObject): Promise<string> {
  const [privateKey, publicKey] = await Promise.all([
    crypto.subtle.importKey("jwk", key.export({ format: "jwk" }), ALGORITHM, false, ["sign"]),
    crypto.subtle.importKey("jwk", createPublicKey(key).export({ format: "jwk" }), ALGORITHM, true, ["verify"]),
  ]);
  const options = { name: "CN=oauth-conformance mock signer", keys: { privateKey, publicKey } };
  const certificate = await x509.X509CertificateGenerator.createSelfSigned({
    ...validity(),
    ...options,
    signingAlgorithm: ALGORITHM,
  });
  return certificate.toString("base64");
}
