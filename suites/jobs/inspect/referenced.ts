import { lenientReference } from "../../../protocol/status-list/reference.ts";
import type { StatusDraft } from "../../../protocol/status-list/revisions.ts";
import { type Token, validityOf } from "../../../protocol/status-list/token.ts";
import { ledger } from "../../drafts/status-list/requirements/all.ts";
import type { Evidence } from "../../drafts/status-list/rules/evidence.ts";
import { REFERENCED_RULES } from "../../drafts/status-list/rules/referenced.ts";
import type { Rule } from "../../kit/index.ts";
import type { Explanation } from "./inspection.ts";
import { formatAt } from "./list.ts";
import { type Known, lifetimeOf, observe, signatureOf } from "./validity.ts";

const IN_COSE = ["status-list:cose-status-claim", "status-list:cose-shared-structure"];

/** Each with the requirements of the token's format. The signature is judged apart, as there may be a key for it. */
function rulesOf({ format }: Token): Rule<Evidence>[] {
  return REFERENCED_RULES.filter(({ id }) => id !== "status-list/referenced/signature").map((rule) => ({
    ...rule,
    requirements: rule.requirements.filter((one) => IN_COSE.includes(one) === (format === "cwt")),
  }));
}

/** Its list is not fetched: that would tell whoever wrote the token that it is being looked at. */
export async function explainReferenced(known: Known, draft: StatusDraft): Promise<Explanation> {
  const { claims } = known.token;
  return {
    ...{ kind: "referenced-token", ledger, draft, ...lenientReference(claims) },
    observations: [
      ...formatAt(draft, known),
      ...(await signatureOf(known)),
      lifetimeOf(validityOf(known.token), known.now),
      ...(await observe(rulesOf(known.token), known, draft)),
    ],
  };
}
