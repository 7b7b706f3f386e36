import { newestWith, traitsByRevision } from "../draft.ts";
import { DRAFTS, type Revision } from "../drafts.ts";
import type { Compression } from "./compression.ts";

export type StatusDraft = Revision<"status-list">;
export type Format = "jwt" | "cwt";

export const MEDIA_TYPES = { jwt: "application/statuslist+jwt", cwt: "application/statuslist+cwt" } as const;

/** The `typ` header of a Status List Token. */
export const TOKEN_TYPES = { jwt: "statuslist+jwt", cwt: MEDIA_TYPES.cwt } as const;

export interface Traits {
  compression: Compression;
  formats: readonly Format[];
  /** Whether `idx` and `uri` stand in `status.status_list`, or in `status` itself. */
  nestedReference: boolean;
  /** Whether both tokens must have the same `iss`. */
  sharedIssuer: boolean;
  typRequired: boolean;
  macAllowed: boolean;
  /** Whether the revision has `ttl`, `?time=` and aggregation. */
  ttl: boolean;
  history: boolean;
  aggregation: boolean;
  /** The content codings that a JWT should be offered in. */
  codings: string;
}

export const STATUS_TRAITS = traitsByRevision<StatusDraft, Traits>(
  DRAFTS["status-list"],
  {
    compression: "gzip",
    formats: ["jwt"],
    nestedReference: false,
    sharedIssuer: true,
    typRequired: false,
    macAllowed: false,
    ttl: false,
    history: false,
    aggregation: false,
    codings: "gzip",
  },
  {
    "20": {
      compression: "zlib",
      formats: ["jwt", "cwt"],
      nestedReference: true,
      sharedIssuer: false,
      typRequired: true,
      macAllowed: true,
      ttl: true,
      history: true,
      aggregation: true,
      codings: "gzip, deflate, br",
    },
  },
);

/** The newest revision with such traits. */
export function revisionWith(has: (traits: Traits) => boolean): StatusDraft {
  return newestWith(DRAFTS["status-list"], (revision) => has(STATUS_TRAITS[revision]));
}
