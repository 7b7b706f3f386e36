import {
  atOnce,
  attempt,
  blockedBy,
  broken,
  type Check,
  isOutcome,
  mapAll,
  oneByOne,
  type Reply,
  successes,
  valueOrThrow,
  waitSeconds,
} from "../../../kit/index.ts";
import { authorizationCode } from "../drivers/server/codes.ts";
import { type HeldItem, labelsOf, ofKind, provesDead } from "../drivers/server/held-item.ts";
import { provesRevocation, type Variation } from "../drivers/server/request.ts";
import { hasCodeFlow } from "../drivers/server/sessions.ts";
import { unlessRefused } from "../drivers/server/sign-in.ts";
import { heldRefreshToken } from "../drivers/server/tokens.ts";
import { stillAlive } from "../drivers/server/watch.ts";
import { type Account, takeTwoAccounts } from "../drivers/server.ts";

const COPIES = [1, 2, 3];

type SendAll = <T, R>(items: readonly T[], send: (item: T) => Promise<R>) => Promise<R[]>;

/** The refresh tokens of several codes that are redeemed together, and then refreshed together. */
async function moreGrants(account: Account, sendAll: SendAll): Promise<HeldItem[]> {
  const { context, first } = account;
  if (!hasCodeFlow(context) || ofKind(first.survivors, "refresh token")[0]) return [];
  const codes = successes(await oneByOne(COPIES, () => attempt(() => authorizationCode(account))));
  await sendAll(codes, (code) => unlessRefused(code.isAlive));
  const label = "a refresh token that was issued together with others";
  const tokens = codes.flatMap(({ tokens = {} }) => heldRefreshToken(context, tokens, label) ?? []);
  const alive = await sendAll(tokens, (token) => unlessRefused(token.isAlive));
  return tokens.filter((_, at) => alive[at]);
}

/** Sends several requests for each account, and waits for the effect of those that were accepted. */
async function revokeAll(sendAll: SendAll, requests: [Account, HeldItem[], Variation?][]): Promise<Reply[]> {
  const copies = COPIES.flatMap(() => requests);
  const replies = await sendAll(copies, ([account, , variation]) => account.revoke(variation));
  const good = requests.filter(([, , variation]) => !variation);
  await mapAll({ parallel: true }, good, async ([account, items]) => {
    account.reply = replies.find(({ ok }, at) => ok && copies[at]?.[0] === account);
    // A server may turn away a request that collides with another, as long as it does not report success.
    if (!account.reply) return account.control(items);
    const survivors = await account.survivors(items);
    if (!survivors[0]) return;
    broken(`Among requests sent at once, a revocation got success, but ${labelsOf(survivors)} still works.`, {
      expected: "every token and session of the user refused",
      actual: "accepted",
      cause: "The same requests worked one by one. Requests that overlap may overwrite each other's changes.",
      proof: account.proofOf(survivors, "one of several revocations sent at once"),
    });
  });
  return replies;
}

async function revokeTogether([one, two]: [Account, Account], sendAll: SendAll): Promise<void> {
  const [ofOne = [], ofTwo = []] = await mapAll(one.context, [one, two], (account) => account.signIn());
  const grants = await moreGrants(one, sendAll);
  const unauthenticated: Variation = { authenticate: async () => ({ identity: null }) };
  const [, refusal] = await revokeAll(sendAll, [
    [one, [...ofOne, ...grants]],
    [two, ofTwo, unauthenticated],
  ]);
  const again = await one.signIn();
  const alive = await stillAlive(ofTwo);
  const lost = ofTwo.filter((item) => !alive.includes(item));
  if (lost[0]) {
    broken("A request with no credential signed its user out when it came together with a good one for another user.", {
      expected: "only the user of the good request signed out",
      isLoss: true,
      actual: `${labelsOf(lost)} of the other user no longer works`,
      cause: "The same requests did no harm one by one. Requests that overlap may share a variable.",
      proof: [
        provesRevocation(one.reply, "the good request"),
        provesRevocation(refusal, "the one with no credential"),
        ...provesDead(lost),
      ],
    });
  }
  await revokeAll(sendAll, [
    [one, again],
    [two, ofTwo],
  ]);
}

/** Revocations overlap each other. A code is tried by redeeming it, and a refresh token by a refresh. */
export const concurrencyChecks: Check[] = [
  {
    id: "revocation/effects/at-once",
    title: "What holds for one request holds for several at once",
    requirements: ["revocation:refresh-tokens", "revocation:reauthentication", "revocation:only-that-user"],
    explainedBy: ["revocation/generated/sequences"],
    async run(context) {
      const accounts = await takeTwoAccounts(context);
      const found = await attempt(() => revokeTogether(accounts, (items, send) => atOnce(context, items, send)));
      if (!isOutcome(found, "broken"))
        return valueOrThrow(found) ?? "Revocations sent at once, for one user and for two, each had their effect.";
      // On a slow server, requests that follow each other closely still overlap.
      const afterLag = <R>(answer: R): Promise<R> => waitSeconds(context, accounts[0].first.lag).then(() => answer);
      const apart: SendAll = (items, send) => oneByOne(items, (item) => send(item).then(afterLag));
      const control = await attempt(() => revokeTogether(accounts, apart));
      if (isOutcome(control, "broken"))
        blockedBy(
          ["revocation/auth/no-credential", "revocation/generated/sequences"],
          "The requests go wrong one by one too.",
        );
      valueOrThrow(control);
      throw found;
    },
  },
];
