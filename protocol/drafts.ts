import { type Draft, defaultRevision } from "./draft.ts";

/** The drafts that the reference implements. */
export const DRAFTS = {
  revocation: { id: "revocation", fullName: "draft-parecki-oauth-global-token-revocation", revisions: ["03", "06"] },
  "status-list": { id: "status-list", fullName: "draft-ietf-oauth-status-list", revisions: ["00", "14", "20"] },
  "txn-token": {
    id: "txn-token",
    fullName: "draft-ietf-oauth-transaction-tokens",
    revisions: ["02", "04", "2026-07", "11"],
    default: "2026-07",
  },
  discovery: { id: "discovery", fullName: "draft-(?:hardt|ietf)-oauth-distributed", revisions: ["01", "rfc9728"] },
} as const satisfies Record<string, Draft>;

export type SuiteId = keyof typeof DRAFTS;
export type Revision<S extends SuiteId = SuiteId> = (typeof DRAFTS)[S]["revisions"][number];

/** One revision of each draft. */
export type Drafts = { [S in SuiteId]: Revision<S> };

export const ALL_DRAFTS: Draft[] = Object.values(DRAFTS);

export const DEFAULT_DRAFTS = Object.fromEntries(
  ALL_DRAFTS.map((draft) => [draft.id, defaultRevision(draft)]),
) as Drafts;
