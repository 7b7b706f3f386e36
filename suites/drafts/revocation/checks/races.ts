import { broken, type Check, type Context, during, OFFSETS, type Operation, proves, skip } from "../../../kit/index.ts";
import { acceptedRevocation } from "../drivers/server/first-revocation.ts";
import { type HeldItem, labelsOf, ofKind } from "../drivers/server/held-item.ts";
import { sessionGrant } from "../drivers/server/held-tokens.ts";
import { waitForDeath } from "../drivers/server/watch.ts";
import { type Account, requireRefreshRevoked, takeAccount } from "../drivers/server.ts";

/** What is done while the revocation is under way, and all that the user then holds. */
type Racing = (account: Account, items: HeldItem[]) => { others: Operation[]; held: HeldItem[] };

/** Whichever came first, nothing that the user holds may work once the revocation has taken effect. */
async function race(context: Context, what: string, cause: string, racing: Racing): Promise<string> {
  const account = await takeAccount(context);
  // Where a revocation is slow, the offset makes no difference.
  for (const offset of account.first.lag > 0 ? OFFSETS.slice(0, 1) : OFFSETS) {
    const items = await account.signIn();
    const { others, held } = racing(account, items);
    const reply = await during(() => account.revoke(), others, offset);
    const overlapping = proves(
      context.http.log.exchanges.findLast(({ request }) => request.url !== reply.url),
      `${what} while the revocation ran`,
    );
    if (!reply.ok) await account.control(items);
    // A slow revocation is met by refreshes for as long as it takes.
    if (account.first.lag > 0) await waitForDeath(context, ofKind(items, "refresh token"));
    const survivors = await account.survivors(held);
    if (!survivors[0]) continue;
    const certain = survivors.filter(({ kind }) => kind !== "access token");
    const shown = certain[0] ? certain : survivors;
    const detail = {
      expected: "a refusal",
      actual: "accepted",
      cause,
      proof: [overlapping, ...account.proofOf(shown)],
    };
    await account.freshControl();
    // Ending access tokens is a SHOULD.
    (certain[0] ? broken : context.warn)(
      `After ${what} that overlapped the revocation, ${labelsOf(shown)} still works.`,
      detail,
    );
    break;
  }
  return `Nothing was left alive by ${what} that overlapped a revocation.`;
}

const refreshing: Racing = (_, items) => ({
  others: ofKind(items, "refresh token").map(({ isAlive }) => isAlive),
  held: items,
});

const using: Racing = (account, items) => {
  const { context, signedIn, first } = account;
  const used = account.allItemsOf(signedIn).filter(({ kind }) => kind !== "refresh token");
  const held = [...items, ...used.filter(({ kind }) => !ofKind(items, kind)[0])];
  const getTokens = async (): Promise<boolean> => {
    const granted = await sessionGrant(context, signedIn);
    held.push(...(granted ? ofKind(account.allItemsOf(granted), "refresh token") : []));
    return granted !== undefined;
  };
  // A slow revocation may end sessions last, and what they get until then.
  const grants = first.lag === 0 && ofKind(used, "session")[0] ? [getTokens] : [];
  return { others: [...used.map(({ seemsAlive, isAlive }) => seemsAlive ?? isAlive), ...grants], held };
};

const EXPLAINING = ["revocation/effects/at-once", "revocation/generated/sequences"];

/** A good revocation request is sent while the user's tokens and session are used again and again. */
export const raceChecks: Check[] = [
  {
    id: "revocation/effects/refresh-race",
    title: "A refresh that overlaps the revocation leaves nothing alive",
    requirements: ["revocation:refresh-tokens", "revocation:reauthentication"],
    explainedBy: EXPLAINING,
    async run(context) {
      await requireRefreshRevoked(context);
      return race(
        context,
        "a refresh",
        "A refresh may read the grant before the revocation, and store its new token after it.",
        refreshing,
      );
    },
  },
  {
    id: "revocation/effects/session-race",
    title: "Using a session or an access token while it is revoked leaves nothing alive",
    requirements: ["revocation:reauthentication", "revocation:refresh-tokens"],
    explainedBy: [
      ...EXPLAINING,
      "revocation/effects/refresh-race",
      "revocation/effects/refresh-tokens",
      "revocation/effects/pending-code",
      "revocation/effects/pending-consent",
    ],
    async run(context) {
      const { before, survivors } = await acceptedRevocation(context);
      if (before.items.every((item) => item.kind === "refresh token" || ofKind(survivors, item.kind)[0]))
        skip("No session or access token was seen to end.");
      const cause =
        "A request may read what is about to be deleted, and then store it, or what follows from it, again: in a cache, for one.";
      return race(context, "requests with the session or the access token", cause, using);
    },
  },
];
