import type { GoodRequests } from "../../../../kit/index.ts";
import type { Account } from "../server.ts";
import { type HeldItem, labelsOf, provesAlive } from "./held-item.ts";
import { sendRevocation, type Variation } from "./request.ts";
/** Good revocation requests for the account, for `expectAlike`. Each that is accepted has to sign the user out. */
export function goodRevocations(account: Account): GoodRequests<Variation> {
  const { first, user } = account;
  let items: HeldItem[] | undefined;
  return {
    name: "The server",
    what: "a revocation request",
    url: first.good.endpoint,
    usual: { actual: first.reply.summary, seen: first.reply, result: { "what still works": "nothing" } },
    async send(context, variation) {
      items ??= await account.signIn();
      const reply = await sendRevocation(context, first.good, user, variation);
      const handled = { actual: reply.summary, seen: reply };
      if (!reply.ok) return { ...handled, crashed: reply.status >= 500 };
      const survivors = await account.survivors(items);
      items = undefined;
      return {
        ...handled,
        result: { "what still works": labelsOf(survivors) || "nothing" },
        proof: provesAlive(survivors),
      };
    },
  };
}
