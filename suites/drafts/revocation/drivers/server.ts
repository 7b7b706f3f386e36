import {
  attempt,
  blocked,
  blockedBy,
  type Context,
  isRefusal,
  Outcome,
  type Proof,
  pollSignIn,
  type Reply,
  skip,
  type User,
  valueOrThrow,
} from "../../../kit/index.ts";
import type { AuthorizationOptions, SignedIn } from "../../../kit/oauth.ts";
import { nameOf } from "../../../kit/settings.ts";
import { settleSeconds } from "./server/endpoint.ts";
import { acceptedRevocation, type FirstRevocation, watchSeconds } from "./server/first-revocation.ts";
import { type HeldItem, labelsOf, ofKind, provesAlive } from "./server/held-item.ts";
import { provesRevocation, sendRevocation, type Variation } from "./server/request.ts";
import { signInUser } from "./server/sign-in.ts";
import { diedWithin, stillAlive, waitForDeath } from "./server/watch.ts";

const LOCKED =
  "If only revoked users are refused, the server locks their accounts, and hooks.signIn has to unlock them.";

const LEAST_LAG = 0.05;
/** One of these reports a revocation that ends nothing. */
const EFFECT_CHECKS = [
  "revocation/effects/refresh-tokens",
  "revocation/effects/session",
  "revocation/effects/access-tokens",
];

/** One user, held by one check, on a server where a good revocation request is known to work. */
export class Account {
  readonly context: Context;
  /** What the run's first revocation showed: the form of a good request, and how long it takes. */
  readonly first: FirstRevocation;
  readonly user: User;
  /** What the latest sign-in gave. */
  signedIn: SignedIn = {};
  /** The answer to the latest revocation request. */
  reply?: Reply;

  constructor(context: Context, first: FirstRevocation, user: User) {
    this.context = context;
    this.first = first;
    this.user = user;
  }

  /** One for each kind of thing that a revocation was seen to end. */
  allItemsOf(signedIn: SignedIn, context = this.context): HeldItem[] {
    return this.first.itemMakers.flatMap((make) => make(context, signedIn) ?? []);
  }

  /** One item is enough where revocation is immediate. Otherwise all are needed, to know when it is over. */
  itemsOf(signedIn: SignedIn): HeldItem[] {
    const items = this.allItemsOf(signedIn);
    // A refresh may itself end the access token.
    const steady = items.filter(({ kind }) => !(kind === "access token" && ofKind(items, "refresh token")[0]));
    return steady.slice(0, this.first.lag === 0 ? 1 : undefined);
  }

  /** One sign-in. It gives items only if all of them are alive. */
  async trySignIn(user = this.user, options?: AuthorizationOptions): Promise<HeldItem[] | undefined> {
    this.signedIn = await signInUser(this.context, user, options);
    const items = this.itemsOf(this.signedIn);
    return items[0] && (await stillAlive(items)).length === items.length ? items : undefined;
  }

  /** Signs the user in, however soon after a revocation, and gives items that were seen to be alive. */
  async signIn(user = this.user, options?: AuthorizationOptions): Promise<HeldItem[]> {
    const { breaker } = this.first;
    const live = await attempt(() => pollSignIn(this.context, () => this.trySignIn(user, options)));
    if (live && !isRefusal(live)) {
      breaker.worked("sign-in");
      return valueOrThrow(live);
    }
    const message = live
      ? `${(live as Outcome).message} ${LOCKED}`
      : `After signing in, ${nameOf(user)} has no token or session that works. Check that account, or raise revocation.settle.`;
    throw breaker.failed("sign-in", new Outcome("blocked", message));
  }

  /** Sends a revocation request: a good one, but for the variation. */
  async revoke(variation?: Variation, user = this.user): Promise<Reply> {
    const reply = await sendRevocation(this.context, this.first.good, user, variation);
    this.reply = reply;
    return reply;
  }

  /** Waits for them to die, and gives those that still work at the deadline. */
  async survivors(items: HeldItem[]): Promise<HeldItem[]> {
    return (await waitForDeath(this.context, items, this.first.lag > 0)).survivors;
  }

  /**
   * Watches them for as long as a revocation takes here, and gives those that died. Success among the `replies` makes
   * an effect likely, so then it watches much longer.
   */
  lost(items: HeldItem[], replies: Reply[] = []): Promise<HeldItem[]> {
    const lag = replies.some(({ ok }) => ok) ? 2 * this.first.lag + 1 : this.first.lag;
    return diedWithin(this.context, items, watchSeconds(this.context, lag));
  }

  /** Signs the user in, and sends another form of a good request. Where that is refused, all of the sign-in survives. */
  async tryVariation(variation: Variation): Promise<{ reply: Reply; survivors: HeldItem[] }> {
    const items = await this.signIn();
    const reply = await this.revoke(variation);
    return { reply, survivors: reply.ok ? await this.survivors(items) : items };
  }

  /** The latest revocation, and what outlived it. */
  proofOf(survivors: HeldItem[], what?: string, ...marks: string[]): Proof[] {
    const when = `${settleSeconds(this.context)} s later`;
    return [provesRevocation(this.reply, what, ...marks), ...(this.reply?.ok ? provesAlive(survivors, when) : [])];
  }

  /**
   * After an unexplained death. A revocation that looked immediate may have had a late step, so from now on every
   * one is watched to its end; and any that is still at work is waited out.
   */
  async suspectLag(): Promise<void> {
    this.first.lag ||= LEAST_LAG;
    await diedWithin(this.context, await this.signIn(), watchSeconds(this.context, 2 * this.first.lag + 0.1));
  }

  /** For a request that had no effect. The sign-in is new, since a server may spare those of the last moment. */
  async freshControl(): Promise<void> {
    await this.control(await this.signIn());
  }

  /** A good request, which must be accepted and have its effect. Waiting for that leaves the user fit for the next check. */
  async control(items: HeldItem[], variation?: Variation): Promise<void> {
    const { context, first, user } = this;
    const reply = await this.revoke(variation);
    if (!reply.ok)
      blocked(`The control, a good request for ${nameOf(user)}, got ${reply.summary}. Check that account.`);
    const { survivors, delays } = await waitForDeath(context, items, first.lag > 0);
    if (survivors[0]) {
      const message = `The control was accepted, but ${labelsOf(survivors)} still worked after ${settleSeconds(context)} s. If the server is slow, raise revocation.settle.`;
      throw first.breaker.failed("control", new Outcome("blocked", message));
    }
    first.breaker.worked("control");
    if (first.lag > 0) first.lag = Math.max(first.lag, ...delays.values());
  }
}

/** A finer point about refresh tokens says nothing new where the plain case is broken. */
export async function requireRefreshRevoked(context: Context): Promise<void> {
  const { before, survivors } = await acceptedRevocation(context);
  if (!ofKind(before.items, "refresh token")[0]) skip("Signing in gives no refresh token that works.");
  if (ofKind(survivors, "refresh token")[0])
    blockedBy("revocation/effects/refresh-tokens", "Refresh tokens survive anyway.");
}

/** The first revocation, for a check that needs it to have had an effect. */
export async function effectiveRevocation(context: Context): Promise<FirstRevocation> {
  const first = await acceptedRevocation(context);
  if (first.itemMakers[0]) return first;
  return blockedBy(EFFECT_CHECKS, "A good revocation request did not reliably end anything, so there is no control.");
}

/** On a server that signs bystanders out, it holds every user, so that the one defect does not fail all checks. */
export async function takeAccount(context: Context): Promise<Account> {
  const first = await effectiveRevocation(context);
  const [user] = await context.lease(first.bystander.lost[0] ? (context.target.settings.users?.length ?? 1) : 1);
  for (const step of ["sign-in", "control"]) first.breaker.blockIfGivenUp(step);
  return new Account(context, first, user as User);
}

/** Goes ahead although controls have had no effect, since its check is the one that reports that. */
export async function takeTwoAccounts(context: Context): Promise<[Account, Account]> {
  const first = await effectiveRevocation(context);
  if (first.bystander.lost[0]) blockedBy("revocation/effects/bystander", "The server signs bystanders out.");
  const [one, two] = await context.lease(2);
  first.breaker.blockIfGivenUp("sign-in");
  return [new Account(context, first, one), new Account(context, first, two)];
}
