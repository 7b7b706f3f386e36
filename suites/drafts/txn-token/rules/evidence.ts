import { DRAFTS } from "../../../../protocol/drafts.ts";
import type { Jwt } from "../../../../protocol/jwt.ts";
import { TXN_TRAITS, type TxnRevision, type TxnTraits } from "../../../../protocol/txn-token.ts";
import { listed, type Rule } from "../../../kit/index.ts";

/** One decoded Txn-Token, and what else is known. */
export interface Evidence extends Jwt {
  draft: TxnRevision;
  /** The revision that the token, or the service that issued it, fits best. */
  nearest: TxnRevision;
  /** What `aud` has to name, where that is known. */
  trustDomain?: string;
  /** What the clocks said when the token was issued, in seconds, where that was seen. */
  issuedAt?: number[];
}

export interface TokenRule extends Rule<Evidence> {
  /** The claims or header members that it is about. */
  marks: string[];
}

/** The likely cause where the wire shows a trait of other revisions: those for which `has` is true. */
export function asInRevision(trait: string, has: (table: TxnTraits) => boolean, nearest?: TxnRevision): string {
  const having = DRAFTS["txn-token"].revisions.filter((revision) => has(TXN_TRAITS[revision]));
  const fits = nearest && having.includes(nearest);
  const named = fits ? [nearest] : having;
  const flags = named.map((revision) => `--draft txn-token=${revision}`).join(" or ");
  return `${trait}, as in revision ${listed(named)}${fits ? ", which it fits best" : ""}; use ${flags} if that is what it implements.`;
}
