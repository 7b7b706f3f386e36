import { FormatError } from "../errors.ts";
import type { JsonObject } from "../json.ts";
import { isMap } from "./codec.ts";
import { isIndex } from "./list.ts";
import { STATUS_TRAITS, type StatusDraft } from "./revisions.ts";

/** One entry of one list. */
export interface Reference {
  uri: string;
  idx: number;
}

/** RFC 3986 section 3: a scheme, then only the characters of section 2, with whole escapes and one fragment at most. */
export function isUri(value: unknown): value is string {
  if (typeof value !== "string" || !/^[a-z][a-z\d+.-]*:/i.test(value)) return false;
  return !/[^\w.~:/?#[\]@!$&'()*+,;=%-]|%(?![\da-f]{2})|#.*#/i.test(value);
}

/** The value of a referenced token's `status` claim. */
export function statusClaim({ uri, idx }: Reference, draft: StatusDraft): JsonObject {
  return STATUS_TRAITS[draft].nestedReference ? { status_list: { idx, uri } } : { idx, uri };
}

/** The object that should hold `idx` and `uri` in one form or the other. */
export function referenceMembers({ status }: JsonObject, nested: boolean): JsonObject | undefined {
  if (!isMap(status)) return undefined;
  if (nested) return isMap(status.status_list) ? status.status_list : undefined;
  return "idx" in status || "uri" in status ? status : undefined;
}

/** Reads the reference exactly as the revision defines it. */
export function referenceOf(claims: JsonObject, draft: StatusDraft): Reference {
  const members = referenceMembers(claims, STATUS_TRAITS[draft].nestedReference);
  if (!members) throw new FormatError(`the token has no status reference in the form of revision ${draft}`);
  if (!isIndex(members.idx)) throw new FormatError("idx is not a non-negative integer");
  if (!isUri(members.uri)) throw new FormatError("uri is not a URI");
  return { uri: members.uri, idx: members.idx };
}

/** The entry that a token means, in the form of either revision, and even where `idx` is a number in quotes. */
export function lenientReference(claims: JsonObject): Reference | undefined {
  const { uri, idx } = referenceMembers(claims, true) ?? referenceMembers(claims, false) ?? {};
  const index = typeof idx === "string" && /^\d+$/.test(idx) ? Number(idx) : idx;
  return typeof uri === "string" && isIndex(index) ? { uri, idx: index } : undefined;
}
