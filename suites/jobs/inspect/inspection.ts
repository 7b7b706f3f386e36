import type { Revision } from "../../../protocol/drafts.ts";
import type { JsonObject } from "../../../protocol/json.ts";
import type { Status } from "../../../reports/report.ts";
import { citation } from "../../harness/ledger.ts";
import type { Detail } from "../../harness/outcome.ts";
import { type Ledger, requirementsAt } from "../../kit/index.ts";

export interface Finding extends Pick<Detail, "expected" | "actual" | "cause"> {
  /** The rule's name: the last part of the id of the check that applies it. */
  rule: string;
  status: Status;
  message: string;
  requirements: { id: string; section: string; url: string }[];
}

/** A finding whose requirements are still their ids. */
export type Observation = Omit<Finding, "requirements"> & { requirements?: string[] };

/** What `inspect --json` prints. */
export interface Inspection {
  kind: "status-list" | "referenced-token" | "txn-token";
  draft: Revision;
  /** `json` and `cbor` are a status list with no token around it. */
  format: "jwt" | "sd-jwt" | "cwt" | "mdoc" | "json" | "cbor";
  /** What was taken off the input to get at the token. */
  wrappings: string[];
  header: JsonObject;
  /** The unprotected header of a CWT. */
  unprotected?: JsonObject;
  claims: JsonObject;
  /** Of a status list, as far as it can be read. */
  bits?: number;
  size?: number;
  counts?: Record<string, number>;
  /** The index that was asked for, and its status where it has one. */
  index?: number;
  status?: number;
  /** Where a referenced token points. */
  uri?: string;
  idx?: number;
  findings: Finding[];
}

/** What the part for one kind of token contributes. */
export type Explanation = Pick<
  Inspection,
  "kind" | "draft" | "bits" | "size" | "counts" | "index" | "status" | "uri" | "idx"
> & { ledger: Ledger; observations: Observation[] };

export function findingsOf({ ledger, draft, observations }: Explanation): Finding[] {
  return observations.map(({ rule, status, message, expected, actual, cause, requirements = [] }) => ({
    ...{ rule, status, message, expected, actual, cause },
    requirements: requirementsAt(ledger, { requirements }, draft).map((requirement) => ({
      id: requirement.id,
      ...citation(ledger, requirement, draft),
    })),
  }));
}

/** 3 keeps a script from taking a signature or an entry that it asked about, and that went unjudged, for a good one. */
export function exitCodeOf({ findings }: Inspection): number {
  if (findings.some(({ status }) => status === "fail")) return 1;
  return findings.some(({ status }) => status === "blocked") ? 3 : 0;
}
