import { createHash } from "node:crypto";
import type { PeerCertificate } from "node:tls";
import type { Report } from "../../../reports/report.ts";
import { MAX_ANSWER_BYTES } from "./limits.ts";
import type { Reply } from "./reply.ts";
import { endpointOf } from "./transport.ts";

/** A document may differ at each request, as where it holds a fresh signature. */
const MOST_OF_ONE_URL = 3;
const MOST_DOCUMENTS = 40;

function sha256(bytes: Uint8Array): string {
  return createHash("sha256").update(bytes).digest("hex");
}

function kindOf({ url, ok, json }: Reply): string | undefined {
  if (!ok || !json) return undefined;
  if (Array.isArray(json.keys)) return "keys";
  return "issuer" in json || ("resource" in json && url.includes("/.well-known/")) ? "metadata" : undefined;
}

/** What the wire has shown of who the target is. */
export class Fingerprints {
  readonly certificates: NonNullable<Report["target"]["certificates"]> = [];
  readonly documents: NonNullable<Report["target"]["documents"]> = [];

  sawCertificate(origin: string, { raw, subject, subjectaltname }: PeerCertificate): void {
    const digest = sha256(raw);
    const earlier = this.certificates.filter((one) => one.origin === origin);
    if (earlier.length < MOST_OF_ONE_URL && earlier.every((one) => one.sha256 !== digest))
      this.certificates.push({ origin, subject: subjectaltname ?? String(subject?.CN ?? ""), sha256: digest });
  }

  /** For the answer to a GET with no credential. */
  sawDocument(reply: Reply): void {
    const url = endpointOf(new URL(reply.url));
    const earlier = this.documents.filter((one) => one.url === url);
    if (
      earlier.length >= MOST_OF_ONE_URL ||
      this.documents.length >= MOST_DOCUMENTS ||
      reply.body.length > MAX_ANSWER_BYTES
    )
      return;
    const kind = kindOf(reply);
    const digest = kind && sha256(reply.body);
    if (kind && digest && earlier.every((one) => one.sha256 !== digest))
      this.documents.push({ kind, url, sha256: digest });
  }
}
