import { encodeCbor, Tagged } from "../../cbor.ts";
import { signCose } from "../../cose.ts";
import type { SigningKey } from "../../keys.ts";

const docType = "org.iso.18013.5.1.mDL";

/** One mdoc in each of the structures that may hold it. */
export function mdocForms(key: SigningKey, status: unknown, { lifetime = 600, x5chain = undefined as unknown } = {}) {
  const date = (seconds: number) => new Tagged(0, new Date(Date.now() + seconds * 1000).toISOString());
  const validityInfo = { signed: date(-7200), validFrom: date(-7200), validUntil: date(lifetime) };
  const valueDigests = { "org.iso.18013.5.1": new Map([[0, new Uint8Array(32)]]) };
  const object = { version: "1.0", digestAlgorithm: "SHA-256", valueDigests, docType, validityInfo, status };
  const payload = encodeCbor(new Tagged(24, encodeCbor(object)));
  const cose = signCose(payload, key, new Map(), new Map(x5chain ? [[33, x5chain]] : []));
  const issuerAuth = [cose.protectedBytes, cose.unprotectedHeader, payload, cose.signature];
  const issuerSigned = { nameSpaces: {}, issuerAuth };
  const document = { docType, issuerSigned };
  return {
    issuerAuth: Buffer.from(encodeCbor(issuerAuth)),
    IssuerSigned: Buffer.from(encodeCbor(issuerSigned)),
    Document: Buffer.from(encodeCbor(document)),
    DeviceResponse: Buffer.from(encodeCbor({ version: "1.0", documents: [document], status: 0 })),
  };
}
