import { DRAFTS } from "../../../../protocol/drafts.ts";
import { type Context, type Ledger, requirementsAt } from "../../../kit/index.ts";
import { revisionOf } from "../settings.ts";
import { authenticationRequirements } from "./authentication.ts";
import { replacementRequirements } from "./replacement.ts";
import { requestRequirements } from "./request.ts";
import { subjectRequirements } from "./subject.ts";
import { tokenRequirements } from "./token.ts";
import { workloadRequirements } from "./workload.ts";

const EDITORS_COPY =
  "https://github.com/oauth-wg/oauth-transaction-tokens/blob/dbdf43eb0feb9d6ea27c0052819517ece67e0e50/draft-ietf-oauth-transaction-tokens.md";

/** The editor's copy is Markdown without section numbers, so a section is found by the line of its heading. */
const LINES: Record<string, number> = {
  ...{ "6": 176, "9": 280, "9.1": 283, "9.2": 300, "9.2.2": 338, "9.2.3": 353, "10": 406, "11": 411, "11.1": 414 },
  ...{ "11.2": 457, "11.2.1": 465, "11.2.2": 476, "11.3": 483, "11.4": 500, "11.5": 526, "12": 535, "12.1": 538 },
  ...{ "12.2": 541, "13.1": 554, "13.2": 559, "13.3": 564, "13.4": 567, "13.6": 575, "13.7": 578, "13.12": 595 },
  ...{ "13.13": 598, "13.14": 605, "13.15": 608, "14": 623, "15.2": 631 },
};

export const ledger: Ledger = {
  ...DRAFTS["txn-token"],
  textOf(revision) {
    const name = `draft-ietf-oauth-transaction-tokens-${revision}`;
    if (revision !== "2026-07") return { name, url: `https://www.ietf.org/archive/id/${name}.html` };
    return {
      name: "draft-ietf-oauth-transaction-tokens, editor's copy of 2026-07-06 (dbdf43e)",
      url: EDITORS_COPY,
      link: (section) => `${EDITORS_COPY}?plain=1#L${LINES[section]}`,
    };
  },
  requirements: [
    requestRequirements,
    authenticationRequirements,
    subjectRequirements,
    tokenRequirements,
    replacementRequirements,
    workloadRequirements,
  ].flat(),
};

/** Whether the revision that the target is held to has this requirement. */
export function isRequired(context: Context, id: string): boolean {
  return requirementsAt(ledger, { requirements: [id] }, revisionOf(context)).length > 0;
}
