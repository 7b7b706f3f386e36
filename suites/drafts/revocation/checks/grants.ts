import {
  attempt,
  blocked,
  blockedBy,
  broken,
  type Check,
  type Context,
  needsExtra,
  type Outcome,
  proves,
  skip,
  valueOrThrow,
} from "../../../kit/index.ts";
import { deviceEndpoint } from "../../../kit/oauth.ts";
import { authorizationCode, deviceCode, type HeldCode, interruptedConsent } from "../drivers/server/codes.ts";
import { acceptedRevocation } from "../drivers/server/first-revocation.ts";
import { type HeldItem, ofKind, provesAlive } from "../drivers/server/held-item.ts";
import { provesRevocation } from "../drivers/server/request.ts";
import { hasCodeFlow } from "../drivers/server/sessions.ts";
import { signInUser, unlessRefused } from "../drivers/server/sign-in.ts";
import { heldRefreshToken } from "../drivers/server/tokens.ts";
import { type Account, requireRefreshRevoked, takeAccount } from "../drivers/server.ts";

/** What became of a code that was approved before a revocation, and redeemed after it. */
async function judgeCode(
  account: Account,
  code: HeldCode,
  cause = "The revocation does not end codes that are not yet redeemed.",
): Promise<string> {
  if (!(await code.isAlive())) return "It was refused, and one that was redeemed before the revocation gave tokens.";
  const proof = [provesRevocation(account.reply), ...provesAlive([code])];
  // A revocation that is still under way may yet end what the code gave.
  const issued = account.itemsOf(code.tokens ?? {});
  if (issued[0] && !(await account.survivors(issued))[0]) {
    return "It was redeemed while the revocation was under way, and its tokens died too.";
  }
  return broken(`After the revocation, ${code.label} from before it gave tokens, with no new authentication.`, {
    expected: "invalid_grant",
    actual: "200, with tokens",
    cause,
    proof,
  });
}

async function expectRevoked(account: Account, item: HeldItem, cause: string): Promise<string> {
  if (!(await account.survivors([item]))[0]) return `The server refused ${item.label} too.`;
  return broken(`After the revocation, ${item.label} still works.`, {
    expected: "invalid_grant",
    actual: "new tokens",
    cause,
    proof: account.proofOf([item]),
  });
}

/** One revocation of a user who has both the tokens of a device and a device code that is approved. */
async function deviceGrant(context: Context): Promise<Record<"tokens" | "code", string | Outcome>> {
  if (!deviceEndpoint(context)) skip("The metadata does not offer the device grant.");
  const account = await takeAccount(context);
  const items = await account.signIn();
  const control = await deviceCode(account);
  if (!(await unlessRefused(control.isAlive))) {
    needsExtra("users[].form", "the fields that the device verification page needs, so that a code can be approved");
  }
  const token = heldRefreshToken(context, control.tokens ?? {}, "the device's refresh token");
  const hasToken = token && (await token.isAlive());
  const pending = await deviceCode(account);
  await account.control(items);
  const cause = "The server may revoke only the tokens of the code flow.";
  return {
    code: await attempt(() => judgeCode(account, pending)),
    tokens: await attempt(() =>
      hasToken ? expectRevoked(account, token, cause) : skip("The device gets no refresh token."),
    ),
  };
}

/** The server has seen the session when it shows the page, and may not look again when the user agrees. */
async function judgeOpenConsent(context: Context): Promise<string> {
  const { before, survivors } = await acceptedRevocation(context);
  if (!hasCodeFlow(context)) skip("The target has no code flow.");
  if (!ofKind(before.items, "session")[0]) skip("No session was seen to work. See revocation/effects/session.");
  if (ofKind(survivors, "session")[0]) blockedBy("revocation/effects/session", "Sessions survive anyway.");
  const account = await takeAccount(context);
  const items = await account.signIn();
  const control = await interruptedConsent(account, async () => {});
  const works = await control?.item?.isAlive();
  const late = works && (await interruptedConsent(account, () => account.control(items)));
  if (!late) skip("With prompt=consent, the server shows no consent page that gives tokens without scripts.");
  const cause = "The server may note the user when it shows the page, and not check the session when the user agrees.";
  if (late.item) return judgeCode(account, late.item, cause);
  if (late.lastPage.at === "page" && late.lastPage.reply.status >= 500) {
    const { reply } = late.lastPage;
    context.warn(`Agreeing after the revocation got ${reply.status}. The user should be asked to sign in.`, {
      proof: [provesRevocation(account.reply), proves(reply, "the consent that followed")],
    });
  }
  return "Agreeing gave tokens before the revocation, and no code on a page that was open during it.";
}

/** The user gets one more grant, then a good revocation request goes out, and that grant is tried at the token endpoint. */
export const grantChecks: Check[] = [
  {
    id: "revocation/effects/second-client",
    title: "The refresh token of another client is dead too",
    requirements: ["revocation:every-client"],
    async run(context) {
      await requireRefreshRevoked(context);
      const client =
        context.target.settings.secondClient ??
        needsExtra("secondClient", "another client that the users may sign in to");
      const account = await takeAccount(context);
      const items = await account.signIn();
      const other = heldRefreshToken(
        context,
        await signInUser(context, account.user, { client }),
        "the second client's refresh token",
      );
      if (!other || !(await other.isAlive()))
        needsExtra("secondClient.scope", "a scope for which signing in gives a refresh token");
      await account.control(items);
      return expectRevoked(account, other, "The server revokes the tokens of one client only.");
    },
  },
  {
    id: "revocation/effects/pending-code",
    title: "A code that was issued before gives no tokens",
    requirements: ["revocation:reauthentication"],
    async run(context) {
      await acceptedRevocation(context);
      if (!hasCodeFlow(context)) skip("The target has no code flow.");
      const account = await takeAccount(context);
      const items = await account.signIn();
      const control = await authorizationCode(account);
      if (!(await control.isAlive())) blocked("The control, a code redeemed before the revocation, was refused.");
      const pending = await authorizationCode(account);
      await account.control(items);
      return judgeCode(account, pending);
    },
  },
  {
    id: "revocation/effects/pending-consent",
    title: "A consent page that was opened before gives no tokens",
    requirements: ["revocation:reauthentication"],
    run: judgeOpenConsent,
  },
  {
    id: "revocation/effects/device-tokens",
    title: "The refresh token of a device is dead too",
    requirements: ["revocation:refresh-tokens"],
    async run(context) {
      if (deviceEndpoint(context)) await requireRefreshRevoked(context);
      return valueOrThrow((await context.use(deviceGrant)).tokens);
    },
  },
  {
    id: "revocation/effects/pending-device-code",
    title: "A device code that was approved before gives no tokens",
    requirements: ["revocation:reauthentication"],
    run: async (context) => valueOrThrow((await context.use(deviceGrant)).code),
  },
];
