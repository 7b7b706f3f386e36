import { ifWellFormed, LimitError } from "../../../../protocol/errors.ts";
import type { JsonObject } from "../../../../protocol/json.ts";
import { decodeLst, isMap } from "../../../../protocol/status-list/codec.ts";
import { compress, compressionOf, decompress } from "../../../../protocol/status-list/compression.ts";
import { type LenientList, lenientClaim, lenientList } from "../../../../protocol/status-list/lenient.ts";
import { isBits, isReserved, StatusList } from "../../../../protocol/status-list/list.ts";
import { isUri } from "../../../../protocol/status-list/reference.ts";
import { STATUS_TRAITS, type StatusDraft, type Traits } from "../../../../protocol/status-list/revisions.ts";
import type { Token } from "../../../../protocol/status-list/token.ts";
import { blocked, blockedBy, broken, foundNearby, show, skip } from "../../../kit/index.ts";
import { asInRevision, describe, type Judge, type ListRule, whyMissing } from "./evidence.ts";

function members(token: Token): JsonObject {
  return lenientClaim(token.claims) ?? blockedBy(checksOf(token, "status-list"), "There is no status_list to judge.");
}

/** The checks that apply these rules to a token of this format. */
function checksOf({ format }: Token, ...rules: string[]): string[] {
  return rules.map((rule) => `status-list/${format}/${rule}`);
}

function whyNoMember(token: Token, name: string): string {
  const present = members(token);
  const nearby = foundNearby(name, { status_list: present, "the claims": token.claims });
  return nearby ?? `The members of status_list are ${show(Object.keys(present))}.`;
}

/** Text this long is not made of statuses by chance. */
const SHORTEST_TEXT = 16;
const DIGITS = Buffer.from("01");

function inflatedAgain(bytes: Uint8Array): Uint8Array | undefined {
  const inner = compressionOf(bytes);
  return inner === "raw deflate" ? undefined : ifWellFormed(() => decompress(bytes, inner));
}

/** What the inflated bytes are, where they are plainly not packed statuses. */
function whyNoStatuses({ bytes }: StatusList): string | undefined {
  if (bytes.length >= SHORTEST_TEXT && bytes.every((byte) => DIGITS.includes(byte))) {
    return 'the characters "0" and "1", not bits';
  }
  return inflatedAgain(bytes) && `a ${compressionOf(bytes)} stream: it was compressed twice`;
}

/** The statuses, where they can be read at all: even with padding, in another compression, or compressed twice. */
export function statusesOf(token: Token): StatusList {
  const { list, error } = lenientList(token);
  const inner = list && inflatedAgain(list.bytes);
  if (list && inner) return new StatusList(list.bits, inner);
  const content = list && whyNoStatuses(list);
  if (content) blockedBy(checksOf(token, "compression"), `lst inflates to ${content}.`);
  if (list) return list;
  if (error instanceof LimitError) blocked(`The list was not read: ${error.message}. Test a smaller list.`);
  const checks = checksOf(token, "status-list", "bits", "lst-encoding", "compression");
  blockedBy(checks, `The list's entries cannot be read${error ? `: ${error.message}` : ""}.`);
}

const judgeStatusList: Judge = ({ token }) => {
  const { status_list: claim } = token.claims;
  if (isMap(claim)) return "status_list is present.";
  const nested = typeof claim === "string" || claim instanceof Uint8Array;
  const found = lenientClaim(token.claims);
  const name = Object.keys(token.claims).find((key) => token.claims[key] === found);
  const misplaced = found && `lst stands ${name ? `in the claim "${name}"` : "directly among the claims"}.`;
  broken(claim === undefined ? "status_list is missing." : "status_list has the wrong type.", {
    expected: token.format === "jwt" ? "a JSON object" : "a CBOR map under the label 65533",
    actual: describe(claim),
    cause: nested ? "The claim may have been encoded twice." : (whyMissing(token, "status_list") ?? misplaced),
  });
};

const judgeBits: Judge = ({ token }) => {
  const { bits } = members(token);
  if (isBits(bits)) return `bits is ${bits}.`;
  broken("bits is not 1, 2, 4 or 8.", {
    expected: "the integer 1, 2, 4 or 8",
    actual: describe(bits),
    cause: bits === undefined ? whyNoMember(token, "bits") : undefined,
  });
};

function whyNotLst(lst: unknown, { format }: Token): string | undefined {
  if (typeof lst !== "string") return undefined;
  if (format === "cwt") return "lst is text, as in a JWT. In CBOR it is the bytes themselves.";
  if (/[+/]/.test(lst)) return "lst is standard base64, with + and / in place of - and _.";
  if (lst.endsWith("=")) return "lst has = padding.";
  return /\s/.test(lst) ? "lst is broken into lines." : multibase(lst);
}

function multibase(lst: unknown): string | undefined {
  if (typeof lst !== "string" || !lst.startsWith("u")) return undefined;
  if (compressionOf(Buffer.from(lst.slice(1, 9), "base64url")) === "raw deflate") return undefined;
  return 'lst has the multibase prefix "u" of a W3C Bitstring Status List; drop it.';
}

const judgeLstEncoding: Judge = ({ token }) => {
  const { lst } = members(token);
  const expected = token.format === "jwt" ? "base64url without padding" : "a byte string";
  if (ifWellFormed(() => decodeLst(lst, token.format))) return `lst is ${expected}.`;
  const actual = describe(typeof lst === "string" && lst.length > 60 ? `${lst.slice(0, 30)}…${lst.slice(-20)}` : lst);
  const cause = lst === undefined ? whyNoMember(token, "lst") : whyNotLst(lst, token);
  broken(lst === undefined ? "lst is missing." : `lst is not ${expected}.`, { expected, actual, cause });
};

function whyNotCompressed({ compression, error }: LenientList, lst: unknown, draft: StatusDraft): string | undefined {
  const hasIt = (traits: Traits): boolean => traits.compression === compression;
  if (!hasIt(STATUS_TRAITS[draft]) && Object.values(STATUS_TRAITS).some(hasIt))
    return `lst is ${compression}, ${asInRevision(hasIt)}.`;
  if (!error) return `lst is raw deflate, without the ${STATUS_TRAITS[draft].compression} header and checksum.`;
  if (compression === STATUS_TRAITS[draft].compression) return "The stream is damaged or cut short.";
  return multibase(lst) ?? "lst may not be compressed at all.";
}

const judgeCompression: Judge = ({ token, draft }) => {
  const { lst } = members(token);
  const lenient = lenientList(token);
  const { compressed, compression, error } = lenient;
  const expected = STATUS_TRAITS[draft].compression;
  if (!compressed) blockedBy(checksOf(token, "lst-encoding"), "lst holds no bytes to inflate.");
  const content = compression === expected && lenient.list && whyNoStatuses(lenient.list);
  if (content) broken(`lst inflates to ${content}.`, { expected: "the packed statuses", actual: content });
  if (compression === expected && !error) return `lst is ${compressed.length} bytes of ${expected}.`;
  if (compression === expected && error instanceof LimitError) blocked(`${error.message}. Test a smaller list.`);
  const known = !error || compression !== "raw deflate";
  const start = `bytes that start ${Buffer.from(compressed.subarray(0, 4)).toString("hex") || "and end at once"}`;
  const problem = compression === expected ? error?.message : `lst is ${compression}, not ${expected}`;
  broken(known ? `${problem}.` : `lst does not inflate as ${expected}.`, {
    expected: `one whole ${expected} stream`,
    actual: known && compression !== expected ? String(compression) : start,
    cause: whyNotCompressed(lenient, lst, draft),
  });
};

/** Above this many bytes, the highest level takes too long, and the lowest is the measure. */
const LARGEST_PACKED_AT_BEST = 64 * 1024;

/** Compressors differ, so a list may be twice the size that ours makes it. */
const judgeLevel: Judge = ({ token, draft }) => {
  const { bytes } = statusesOf(token);
  const size = lenientList(token).compressed?.length ?? 0;
  const ours = compress(bytes, STATUS_TRAITS[draft].compression, bytes.length > LARGEST_PACKED_AT_BEST ? 1 : 9).length;
  const most = 2 * ours + 32;
  if (bytes.length <= most) skip("The list is too small or too varied for a level of compression to show.");
  if (size <= most) return `${bytes.length} bytes are compressed to ${size}.`;
  broken("lst is much larger than it need be, so every verifier fetches more.", {
    expected: `about ${ours} bytes`,
    actual: `${size} bytes`,
    cause: size >= bytes.length ? "It is stored, as at level 0." : "The level may be low.",
  });
};

const judgeStatusValues: Judge = ({ token }) => {
  const statuses = statusesOf(token);
  const reserved = statuses.bits > 2 ? [...statuses.counts().keys()].filter(isReserved) : [];
  if (reserved.length === 0) return `None of the ${statuses.size} entries has a reserved status.`;
  broken("Some entries have a status that the draft reserves for future registration.", {
    expected: "0, 1 or 2, or 3 and 12 to 15 for the application's own use",
    actual: reserved.slice(0, 10).join(", "),
  });
};

const judgeAggregationUri: Judge = ({ token }) => {
  const { aggregation_uri: uri } = members(token);
  if (uri === undefined) skip("The list has no aggregation_uri.");
  if (isUri(uri)) return `aggregation_uri is ${uri}.`;
  broken("aggregation_uri is not a URI.", { expected: "a string that holds a URI", actual: describe(uri) });
};

/** `checks/token.ts` applies each to the lists that a run fetches. */
export const ENCODING_RULES: ListRule[] = [
  {
    id: "status-list/jwt/status-list",
    title: "JWT: The token has a status_list claim",
    requirements: ["status-list:jwt-status-list"],
    format: "jwt",
    mark: "status_list",
    judge: judgeStatusList,
  },
  {
    id: "status-list/cwt/status-list",
    title: "CWT: The token has a status_list claim",
    requirements: ["status-list:cwt-status-list"],
    format: "cwt",
    mark: "status_list",
    judge: judgeStatusList,
  },
  {
    id: "status-list/jwt/bits",
    title: "JWT: bits is 1, 2, 4 or 8",
    requirements: ["status-list:json-bits"],
    format: "jwt",
    mark: "bits",
    judge: judgeBits,
  },
  {
    id: "status-list/cwt/bits",
    title: "CWT: bits is 1, 2, 4 or 8",
    requirements: ["status-list:cbor-bits"],
    format: "cwt",
    mark: "bits",
    judge: judgeBits,
  },
  {
    id: "status-list/jwt/lst-encoding",
    title: "JWT: lst is base64url in JSON, and a byte string in CBOR",
    requirements: ["status-list:json-lst"],
    format: "jwt",
    mark: "lst",
    judge: judgeLstEncoding,
  },
  {
    id: "status-list/cwt/lst-encoding",
    title: "CWT: lst is base64url in JSON, and a byte string in CBOR",
    requirements: ["status-list:cbor-lst"],
    format: "cwt",
    mark: "lst",
    judge: judgeLstEncoding,
  },
  {
    id: "status-list/jwt/compression",
    title: "JWT: lst inflates with the revision's compression",
    requirements: ["status-list:gzip-compression", "status-list:zlib-compression"],
    format: "jwt",
    mark: "lst",
    judge: judgeCompression,
  },
  {
    id: "status-list/cwt/compression",
    title: "CWT: lst inflates with the revision's compression",
    requirements: ["status-list:zlib-compression"],
    format: "cwt",
    mark: "lst",
    judge: judgeCompression,
  },
  {
    id: "status-list/jwt/highest-compression",
    title: "JWT: lst is compressed about as far as it can be",
    requirements: ["status-list:highest-compression"],
    format: "jwt",
    mark: "lst",
    judge: judgeLevel,
  },
  {
    id: "status-list/cwt/highest-compression",
    title: "CWT: lst is compressed about as far as it can be",
    requirements: ["status-list:highest-compression"],
    format: "cwt",
    mark: "lst",
    judge: judgeLevel,
  },
  {
    id: "status-list/jwt/status-values",
    title: "JWT: No entry has a reserved status",
    requirements: ["status-list:reserved-values"],
    format: "jwt",
    mark: "lst",
    judge: judgeStatusValues,
  },
  {
    id: "status-list/cwt/status-values",
    title: "CWT: No entry has a reserved status",
    requirements: ["status-list:reserved-values"],
    format: "cwt",
    mark: "lst",
    judge: judgeStatusValues,
  },
  {
    id: "status-list/jwt/aggregation-uri",
    title: "JWT: Any aggregation_uri is a URI",
    requirements: ["status-list:aggregation-uri"],
    format: "jwt",
    mark: "aggregation_uri",
    judge: judgeAggregationUri,
  },
  {
    id: "status-list/cwt/aggregation-uri",
    title: "CWT: Any aggregation_uri is a URI",
    requirements: ["status-list:aggregation-uri"],
    format: "cwt",
    mark: "aggregation_uri",
    judge: judgeAggregationUri,
  },
];
