import { asList } from "../../../protocol/json.ts";
import { type Format, TRAITS } from "../../../protocol/status-list/revisions.ts";
import { isHttpUrl } from "../../../protocol/well-known.ts";
import { blocked, type Context, isOutcome, Outcome, poll, skip } from "../../kit/index.ts";
import { revisionOf, settingsOf } from "../settings.ts";
import { type Answer, ask, hasToken, type ListAnswer, mayBeUnpublished, whyNoList } from "./fetching.ts";
import { isReferenced } from "./issuing.ts";
import { firstTokens } from "./samples.ts";
import { settleOf } from "./watching.ts";

/** An aggregation may name thousands. */
export const AGGREGATED_LISTS_TRIED = 3;

export function advertisedAggregation({ issuer }: Context): unknown {
  return issuer.metadata?.status_list_aggregation_endpoint;
}

/** The lists under test: those in the target file and the one that a new token refers to, else the aggregation's. */
export async function listUris(context: Context): Promise<string[]> {
  const uris = new Set(settingsOf(context).uris);
  let obstacle = "";
  try {
    for (const { reference } of (await context.use(firstTokens)).filter(isReferenced)) uris.add(reference.uri);
  } catch (error) {
    // The checks of the referenced token report this. The lists can be judged without one.
    if (!(error instanceof Outcome)) throw error;
    if (isOutcome(error, "blocked")) obstacle = `${error.message} `;
  }
  const reachable = [...uris].filter(isHttpUrl);
  if (reachable.length > 0) return reachable;
  const aggregation = advertisedAggregation(context);
  const reply = isHttpUrl(aggregation)
    ? await context.http.get(aggregation, { accept: "application/json" })
    : undefined;
  const aggregated = asList(reply?.json?.status_lists).filter(isHttpUrl).slice(-AGGREGATED_LISTS_TRIED);
  if (aggregated.length > 0) return aggregated;
  blocked(`${obstacle}No status list is known at an http or https URI. Set statusList.uris or hooks.referencedToken.`);
}

/** Each list, asked for once in each format of the revision. */
export async function served(context: Context): Promise<Answer[]> {
  const { formats } = TRAITS[revisionOf(context)];
  const configured = settingsOf(context).uris ?? [];
  const answers: Answer[] = [];
  for (const uri of await listUris(context)) {
    let own: Answer[] = [];
    // A new token may have opened a new list, which takes time to publish like any other change.
    await poll(context, configured.includes(uri) ? 0 : settleOf(context), async () => {
      own = [];
      for (const format of formats) own.push(await ask(context, uri, format));
      return !mayBeUnpublished(own);
    });
    answers.push(...own);
  }
  return answers;
}

function onePerList<A extends Answer>(answers: A[]): A[] {
  return answers.filter(({ uri }, at) => answers.findIndex((other) => other.uri === uri) === at);
}

/** Every answer in this format. A provider need have only one format. */
export async function answersIn(context: Context, format: Format): Promise<Answer[]> {
  const all = await context.use(served);
  const answers = all.filter((answer) => answer.format === format);
  if (answers.length > 0) return answers;
  const required = TRAITS[revisionOf(context)].formats.length === 1;
  if (!required && all.some(hasToken)) skip(`The provider does not offer its lists as ${format.toUpperCase()}s.`);
  blocked(`No list came as a ${format.toUpperCase()}. ${whyNoList(all[0] as Answer)} Correct the endpoint first.`);
}

function withTokens(answers: Answer[]): ListAnswer[] {
  const lists = onePerList(answers.filter(hasToken));
  if (lists.length > 0) return lists;
  blocked(`There is no token to judge. ${whyNoList(answers[0] as Answer)} Correct that first.`);
}

/** One token of each list, in this format or in the first that it has. */
export async function listTokens(context: Context, format?: Format): Promise<ListAnswer[]> {
  return withTokens(format ? await answersIn(context, format) : await context.use(served));
}

/**
 * Judges each of several things. One that is broken decides, then one that is blocked; the check skips only if all do.
 * `where` names the thing in the message, where there are several.
 */
export async function judgeEach<T>(
  items: readonly T[],
  judge: (item: T) => string | Promise<string>,
  where?: (item: T) => string,
): Promise<string> {
  const seen = new Set<string>();
  const outcomes: Outcome[] = [];
  for (const item of items) {
    const place = where && items.length > 1 ? `${where(item)}: ` : "";
    try {
      seen.add(await judge(item));
    } catch (error) {
      if (!(error instanceof Outcome)) throw error;
      outcomes.push(error.kind === "skip" ? error : new Outcome(error.kind, place + error.message, error.detail));
    }
  }
  const worst = outcomes.find(({ kind }) => kind === "broken") ?? outcomes.find(({ kind }) => kind === "blocked");
  if (worst ?? seen.size === 0) throw worst ?? outcomes[0];
  return [...seen].slice(0, 3).join(" ");
}

export function eachList<A extends Answer>(lists: A[], judge: (list: A) => string | Promise<string>): Promise<string> {
  return judgeEach(lists, judge, ({ uri }) => uri);
}
