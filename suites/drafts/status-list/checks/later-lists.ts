import { isNumericDate } from "../../../../protocol/jwt.ts";
import {
  attempt,
  blockedBy,
  broken,
  type Check,
  type Context,
  Outcome,
  orNothing,
  poll,
  proves,
  skip,
  waitUntil,
} from "../../../kit/index.ts";
import { firstTokens, isUnexpired } from "../drivers/provider/tokens.ts";
import {
  ask,
  eachList,
  type FetchedList,
  hasToken,
  LIST_CHECKS,
  type ListResponse,
  listTokens,
  whyNoList,
} from "../drivers/provider.ts";
import { settleOf, traitsOf } from "../settings.ts";
import { conditionFor } from "./changed-list.ts";

/** A cache that is told 304 keeps what it has. */
async function revalidate(context: Context, { uri, format, token, reply: held }: FetchedList): Promise<void> {
  const condition = await attempt(() => conditionFor(held));
  if (condition instanceof Outcome) return;
  const { validator, header, value } = condition;
  const { reply, at } = await ask(context, uri, format, { [header]: value, "cache-control": "max-age=0" });
  const { exp } = token.claims;
  if (reply.status !== 304 || !isNumericDate(exp) || exp >= at) return;
  context.warn(
    `The list has expired, and a request with its ${validator} still gets 304, so a client that caches never gets a valid one.`,
    {
      expected: "200, and a new list",
      actual: reply.summary,
      cause: `The ${validator} may follow only the statuses, and not the token around them.`,
      proof: [
        proves(held, "the list", "exp", validator.toLowerCase()),
        proves(reply, "a conditional request after its exp, answered 304", header),
      ],
    },
  );
}

async function expectServed(
  context: Context,
  { uri, format, reply: earlier }: FetchedList,
  isNeeded: boolean,
): Promise<ListResponse> {
  let last!: ListResponse;
  const comes = async (): Promise<boolean> => {
    last = await ask(context, uri, format);
    return last.reply.ok;
  };
  if (await poll(context, settleOf(context), comes, "the list to come again")) return last;
  if (!isNeeded && last.reply.status < 500) skip(`${uri} is gone, which is legal once its tokens have expired.`);
  const message = `A list that was served earlier in the run is not served any more. ${whyNoList(last)}`;
  (traitsOf(context).getRequired ? broken : context.warn)(message, {
    expected: "2xx, with the list",
    isLoss: true,
    actual: last.reply.summary,
    cause: "The provider may not issue a list anew when its time is up.",
    proof: [
      proves(earlier, "the list, at first"),
      proves(last.reply, `the same request later, answered ${last.reply.summary}`),
    ],
  });
  return skip(message);
}

/** Each list is asked for again, as by a client that caches it. The rules for lists judge what comes. */
export const laterListsCheck: Check = {
  id: "status-list/changes/later-lists",
  title: "A list is still served later, and after its ttl and its exp",
  requirements: ["status-list:served-on-get", "status-list:should-serve-on-get", "status-list:response-keeps-rules"],

  // A change by another check would renew the list.
  lease: "target",
  async run(context) {
    const lists = await listTokens(context);
    const tokens = (await orNothing(context.use(firstTokens))) ?? [];
    return eachList(context, lists, async (list) => {
      if (!list.reply.ok) blockedBy(LIST_CHECKS, whyNoList(list));
      const isNeeded = tokens.some((subject) => subject.reference?.uri === list.uri && isUnexpired(subject));
      const { ttl } = list.token.claims;
      const afterTtl = isNumericDate(ttl) && (await waitUntil(context, list.at + ttl, "a list's ttl to pass"));
      const held = await expectServed(context, list, isNeeded);
      const { exp } = held.token?.claims ?? {};
      // Past the whole second, in which a list may still count as valid.
      if (!hasToken(held) || !isNumericDate(exp) || !(await waitUntil(context, exp + 1, "a list to expire")))
        return `The list came again${afterTtl ? " after its ttl" : ""}. Its exp is not within the time budget.`;
      await revalidate(context, held);
      await expectServed(context, held, isNeeded);
      return "The list came again after its exp.";
    });
  },
};
