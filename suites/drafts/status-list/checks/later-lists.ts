import {
  attempt,
  blockedBy,
  broken,
  type Context,
  isOutcome,
  levelOf,
  mapAll,
  Outcome,
  orNothing,
  proves,
  requirementsAt,
  ruleForRun,
} from "../../../kit/index.ts";
import { firstRevocation } from "../drivers/provider/changes.ts";
import { type FetchedList, fetchList, hasToken, laterAnswers, listTokens, served } from "../drivers/provider.ts";
import { ledger } from "../requirements/all.ts";
import { rulesFor } from "../rules/all.ts";
import { revisionOf } from "../settings.ts";
import { applyRule } from "./token.ts";

/** A list, without its statuses, and the MUST rules that it breaks, by their checks. */
type JudgedList = Pick<FetchedList, "uri" | "reply" | "misencoding"> & { breaches: Map<string, Outcome> };

async function judged(context: Context, answer: FetchedList): Promise<JudgedList> {
  const { uri, format, reply, misencoding } = answer;
  const breaches = new Map<string, Outcome>();
  for (const rule of rulesFor(format)) {
    if (levelOf(requirementsAt(ledger, rule, revisionOf(context))) !== "MUST") continue;
    const result = await attempt(() => applyRule(context, rule, answer, () => undefined));
    if (isOutcome(result, "broken")) breaches.set(rule.id, result);
  }
  return { uri, reply, misencoding, breaches };
}

/** Some defects depend on the data: base64 needs padding at two lengths in three, and a change may not be re-signed. */
export const laterListsCheck = ruleForRun({
  id: "status-list/changes/later-lists",
  title: "Lists that are fetched later, as after a change, keep the same rules",
  requirements: ["status-list:response-keeps-rules"],
  async gather(context) {
    await mapAll(context, await listTokens(context), ({ uri, format }) => fetchList(context, uri, format));
    await orNothing(context.use(firstRevocation));
    const first = await mapAll(context, (await context.use(served)).filter(hasToken), (one) => judged(context, one));
    const later: JudgedList[] = [];
    for await (const answer of laterAnswers(context)) later.push(await judged(context, answer));
    return { first, later };
  },
  judge({ first, later }) {
    for (const { uri, reply, misencoding: actual, breaches } of later) {
      if (actual && !first.some(({ misencoding }) => misencoding)) {
        const proof = [proves(reply, "a later list, which is not base64url")];
        broken(`A later list from ${uri} is ${actual}.`, { expected: "base64url without padding", actual, proof });
      }
      for (const [check, { message, detail }] of breaches) {
        if (!first.some((one) => one.breaches.has(check)))
          throw new Outcome("broken", `A later list from ${uri} differs: ${message}`, detail);
      }
    }
    const [known] = later.flatMap(({ breaches }) => [...breaches]);
    if (known) blockedBy(known[0], known[1].message);
    return `${later.length} later ${later.length === 1 ? "list keeps" : "lists keep"} every rule.`;
  },
});
