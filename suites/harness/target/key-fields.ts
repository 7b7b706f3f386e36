import { KeyObject, X509Certificate } from "node:crypto";
import { existsSync } from "node:fs";
import { resolve } from "node:path";
import type { TlsIdentity } from "../../../mocks/net/handler.ts";
import { FormatError } from "../../../protocol/errors.ts";
import { isObject, type JsonObject } from "../../../protocol/json.ts";
import {
  parseSigningKey,
  parseUnusableKeys,
  parseVerificationKeys,
  pemBlocks,
  type SigningKey,
  type UnusableKey,
  type VerificationKey,
} from "../../../protocol/keys.ts";
import { expanded, type Field, readUrl, trimmed } from "./fields.ts";
import type { Place } from "./place.ts";
import { readUserBytes, readUserFile } from "./user-file.ts";

/** Keys to verify with: at hand, or at a URL. */
export type KeySource = KeySet | { url: string };

export interface KeySet {
  keys: VerificationKey[];
  unusable?: UnusableKey[];
}

export function parseKeySet(text: string): KeySet {
  return { keys: parseVerificationKeys(text), unusable: parseUnusableKeys(text) };
}

/** No path is this long or holds these; and a key that was taken for a path would be shown in the error. */
function isInline(value: string): boolean {
  return /-----BEGIN|^\{|\n|^[\w+/=-]{100,}$/.test(value) && !/^(\/[\w-]{1,60}){3,}$/.test(value);
}

function tidyMaterial(value: unknown, place: Place): unknown {
  if (value instanceof KeyObject) return value.export({ format: "jwk" });
  const tidied = trimmed(value, place);
  return isObject(tidied) ? expanded(tidied, place) : tidied;
}

/** Paths start at the target file. One that is not there is shown only if it cannot be a secret put in by mistake. */
function pathOf(value: string, place: Place): string {
  const path = resolve(place.reading.folder, value);
  if (existsSync(path) || /\.[a-z]{2,5}$/i.test(value)) return path;
  throw new FormatError("it is neither the path of a file nor a JWK or PEM; check the path, which starts at this file");
}

function readMaterial<T>(value: string | JsonObject, place: Place, what: string, parse: (text: string) => T): T {
  if (typeof value === "string" && !isInline(value)) {
    return readUserFile(pathOf(value, place), what, parse);
  }
  place.hide();
  return parse(typeof value === "string" ? value : JSON.stringify(value));
}

function learnKey({ key }: VerificationKey, place: Place): void {
  const { d, p, q, k } = key.type === "public" ? ({} as JsonWebKey) : key.export({ format: "jwk" });
  place.reading.secrets.push(...[d, p, q, k].flatMap((member) => member ?? []));
  if (key.type === "private")
    place.reading.secrets.push(key.export({ format: "der", type: "pkcs8" }).toString("base64"));
}

export function signingKey(description: string): Field<SigningKey> {
  return {
    schema: {
      description: `${description} A private JWK or PEM: its path, or the key itself.`,
      type: ["string", "object"],
      writeOnly: true,
    },
    tidy: tidyMaterial,
    read(value: string | JsonObject, place) {
      const key = readMaterial(value, place, "the key", parseSigningKey);
      learnKey(key, place);
      return key;
    },
  };
}

export function keySource(description: string): Field<KeySource> {
  return {
    schema: {
      description: `${description} The URL of a JWK Set, or a JWK, JWK Set or PEM: its path, or the keys themselves.`,
      type: ["string", "object"],
    },
    tidy: tidyMaterial,
    read(value: string | JsonObject, place) {
      if (typeof value === "string" && /^https?:/i.test(value)) return { url: readUrl(value, place) };
      const set = readMaterial(value, place, "the keys", parseKeySet);
      for (const key of set.keys) learnKey(key, place);
      return set;
    },
  };
}

function parseCertificates(text: string): string {
  const blocks = pemBlocks(text).filter(({ label }) => label.endsWith("CERTIFICATE"));
  if (blocks.length === 0) throw new FormatError("it holds no certificate; give one in PEM (BEGIN CERTIFICATE)");
  try {
    return blocks.map(({ pem }) => new X509Certificate(pem).toString()).join("");
  } catch {
    throw new FormatError("a certificate in it is damaged; export it again, in PEM");
  }
}

/** PEM, or the DER that Windows exports. */
export function readCertificateFile(path: string, what: string): string {
  const bytes = readUserBytes(path, what);
  try {
    if (bytes[0] === 0x30) return new X509Certificate(bytes).toString();
  } catch {
    // Then it is text that starts with "0".
  }
  return readUserFile(path, what, parseCertificates);
}

/** One or more certificates, as PEM. */
export function certificates(description: string): Field<string> {
  return {
    schema: { description: `${description} PEM: its path, or the text itself.`, type: "string" },
    tidy: trimmed,
    read(value: string, place) {
      if (!isInline(value)) return readCertificateFile(pathOf(value, place), "the certificate");
      place.hide();
      return parseCertificates(value);
    },
  };
}

/** For `refined`. */
export function requireKeyOfCertificate({ cert, key }: { cert?: string; key?: SigningKey }): void {
  if (cert === undefined) return;
  if (!key) throw new FormatError('"cert" is set without "key"; add the certificate\'s private key');

  if (!new X509Certificate(cert).checkPrivateKey(key.key)) {
    throw new FormatError('"key" is not the private key of the first certificate in "cert"; give the pair');
  }
}

export function tlsIdentityOf({ cert, key }: { cert?: string; key?: SigningKey } = {}): TlsIdentity | undefined {
  return cert && key ? { cert, key: String(key.key.export({ format: "pem", type: "pkcs8" })) } : undefined;
}
