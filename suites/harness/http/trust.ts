import { readFileSync } from "node:fs";
import { type ConnectionOptions, checkServerIdentity, createSecureContext, type SecureContext } from "node:tls";
import type { TlsIdentity } from "../../../mocks/net/handler.ts";

function extraCas(): string[] {
  try {
    return [readFileSync(process.env.NODE_EXTRA_CA_CERTS ?? "", "utf8")];
  } catch {
    return [];
  }
}

/**
 * Trusts `ca`, which may be an intermediate, beside the usual CAs. Given as an option, it would replace them, and parsing
 * them all again takes as long as thirty requests. Node 20 drops those of NODE_EXTRA_CA_CERTS either way.
 */
export function contextWith(ca: string | undefined, identity: TlsIdentity | undefined): SecureContext {
  const secure = createSecureContext({ ...identity, allowPartialTrustChain: ca !== undefined });
  for (const pem of ca ? [...extraCas(), ca] : []) secure.context.addCACert(pem);
  return secure;
}

/** A certificate is the server's if it names the host, or the identity that the target file expects. */
export function identityCheck(expected: string | undefined): ConnectionOptions["checkServerIdentity"] {
  return (host, certificate) => {
    const mismatch = checkServerIdentity(host, certificate);
    if (!mismatch || expected === undefined) return mismatch;
    // Node writes a name that has a comma with that escaped.
    const isExpected = expected.includes(":")
      ? certificate.subjectaltname?.split(", ").includes(`URI:${expected}`)
      : !checkServerIdentity(expected, certificate);
    return isExpected ? undefined : mismatch;
  };
}
