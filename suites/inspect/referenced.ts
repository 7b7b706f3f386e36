import { salvageReference } from "../../protocol/status-list/reference.ts";
import type { StatusDraft } from "../../protocol/status-list/revisions.ts";
import { validityOf } from "../../protocol/status-list/token.ts";
import { REFERENCED_RULES } from "../status-list/rules/all.ts";
import { applyRules } from "../status-list/rules/rule.ts";
import { texts } from "../status-list/texts.ts";
import type { Explanation } from "./inspection.ts";
import { formatAt } from "./list.ts";
import { type Known, lifetimeOf, signatureOf } from "./validity.ts";

/** Its list is not fetched: that would tell whoever wrote the token that it is being looked at. */
export async function explainReferenced(known: Known, draft: StatusDraft): Promise<Explanation> {
  const { claims } = known.token;
  return {
    ...{ kind: "referenced-token", texts, draft, ...salvageReference(claims) },
    observations: [
      ...formatAt(draft, known),
      ...(await signatureOf(known)),
      lifetimeOf(validityOf(known.token), known.now),
      ...(await applyRules(REFERENCED_RULES, { ...known, draft })),
    ],
  };
}
