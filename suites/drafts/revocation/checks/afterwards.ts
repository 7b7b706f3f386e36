import {
  attempt,
  blocked,
  broken,
  type Check,
  type Context,
  forEvery,
  type Proof,
  pollSignIn,
  proves,
  type Reply,
  skip,
  successes,
  waitSeconds,
} from "../../../kit/index.ts";
import type { SignedIn } from "../../../kit/oauth.ts";
import { deviceEndpoint } from "../../../kit/oauth.ts";
import { authorizationCode, deviceCode } from "../drivers/server/codes.ts";
import { settleSeconds } from "../drivers/server/endpoint.ts";
import { acceptedRevocation, watchSeconds } from "../drivers/server/first-revocation.ts";
import { type HeldItem, labelsOf, ofKind, provesAlive, provesDead } from "../drivers/server/held-item.ts";
import { provesRevocation } from "../drivers/server/request.ts";
import { hasCodeFlow } from "../drivers/server/sessions.ts";
import { unlessRefused } from "../drivers/server/sign-in.ts";
import { refusedRefreshes } from "../drivers/server/tokens.ts";
import { stillWorking } from "../drivers/server/watch.ts";
import { type Account, requireRefreshRevoked, takeAccount } from "../drivers/server.ts";

/** One sign-in, with an item for each kind of thing that it gives, and for codes that are not yet redeemed. */
async function everythingOf(
  account: Account,
): Promise<{ watched: HeldItem[]; others: HeldItem[]; signedIn: SignedIn }> {
  const { context } = account;
  const watched = await account.signIn();
  const { signedIn } = account;
  const others = account.allItemsOf(signedIn).filter(({ kind }) => !ofKind(watched, kind)[0]);
  const codes = [hasCodeFlow(context) && authorizationCode, deviceEndpoint(context) && deviceCode];
  for (const obtain of codes) if (obtain) others.push(...successes([await attempt(() => obtain(account))]));
  return { watched, others, signedIn };
}

/** What works at its first use, these seconds after a revocation. Polling would be that use, so this has to wait. */
async function workingAfter(account: Account, seconds: number): Promise<{ working: HeldItem[]; proof: Proof[] }> {
  const items = await account.signIn();
  const judged = items.filter(({ kind }) => kind !== "access token");
  if (!judged[0]) skip("The revocation shows in neither a refresh token nor a session.");
  const reply = await account.revoke();
  if (!reply.ok) blocked(`A good revocation request got ${reply.summary}.`);
  await waitSeconds(account.context, seconds);
  const working = await stillWorking(account.context, judged);
  const proof = account.proofOf(working);
  if ((await account.survivors(items))[0]) await account.freshControl();
  return { working, proof };
}

function expectInvalidGrant(_: Context, reply: Reply): void {
  if (reply.status === 400 && reply.json?.error === "invalid_grant") return;
  broken(
    `A refresh token that no longer works got ${reply.summary}. A client signs its user in again only on invalid_grant.`,
    {
      expected: "400 invalid_grant",
      actual: reply.summary,
      proof: [proves(reply, "a refresh token that no longer works", "error")],
    },
  );
}

function expectStillDead(context: Context, revived: HeldItem[], proof: Proof[], event: string): void {
  const certain = revived.filter(({ kind }) => kind !== "access token");
  const shown = certain[0] ? certain : revived;
  if (!shown[0]) return;
  const message = `After ${event}, the server accepted again what a revocation had ended: ${labelsOf(shown)}.`;
  const detail = {
    expected: "a refusal, whatever the user does next",
    actual: "accepted",
    cause: "The server may mark the user as revoked, and not the tokens, and clear that mark later.",
    proof: [...proof, ...provesAlive(shown, `after ${event}`)],
  };
  // Ending access tokens is a SHOULD.
  if (certain[0]) broken(message, detail);
  context.warn(message, detail);
}

/**
 * A good revocation of a signed-in user, then a wait or a new sign-in, and then what the user held is tried: a refresh token
 * or a code at the token endpoint, an access token as `tokens.ts` says, and a session's cookies in an authorization request.
 */
export const afterwardChecks: Check[] = [
  {
    id: "revocation/effects/left-alone",
    title: "A refresh token or session dies without having to be used",
    requirements: ["revocation:refresh-tokens", "revocation:reauthentication"],
    async run(context) {
      const account = await takeAccount(context);
      const settle = settleSeconds(context);
      // The usual lag is enough for a pass. Only the whole deadline is enough for a failure.
      let seen = await workingAfter(account, watchSeconds(context, account.first.lag));
      if (seen.working[0]) seen = await workingAfter(account, settle);
      const { working, proof } = seen;
      if (!working[0]) return "What was left unused after the revocation was refused at its first use.";
      return broken(
        `Left unused for ${settle} s after the server reported success, ${labelsOf(working)} still worked.`,
        {
          expected: "a refusal at the first use",
          actual: "accepted",
          cause:
            "The server may apply a revocation only when the token or session is next used, answer once from a stale cache, or take longer than revocation.settle allows.",
          proof,
        },
      );
    },
  },
  {
    id: "revocation/effects/stays-revoked",
    title: "What was revoked stays revoked when the user signs in again",
    requirements: ["revocation:refresh-tokens", "revocation:reauthentication"],
    explainedBy: ["revocation/effects/left-alone"],
    async run(context) {
      const account = await takeAccount(context);
      // A server may forget a token that it has refused, so one sign-in is not tried until the user is back.
      const untried = await everythingOf(account);
      const tried = await everythingOf(account);
      await account.control(tried.watched); // The revocation.
      const revocation = provesRevocation(account.reply);
      const alive = await stillWorking(context, tried.others);
      const diedToo = ({ label }: HeldItem): boolean => !alive.some((item) => item.label === label);
      const dead = [...tried.watched, ...tried.others].filter(diedToo);
      const refusal = provesDead(dead);

      // In the old browser, as a user would. That session may then rightly work again.
      await account.signIn(account.user, { browser: tried.signedIn.browser });
      const signIn = proves(context.http.log.exchanges.at(-1), "the user's new sign-in, which works");
      const retried = dead.filter(({ kind }) => kind !== "session" || !tried.signedIn.browser);
      expectStillDead(context, await stillWorking(context, retried), [revocation, ...refusal, signIn], "a new sign-in");
      const revived = await stillWorking(context, [...untried.watched, ...untried.others].filter(diedToo));
      expectStillDead(context, revived, [revocation, signIn], "a new sign-in");

      return `After a new sign-in, the server still refused ${labelsOf(dead)}.`;
    },
    everyAnswer: {
      // What the first revocation ended, once time has passed and a store of revoked tokens may have filled up.
      async judge(context) {
        const { before, survivors, reply } = await acceptedRevocation(context);
        const again = await stillWorking(
          context,
          before.items.filter((item) => !survivors.includes(item)),
        );
        expectStillDead(context, again, [provesRevocation(reply)], "other sign-ins and revocations");
      },
    },
  },
  {
    id: "revocation/effects/invalid-grant",
    title: "A revoked refresh token gets invalid_grant",
    requirements: ["revocation:invalid-grant"],
    async run(context) {
      await requireRefreshRevoked(context);
      for (const reply of refusedRefreshes(context)) expectInvalidGrant(context, reply);
      return "Each got 400 invalid_grant.";
    },
    everyAnswer: forEvery(refusedRefreshes, expectInvalidGrant),
  },
  {
    id: "revocation/effects/fresh-sign-in",
    title: "A fresh sign-in works at once",
    requirements: ["revocation:fresh-sign-in"],
    async run(context) {
      const account = await takeAccount(context);
      let items: HeldItem[] | undefined = await account.signIn();
      // Twice, because the first may have fallen on the far side of a whole second.
      for (let round = 0; round < 2 && items; round++) {
        await account.control(items);
        items = await unlessRefused(() => account.trySignIn());
      }
      if (items) return `Straight after the revocation, a new sign-in worked, and so did ${labelsOf(items)}.`;
      const refusal = proves(context.http.log.exchanges.at(-1), "the sign-in that followed at once, refused");
      const later = await unlessRefused(() => pollSignIn(context, () => account.trySignIn()));
      return broken("A user who authenticated straight after the revocation got nothing that works.", {
        expected: "tokens that work",
        isLoss: true,
        actual: later ? "they worked only after a wait" : "they did not, even after a wait",
        cause: later
          ? "The server may compare times in whole seconds, or its revocation may catch later sign-ins."
          : "The server may lock the account.",
        proof: [provesRevocation(account.reply), refusal],
      });
    },
  },
];
