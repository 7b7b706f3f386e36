import { newestWith, traitsByRevision } from "../draft.ts";
import { DRAFTS, type Revision } from "../drafts.ts";
import type { Compression } from "./compression.ts";

export type StatusDraft = Revision<"status-list">;
export type Format = "jwt" | "cwt";

export const MEDIA_TYPES = { jwt: "application/statuslist+jwt", cwt: "application/statuslist+cwt" } as const;

/** The `typ` header of a Status List Token. */
export const TOKEN_TYPES = { jwt: "statuslist+jwt", cwt: MEDIA_TYPES.cwt } as const;

/** What IANA has registered for a CWT's type in place of that text. */
export const COAP_CONTENT_FORMAT = 279;

/** id-kp-oauthStatusSigning, of section 10. */
export const STATUS_SIGNING = "1.3.6.1.5.5.7.3.45";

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
  /** Whether a list must be served at its URI, or only should. */
  getRequired: boolean;
  /** The answer to a `time` for which there is no list. */
  statusForUnknownTime: number;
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
    getRequired: true,
    statusForUnknownTime: 406,
  },
  {
    "14": {
      compression: "zlib",
      formats: ["jwt", "cwt"],
      nestedReference: true,
      sharedIssuer: false,
      typRequired: true,
      macAllowed: true,
      ttl: true,
      history: true,
      aggregation: true,
      getRequired: false,
    },
    "20": { codings: "gzip, deflate, br", getRequired: true, statusForUnknownTime: 404 },
  },
);

/** The newest revision with such traits. */
export function revisionWith(has: (traits: Traits) => boolean): StatusDraft {
  return newestWith(DRAFTS["status-list"], (revision) => has(STATUS_TRAITS[revision]));
}
