import { traitsByRevision } from "./draft.ts";
import { DEFAULT_DRAFTS, DRAFTS, type Revision } from "./drafts.ts";
import { asList, type JsonObject, objectOrEmpty, parseJsonObject } from "./json.ts";
import type { Jwt } from "./jwt.ts";
import { scopesOf } from "./oauth.ts";
import { decodeUtf8, fromBase64url, toBase64url } from "./text.ts";

export type TxnRevision = Revision<"txn-token">;

export const TOKEN_EXCHANGE = "urn:ietf:params:oauth:grant-type:token-exchange";
export const TXN_TOKEN_TYP = "txntoken+jwt";
export const TXN_TOKEN_HEADER = "txn-token";

/** The URN of a token type that is named by its last word, such as `access_token`. A URI stays as it is. */
export function tokenType(name: string): string {
  return name.includes(":") ? name : `urn:ietf:params:oauth:token-type:${name}`;
}

export const TXN_TOKEN_TYPE = tokenType("txn_token");

/** How `request_context` and `request_details` travel. */
export type Encoding = "base64url" | "json";

export interface TxnTraits {
  purposeClaim: "purp" | "scope";
  detailsClaim: "azd" | "tctx";
  /** Where `req_wl` stands. */
  requesterIn: "rctx" | "top level";
  encoding: Encoding;
  /** What a request should have beside the required parameters. */
  recommendedParameters: string[];
  /** Absent where unsigned JSON is no subject token. */
  unsignedJson?: { encoding: Encoding; fields: string[] };
  /** What `txn` may be in place of a unique value. */
  txnPlaceholder?: string;
  /** Whether a Txn-Token may expire later than the token that was exchanged for it. */
  mayOutliveSubject: boolean;
}

export const TXN_TRAITS = traitsByRevision<TxnRevision, TxnTraits>(
  DRAFTS["txn-token"],
  {
    purposeClaim: "purp",
    detailsClaim: "azd",
    requesterIn: "rctx",
    encoding: "base64url",
    recommendedParameters: ["request_context"],
    txnPlaceholder: "N_A",
    mayOutliveSubject: false,
  },
  {
    "04": {
      detailsClaim: "tctx",
      unsignedJson: { encoding: "base64url", fields: ["sub", "exp"] },
      txnPlaceholder: undefined,
    },
    "2026-07": {
      purposeClaim: "scope",
      requesterIn: "top level",
      encoding: "json",
      recommendedParameters: ["request_context", "request_details"],
      unsignedJson: { encoding: "json", fields: ["sub"] },
      mayOutliveSubject: true,
    },
  },
);

/** The revision that has most traits of these claims, and of the encoding if that is known. The default wins a tie. */
export function nearestRevision(claims: JsonObject, encoding?: Encoding): TxnRevision {
  const likeness = (revision: TxnRevision): number => {
    const table = TXN_TRAITS[revision];
    return [
      table.purposeClaim in claims,
      table.detailsClaim in claims,
      "req_wl" in (table.requesterIn === "rctx" ? objectOrEmpty(claims.rctx) : claims),
      table.encoding === encoding,
    ].filter(Boolean).length;
  };
  const { revisions } = DRAFTS["txn-token"];
  return revisions.reduce((best, next) => (likeness(next) > likeness(best) ? next : best), DEFAULT_DRAFTS["txn-token"]);
}

/** Whether its type or its claims mark a JWT as a Txn-Token. Alone, `txn` does not: a Security Event Token has it too. */
export function isTxnToken({ header, claims }: Jwt): boolean {
  const marks = ["txn", "purp", "azd", "tctx", "rctx", "req_wl"].filter((name) => name in claims);
  return marks.length > 1 || (typeof header.typ === "string" && /txn[-_]?token/i.test(header.typ));
}

export function encodeParameter(value: unknown, encoding: Encoding): string {
  const text = JSON.stringify(value);
  return encoding === "json" ? text : toBase64url(text);
}

export function decodeParameter(text: string, encoding: Encoding): JsonObject {
  return parseJsonObject(encoding === "json" ? text : decodeUtf8(fromBase64url(text)));
}

// Servers mix revisions, so these three read a claim under each of its names.

export function purposeOf(claims: JsonObject): string[] {
  return [...new Set([claims.scope, claims.purp].flatMap(asList).flatMap(scopesOf))];
}

export function detailsOf(claims: JsonObject): JsonObject {
  return objectOrEmpty(claims.tctx ?? claims.azd);
}

export function requestersOf(claims: JsonObject): unknown[] {
  return asList(claims.req_wl ?? objectOrEmpty(claims.rctx).req_wl);
}
