import { isMisencoding } from "../../../protocol/status-list/unwrap.ts";
import {
  attempt,
  broken,
  type Check,
  type Context,
  isOutcome,
  levelOf,
  Outcome,
  orNothing,
  restsOn,
} from "../../kit/index.ts";
import { fetchList, hasToken, type ListAnswer, laterAnswers } from "../provider/fetching.ts";
import { apply } from "../provider/judging.ts";
import { listTokens, served } from "../provider/lists.ts";
import { roundTrip } from "../provider/round-trip.ts";
import { endpoint } from "../requirements/endpoint.ts";
import { LIST_RULES } from "../rules/all.ts";
import type { Rule } from "../rules/rule.ts";
import { revisionOf } from "../settings.ts";

function rulesFor({ drafts }: Context, { format }: ListAnswer): Rule[] {
  return LIST_RULES.filter(({ requirements }) => {
    const applying = (requirements[format] ?? []).filter(({ sections }) => revisionOf({ drafts }) in sections);
    return levelOf(applying) === "MUST";
  });
}

async function breach(context: Context, rule: Rule, answer: ListAnswer): Promise<Outcome | undefined> {
  const result = await attempt(() => apply(context, rule, answer, () => undefined));
  return isOutcome(result, "broken") ? result : undefined;
}

/** Some defects depend on the data: base64 needs padding at two lengths in three, and a change may not be re-signed. */
export const laterListsCheck: Check = {
  id: "status-list/changes/later-lists",
  title: "Lists that are fetched later, as after a change, keep the same rules",
  requirements: [endpoint.responseKeepsRules],
  last: true,
  async run(context) {
    for (const { uri, format } of await listTokens(context)) await fetchList(context, uri, format);
    await orNothing(roundTrip(context));
    const first = (await context.use(served)).filter(hasToken);
    let count = 0;
    let reported: Outcome | undefined;
    for (const answer of laterAnswers(context)) {
      count++;
      const actual = answer.wrappings.find(isMisencoding);
      if (actual && !first.some(({ wrappings }) => wrappings.some(isMisencoding))) {
        broken(`A later list from ${answer.uri} is ${actual}.`, { expected: "base64url without padding", actual });
      }
      for (const rule of rulesFor(context, answer)) {
        const found = await breach(context, rule, answer);
        if (!found) continue;
        const alike = first.filter(({ format }) => format === answer.format);
        if ((await Promise.all(alike.map((one) => breach(context, rule, one)))).some(Boolean)) reported = found;
        else throw new Outcome("broken", `A later list from ${answer.uri} differs: ${found.message}`, found.detail);
      }
    }
    if (reported) restsOn(reported.message);
    return `${count} later ${count === 1 ? "list keeps" : "lists keep"} every rule.`;
  },
};
