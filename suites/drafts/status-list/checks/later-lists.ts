import { isMisencoding } from "../../../../protocol/status-list/unwrap.ts";
import {
  attempt,
  blockedByDefect,
  broken,
  type Check,
  type Context,
  isOutcome,
  levelOf,
  mapAll,
  Outcome,
  orNothing,
  proves,
  requirementsAt,
} from "../../../kit/index.ts";
import { firstRevocation } from "../drivers/provider/changes.ts";
import { applyRule } from "../drivers/provider/rules.ts";
import { fetchList, hasToken, type ListAnswer, laterAnswers, listTokens, served } from "../drivers/provider.ts";
import { ledger } from "../requirements/all.ts";
import { rulesFor } from "../rules/all.ts";
import type { ListRule } from "../rules/evidence.ts";
import { revisionOf } from "../settings.ts";

function mustRules(context: Context, { format }: ListAnswer): ListRule[] {
  return rulesFor(format).filter((rule) => levelOf(requirementsAt(ledger, rule, revisionOf(context))) === "MUST");
}

async function breach(context: Context, rule: ListRule, answer: ListAnswer): Promise<Outcome | undefined> {
  const result = await attempt(() => applyRule(context, rule, answer, () => undefined));
  return isOutcome(result, "broken") ? result : undefined;
}

/** Some defects depend on the data: base64 needs padding at two lengths in three, and a change may not be re-signed. */
export const laterListsCheck: Check = {
  id: "status-list/changes/later-lists",
  title: "Lists that are fetched later, as after a change, keep the same rules",
  requirements: ["status-list:response-keeps-rules"],
  last: true,
  judgesRun: true,
  async run(context) {
    await mapAll(context, await listTokens(context), ({ uri, format }) => fetchList(context, uri, format));
    await orNothing(firstRevocation(context));
    const first = (await context.use(served)).filter(hasToken);
    let count = 0;
    let reported: Outcome | undefined;
    for (const answer of laterAnswers(context)) {
      count++;
      const actual = answer.wrappings.find(isMisencoding);
      if (actual && !first.some(({ wrappings }) => wrappings.some(isMisencoding))) {
        broken(`A later list from ${answer.uri} is ${actual}.`, {
          expected: "base64url without padding",
          actual,
          proof: [proves(answer.reply, "a later list, which is not base64url")],
        });
      }
      for (const rule of mustRules(context, answer)) {
        const found = await breach(context, rule, answer);
        if (!found) continue;
        const alike = first.filter(({ format }) => format === answer.format);
        if ((await Promise.all(alike.map((one) => breach(context, rule, one)))).some(Boolean)) reported = found;
        else throw new Outcome("broken", `A later list from ${answer.uri} differs: ${found.message}`, found.detail);
      }
    }
    if (reported) blockedByDefect(reported.message);
    return `${count} later ${count === 1 ? "list keeps" : "lists keep"} every rule.`;
  },
};
