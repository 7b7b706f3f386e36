import { X509Certificate } from "node:crypto";
import { createRequire } from "node:module";
import { FormatError, LimitError } from "./errors.ts";
import { pemBlocks, type VerificationKey } from "./keys.ts";

export const MAX_CHAIN_LENGTH = 10;

/** RFC 5280 section 4.2.1.12. */
export const ANY_PURPOSE = "2.5.29.37.0";

function certificate(source: string | Uint8Array, name: string): X509Certificate {
  try {
    const parsed = new X509Certificate(source);
    // The key is parsed on first use, and may be the damaged part.
    parsed.publicKey;
    return parsed;
  } catch {
    throw new FormatError(`${name} is not an X.509 certificate`);
  }
}

/** Trust anchors, from the text of a PEM file. */
export function parseAnchors(text: string): X509Certificate[] {
  const blocks = pemBlocks(text).filter(({ label }) => label === "CERTIFICATE");
  if (blocks.length === 0) throw new FormatError("it holds no certificate; give one or more in PEM");
  return blocks.map(({ pem }, at) => certificate(pem, `block ${at + 1}`));
}

/** JOSE's `x5c` is an array of base64 strings. COSE's `x5chain` (RFC 9360) is one byte string or an array of them. */
export function parseChain(x5c: unknown): X509Certificate[] {
  const entries: unknown = x5c instanceof Uint8Array ? [x5c] : x5c;
  if (!Array.isArray(entries) || entries.length === 0) throw new FormatError("x5c is not an array of certificates");
  if (entries.length > MAX_CHAIN_LENGTH) {
    throw new LimitError(`x5c is past the limit of ${MAX_CHAIN_LENGTH} certificates`);
  }
  return entries.map((entry: unknown, at) => {
    // RFC 7515 section 4.1.6. Node would read either alphabet.
    if (typeof entry === "string" && /[_-]/.test(entry))
      throw new FormatError(`entry ${at + 1} of x5c is base64url, not base64`);
    const der = entry instanceof Uint8Array ? entry : Buffer.from(typeof entry === "string" ? entry : "", "base64");
    return certificate(der, `entry ${at + 1} of x5c`);
  });
}

function nameOf({ subject }: X509Certificate): string {
  return `the certificate "${(subject ?? "").replaceAll("\n", ", ")}"`;
}

function issued(issuer: X509Certificate, subject: X509Certificate): boolean {
  return issuer.ca && subject.checkIssued(issuer) && subject.verify(issuer.publicKey);
}

/** RFC 5280 section 4.2: those that every verifier knows, by the last number of their OIDs. */
const KNOWN_EXTENSIONS = [14, 15, 17, 18, 19, 30, 31, 32, 33, 35, 36, 37, 54].map((number) => `2.5.29.${number}`);

/** The extensions that Node does not show. */
function limitsOf(of: X509Certificate): {
  pathLength: number;
  maySign: boolean;
  unknown?: string;
  purposes?: string[];
} {
  // Loaded only here, since it costs more than a bare start of Node and few lists carry a chain.
  const load = createRequire(import.meta.url);
  load("reflect-metadata");
  const x509: typeof import("@peculiar/x509") = load("@peculiar/x509");
  try {
    const parsed = new x509.X509Certificate(new Uint8Array(of.raw));
    const usages = parsed.getExtension(x509.KeyUsagesExtension)?.usages;
    const signing = x509.KeyUsageFlags.digitalSignature | x509.KeyUsageFlags.nonRepudiation;
    return {
      pathLength: parsed.getExtension(x509.BasicConstraintsExtension)?.pathLength ?? Number.POSITIVE_INFINITY,
      unknown: parsed.extensions.find(({ critical, type }) => critical && !KNOWN_EXTENSIONS.includes(type))?.type,
      purposes: parsed.getExtension(x509.ExtendedKeyUsageExtension)?.usages.map(String),
      maySign: usages === undefined || (usages & signing) !== 0,
    };
  } catch {
    throw new FormatError(`${nameOf(of)} has an extension that cannot be read`);
  }
}

/** The OIDs of its extended key usage. Without that extension, its key is for any purpose. */
export function purposesOf(of: X509Certificate): string[] | undefined {
  return limitsOf(of).purposes;
}

export function isSelfSigned(of: X509Certificate): boolean {
  return of.subject === of.issuer && of.verify(of.publicKey);
}

/** RFC 5280 sections 4.2, 4.2.1.3 and 4.2.1.9, for a certificate and those that come before it in the chain. */
function requireWithinLimits(current: X509Certificate, below: readonly X509Certificate[]): void {
  const { pathLength, maySign, unknown } = limitsOf(current);
  if (unknown)
    throw new FormatError(`${nameOf(current)} has the critical extension ${unknown}, which a verifier does not know`);
  if (below.length === 0 && !maySign) {
    throw new FormatError(`the key usage of ${nameOf(current)} does not allow it to sign a token`);
  }
  // A CA's certificate for its own next key does not count.
  const authorities = below.slice(1).filter(({ subject, issuer }) => subject !== issuer).length;
  if (authorities > pathLength) {
    throw new FormatError(`${nameOf(current)} allows ${pathLength} CAs below it, and x5c has ${authorities}`);
  }
}

/**
 * The key of the first certificate, where the chain leads to one of the anchors. A root that the chain brings along
 * counts for nothing. An anchor is trusted as it is, so its own limits are not applied.
 */
export function chainedKey(x5c: unknown, anchors: readonly X509Certificate[], now: number): VerificationKey {
  const chain = parseChain(x5c);
  const key = (chain[0] as X509Certificate).publicKey;
  for (const [at, current] of chain.entries()) {
    if (now * 1000 < Date.parse(current.validFrom) || now * 1000 > Date.parse(current.validTo)) {
      throw new FormatError(`${nameOf(current)} is valid only from ${current.validFrom} to ${current.validTo}`);
    }
    if (anchors.some((anchor) => anchor.raw.equals(current.raw))) return { key };
    requireWithinLimits(current, chain.slice(0, at));
    if (anchors.some((anchor) => issued(anchor, current))) return { key };
    const next = chain[at + 1];
    if (next && !issued(next, current)) {
      throw new FormatError(`${nameOf(current)} was not issued by a CA that follows it in x5c`);
    }
  }
  throw new FormatError("x5c does not lead to a trust anchor");
}
