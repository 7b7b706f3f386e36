import {
  attempt,
  blocked,
  broken,
  type Check,
  type Context,
  needsExtra,
  type Outcome,
  orEnd,
  skip,
} from "../../kit/index.ts";
import { authorizationCode, type CodeProbe, deviceCode, deviceEndpoint } from "../drivers/server/codes.ts";
import { acceptedRevocation } from "../drivers/server/first-revocation.ts";
import { type Probe, provesAlive } from "../drivers/server/probe.ts";
import { provesRevocation } from "../drivers/server/request.ts";
import { hasCodeFlow } from "../drivers/server/session-probes.ts";
import { signInUser, unlessRefused } from "../drivers/server/sign-in.ts";
import { refreshProbe } from "../drivers/server/token-probes.ts";
import { type Account, requireRefreshRevoked, takeAccount } from "../drivers/server.ts";
import { required } from "../requirements/server.ts";

/** What became of a code that was approved before a revocation, and redeemed after it. */
async function judgeCode(account: Account, code: CodeProbe): Promise<string> {
  if (!(await code.isAlive())) return "It was refused, and one that was redeemed before the revocation gave tokens.";
  const proof = [provesRevocation(account.reply), ...provesAlive([code])];
  // A revocation that is still under way may yet end what the code gave.
  const issued = account.probesOf(code.tokens ?? {});
  if (issued[0] && !(await account.survivors(issued))[0]) {
    return "It was redeemed while the revocation was under way, and its tokens died too.";
  }
  return broken(`After the revocation, ${code.label} from before it gave tokens, with no new authentication.`, {
    expected: "invalid_grant",
    actual: "200, with tokens",
    cause: "The revocation does not end codes that are not yet redeemed.",
    proof,
  });
}

async function expectRevoked(account: Account, probe: Probe, cause: string): Promise<string> {
  if (!(await account.survivors([probe]))[0]) return `The server refused ${probe.label} too.`;
  return broken(`After the revocation, ${probe.label} still works.`, {
    expected: "invalid_grant",
    actual: "new tokens",
    cause,
    proof: account.proofOf([probe]),
  });
}

/** One revocation of a user who has both the tokens of a device and a device code that is approved. */
async function deviceGrant(context: Context): Promise<Record<"tokens" | "code", string | Outcome>> {
  if (!deviceEndpoint(context)) skip("The metadata does not offer the device grant.");
  const account = await takeAccount(context);
  const probes = await account.signIn();
  const control = await deviceCode(account);
  if (!(await unlessRefused(control.isAlive))) {
    needsExtra("users[].form", "the fields that the device verification page needs, so that a code can be approved");
  }
  const token = refreshProbe(context, control.tokens ?? {}, "the device's refresh token");
  const hasToken = token && (await token.isAlive());
  const pending = await deviceCode(account);
  await account.control(probes);
  const cause = "The server may revoke only the tokens of the code flow.";
  return {
    code: await attempt(() => judgeCode(account, pending)),
    tokens: await attempt(() =>
      hasToken ? expectRevoked(account, token, cause) : skip("The device gets no refresh token."),
    ),
  };
}

export const grantChecks: Check[] = [
  {
    id: "revocation/effects/second-client",
    title: "The refresh token of another client is dead too",
    requirements: [required.everyClient],
    async run(context) {
      await requireRefreshRevoked(context);
      const client =
        context.target.settings.secondClient ??
        needsExtra("secondClient", "another client that the users may sign in to");
      const account = await takeAccount(context);
      const probes = await account.signIn();
      const other = refreshProbe(
        context,
        await signInUser(context, account.user, { client }),
        "the second client's refresh token",
      );
      if (!other || !(await other.isAlive()))
        needsExtra("secondClient.scope", "a scope for which signing in gives a refresh token");
      await account.control(probes);
      return expectRevoked(account, other, "The server revokes the tokens of one client only.");
    },
  },
  {
    id: "revocation/effects/pending-code",
    title: "A code that was issued before gives no tokens",
    requirements: [required.reauthentication],
    async run(context) {
      await acceptedRevocation(context);
      if (!hasCodeFlow(context)) skip("The target has no code flow.");
      const account = await takeAccount(context);
      const probes = await account.signIn();
      const control = await authorizationCode(account);
      if (!(await control.isAlive())) blocked("The control, a code redeemed before the revocation, was refused.");
      const pending = await authorizationCode(account);
      await account.control(probes);
      return judgeCode(account, pending);
    },
  },
  {
    id: "revocation/effects/device-tokens",
    title: "The refresh token of a device is dead too",
    requirements: [required.refreshTokens],
    async run(context) {
      if (deviceEndpoint(context)) await requireRefreshRevoked(context);
      return orEnd((await context.use(deviceGrant)).tokens);
    },
  },
  {
    id: "revocation/effects/pending-device-code",
    title: "A device code that was approved before gives no tokens",
    requirements: [required.reauthentication],
    run: async (context) => orEnd((await context.use(deviceGrant)).code),
  },
];
