import type { Jwt } from "../../../protocol/jwt.ts";
import { otherRevision, type TxnRevision } from "../../../protocol/txn-token.ts";
import type { Context, Requirement } from "../../kit/index.ts";

export interface Circumstances {
  draft: TxnRevision;
  warn: Context["warn"];
  /** What `aud` has to name, where that is known. */
  trustDomain?: string;
  /** What the clocks said when the token was issued, in seconds, where that was seen. */
  issuedAt?: number[];
}

/** Judges one decoded Txn-Token with no network. Like a check, it returns what it saw or ends through `outcome.ts`. */
export interface Rule {
  id: string;
  title: string;
  requirements: Requirement[];
  judge(token: Jwt, circumstances: Circumstances): string;
}

/** The likely cause where the wire shows a trait of the revision that was not asked for. */
export function asInOtherRevision(trait: string, draft: TxnRevision): string {
  const other = otherRevision(draft);
  return `${trait}, as in revision ${other}; use --draft txn-token=${other} if that is what it implements.`;
}
