import { type Authorization, authorize } from "../../harness/oauth/code-flow.ts";
import { optionalEndpoint } from "../../harness/oauth/issuer.ts";
import { requireCode, tokensOf } from "../../harness/oauth/sign-in.ts";
import { blocked, broken, type Check, type Context, isOutcome, needsExtra, poll, skip } from "../../kit/index.ts";
import { settleSeconds } from "../drivers/server/endpoint.ts";
import { acceptedRevocation, watchSeconds } from "../drivers/server/first-revocation.ts";
import { listed, type Probe, provesNothing } from "../drivers/server/probe.ts";
import { browserOf } from "../drivers/server/session-probes.ts";
import { enter, persist, unlessRefused } from "../drivers/server/sign-in.ts";
import { refreshProbe, refusesGrant } from "../drivers/server/token-probes.ts";
import { stillWorking } from "../drivers/server/watch.ts";
import { beginTrial, type Trial } from "../drivers/server.ts";
import { required } from "../requirements/server.ts";

const RACES = 2;
const LONGEST_RACE = 50;

/** A finer point about refresh tokens says nothing new where the plain case is broken. */
async function requireRefreshRevoked(context: Context): Promise<void> {
  const { holdings, survivors } = await acceptedRevocation(context);
  if (!holdings.probes.some(({ kind }) => kind === "refresh token"))
    skip("Signing in gives no refresh token that works.");
  if (survivors.some(({ kind }) => kind === "refresh token"))
    blocked("Refresh tokens survive anyway, as revocation/effects/refresh-tokens shows. Put that right first.");
}

/** A code that has not been redeemed. Where a hook signs users in, the code flow may be out of reach. */
async function pendingCode({ context, user }: Trial, url: string): Promise<Authorization> {
  const hooked = context.target.settings.hooks?.signIn !== undefined;
  const browser = hooked ? browserOf(await enter(context, user), url) : undefined;
  const authorization = await authorize(context, browser ? undefined : user, { browser });
  if (hooked && authorization.code === undefined)
    needsExtra("hooks.signIn", 'a hook that also returns the session\'s "cookie"');
  requireCode(authorization, user);
  return authorization;
}

/** Refreshes without a pause for as long as the revocation request is on its way. */
async function refreshDuring(revocation: Promise<unknown>, probe: Probe): Promise<void> {
  let answered = false;
  const stop = (): void => {
    answered = true;
  };
  revocation.then(stop, stop);
  // A refresh that collides with the revocation may well get an error.
  const refresh = (): Promise<boolean> =>
    probe.isAlive().catch((error: unknown) => (isOutcome(error, "blocked") ? false : Promise.reject(error)));
  for (let count = 0; count < LONGEST_RACE && !answered; count++) if (!(await refresh())) return;
}

/** What works at its first use, these seconds after a revocation. Polling would be that use, so this has to wait. */
async function workingAfter(trial: Trial, seconds: number): Promise<Probe[]> {
  const probes = await trial.signIn();
  const judged = probes.filter(({ kind }) => kind !== "access token");
  if (!judged[0]) skip("The revocation shows in neither a refresh token nor a session.");
  const reply = await trial.send();
  if (!reply.ok) blocked(`A good revocation request got ${reply.summary}.`);
  await poll(trial.context, seconds, async () => false);
  const working = await stillWorking(judged);
  if ((await trial.survivors(probes))[0]) await trial.freshControl();
  return working;
}

export const aftermathChecks: Check[] = [
  {
    id: "revocation/effects/left-alone",
    title: "A refresh token or session dies without having to be used",
    requirements: [required.refreshTokens, required.reauthentication],
    async run(context) {
      const trial = await beginTrial(context);
      const settle = settleSeconds(context);
      // The usual lag is enough for a pass. Only the whole deadline is enough for a failure.
      let working = await workingAfter(trial, watchSeconds(context, trial.first.lag));
      if (working[0]) working = await workingAfter(trial, settle);
      if (!working[0]) return "What was left unused after the revocation was refused at its first use.";
      return broken(`Left unused for ${settle} s after the server reported success, ${listed(working)} still worked.`, {
        expected: "a refusal at the first use",
        actual: "accepted",
        cause:
          "The server applies a revocation only when the token or session is next used, or answers once from a stale cache; or it takes longer than revocation.settle allows.",
      });
    },
  },
  {
    id: "revocation/effects/refresh-race",
    title: "A refresh that overlaps the revocation leaves nothing alive",
    requirements: [required.refreshTokens, required.reauthentication],
    async run(context) {
      await requireRefreshRevoked(context);
      const trial = await beginTrial(context);
      for (let round = 0; round < RACES; round++) {
        const probes = await trial.signIn();
        const revocation = trial.send();
        const [reply] = await Promise.all([revocation, refreshDuring(revocation, probes[0] as Probe)]);
        if (!reply.ok) await trial.control(probes);
        if (!(await trial.survivors(probes))[0]) continue;
        await trial.freshControl();
        const cause = "A refresh reads the grant before the revocation, and stores its new token after it.";
        broken("A refresh token that was issued while the revocation ran still works.", {
          expected: "invalid_grant",
          actual: "new tokens",
          cause,
        });
      }
      return `In ${RACES} races, the newest refresh token was dead afterwards.`;
    },
  },
  {
    id: "revocation/effects/second-client",
    title: "The refresh token of another client is dead too",
    requirements: [required.everyClient],
    async run(context) {
      await requireRefreshRevoked(context);
      const client =
        context.target.settings.secondClient ??
        needsExtra("secondClient", "another client that the users may sign in to");
      const trial = await beginTrial(context);
      const probes = await trial.signIn();
      const other = refreshProbe(
        context,
        await enter(context, trial.user, { client }),
        "the second client's refresh token",
      );
      if (!other || !(await other.isAlive()))
        needsExtra("secondClient.scope", "a scope for which signing in gives a refresh token");
      await trial.control(probes);
      if ((await trial.survivors([other]))[0]) {
        broken("The second client's refresh token still works.", {
          expected: "invalid_grant",
          actual: "new tokens",
          cause: "The server revokes the tokens of one client only.",
        });
      }
      return "The refresh tokens of both clients stopped working.";
    },
  },
  {
    id: "revocation/effects/pending-code",
    title: "A code that was issued before gives no tokens",
    requirements: [required.reauthentication],
    async run(context) {
      await acceptedRevocation(context);
      const url = context.target.settings.client?.redirectUri && optionalEndpoint(context, "authorization");
      if (!url) skip("The target has no code flow.");
      const trial = await beginTrial(context);
      const probes = await trial.signIn();
      const [control, pending] = [await pendingCode(trial, url), await pendingCode(trial, url)];
      const redeemed = await control.redeem();
      if (!redeemed.ok) blocked(`The control, a code redeemed before the revocation, got ${redeemed.summary}.`);
      await trial.control(probes);
      const reply = await pending.redeem();
      if (refusesGrant(reply))
        return `It got ${reply.summary}, and one that was redeemed before the revocation gave tokens.`;
      if (!reply.ok) provesNothing(reply, "the code");
      // A revocation that is still under way may yet end what the code gave.
      const issued = trial.probesOf({ ...tokensOf(reply.json ?? {}), client: pending.client });
      if (issued[0] && !(await trial.survivors(issued))[0])
        return "It was redeemed while the revocation was under way, and its tokens died too.";
      const cause = "The server leaves unredeemed codes alone.";
      return broken("A code from before the revocation gave tokens, with no new authentication.", {
        expected: "invalid_grant",
        actual: `${reply.status}, with tokens`,
        cause,
      });
    },
  },
  {
    id: "revocation/effects/fresh-sign-in",
    title: "A fresh sign-in works at once",
    requirements: [required.freshSignIn],
    async run(context) {
      const trial = await beginTrial(context);
      let probes: Probe[] | undefined = await trial.signIn();
      // Twice, because the first may have fallen on the far side of a whole second.
      for (let round = 0; round < 2 && probes; round++) {
        await trial.control(probes);
        probes = await unlessRefused(() => trial.trySignIn());
      }
      if (probes) return `Straight after the revocation, a new sign-in worked, and so did ${listed(probes)}.`;
      const later = await unlessRefused(() => persist(context, () => trial.trySignIn()));
      return broken("A user who authenticated straight after the revocation got nothing that works.", {
        expected: "tokens that work",
        actual: later ? "they worked only after a wait" : "they did not, even after a wait",
        cause: later
          ? "The server compares times in whole seconds, or its revocation catches later sign-ins."
          : "The server locks the account.",
      });
    },
  },
];
