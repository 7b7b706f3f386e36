import { decodeCbor, Tagged } from "../cbor.ts";
import { type Cose, coseOf, decodeMap } from "../cose.ts";
import { type Cwt, headersOf, plainMap } from "../cwt.ts";
import { FormatError, ifWellFormed } from "../errors.ts";
import { asList, isObject, type JsonObject } from "../json.ts";

const ENCODED_CBOR_TAG = 24;

/** ISO 18013-5 embeds CBOR as a byte string under tag 24. */
function embedded(value: unknown): Uint8Array | undefined {
  const isEmbedded = value instanceof Tagged && value.tag === ENCODED_CBOR_TAG && value.value instanceof Uint8Array;
  return isEmbedded ? value.value : undefined;
}

function member(map: unknown, name: string): unknown {
  return map instanceof Map ? map.get(name) : undefined;
}

/** Some issuers leave tag 24 out, and the status can be read all the same. */
function securityObjectOf({ payload }: Cose): JsonObject | undefined {
  const value = ifWellFormed(() => decodeCbor(payload));
  const bytes = embedded(value);
  if (bytes) return plainMap(decodeMap(bytes, "mobile security object"));
  return value instanceof Map && value.has("docType") && value.has("valueDigests") ? plainMap(value) : undefined;
}

/**
 * An ISO mdoc, given as a DeviceResponse, a Document, an IssuerSigned or its issuerAuth alone. Its claims are the
 * members of the mobile security object. Of several documents, the first that has a status is taken.
 * `undefined` for any other CBOR.
 */
export function mdocIn(item: unknown): Cwt | undefined {
  const bytes = embedded(item);
  const value = bytes ? decodeCbor(bytes) : item;
  if (!(value instanceof Map)) {
    const cose = coseOf(value);
    const claims = securityObjectOf(cose);
    return claims && { cose, ...headersOf(cose), claims };
  }
  const documents = value.has("version") && value.has("status") ? asList(value.get("documents")) : [value];
  if (documents.length === 0) throw new FormatError("an mdoc DeviceResponse with no documents");
  const mdocs = documents.flatMap((document) => {
    const issuerAuth = member(member(document, "issuerSigned") ?? document, "issuerAuth");
    if (issuerAuth === undefined) return [];
    const cose = coseOf(issuerAuth);
    const claims = securityObjectOf(cose);
    if (!claims) throw new FormatError("an mdoc whose issuerAuth holds no mobile security object");
    return [{ cose, ...headersOf(cose), claims }];
  });
  return mdocs.find(({ claims }) => claims.status !== undefined) ?? mdocs[0];
}

/** `validFrom` and `validUntil` as `nbf` and `exp`. What is no date is handed on as it is. */
export function mdocValidity({ validityInfo }: JsonObject): { nbf: unknown; exp: unknown } {
  const seconds = (date: unknown): unknown => {
    const text = date instanceof Tagged ? date.value : date;
    return typeof text === "string" && !Number.isNaN(Date.parse(text)) ? Date.parse(text) / 1000 : text;
  };
  const { validFrom, validUntil } = isObject(validityInfo) ? validityInfo : ({} as JsonObject);
  return { nbf: seconds(validFrom), exp: seconds(validUntil) };
}
