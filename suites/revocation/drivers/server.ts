import { isRefusal } from "../../harness/http/client.ts";
import type { AuthorizationOptions } from "../../harness/oauth/code-flow.ts";
import type { SignedIn } from "../../harness/oauth/sign-in.ts";
import { nameOf } from "../../harness/target/user-field.ts";
import { blocked, type Context, type Reply, type User } from "../../kit/index.ts";
import type { Setbacks } from "../setbacks.ts";
import { settleSeconds } from "./server/endpoint.ts";
import { acceptedRevocation, type FirstRevocation, watchSeconds } from "./server/first-revocation.ts";
import { listed, type Probe } from "./server/probe.ts";
import { sendRevocation, type Variation } from "./server/request.ts";
import { enter, persist } from "./server/sign-in.ts";
import { casualties, outlast, stillAlive } from "./server/watch.ts";

/** On a server that signs bystanders out, checks take turns, so that the one defect does not fail them all. */
const turns = new WeakMap<FirstRevocation, Promise<void>>();

const LOCKED =
  "If only revoked users are refused, the server locks their accounts, and hooks.signIn has to unlock them.";

const LEAST_LAG = 0.05;

/** One check's dealings with a server on which a good request is known to work. */
export class Trial {
  readonly context: Context;
  readonly first: FirstRevocation;
  readonly user: User;

  constructor(context: Context, first: FirstRevocation, user: User) {
    this.context = context;
    this.first = first;
    this.user = user;
  }

  /** One probe is enough where revocation is immediate. Otherwise all are needed, to know when it is over. */
  probesOf(signedIn: SignedIn): Probe[] {
    const { witnesses, lag } = this.first;
    const probes = witnesses.flatMap((witness) => witness(this.context, signedIn) ?? []);
    const refreshes = probes.some(({ kind }) => kind === "refresh token");
    // A refresh may itself end the access token.
    return probes.filter(({ kind }) => !(refreshes && kind === "access token")).slice(0, lag === 0 ? 1 : undefined);
  }

  /** Signs the user in, however soon after a revocation. */
  async enter(options?: AuthorizationOptions): Promise<SignedIn> {
    return (await persist(this.context, () => enter(this.context, this.user, options))) ?? {};
  }

  /** One sign-in. It gives probes only if all of them are alive. */
  async trySignIn(user = this.user, options?: AuthorizationOptions): Promise<Probe[] | undefined> {
    const probes = this.probesOf(await enter(this.context, user, options));
    return probes[0] && (await stillAlive(probes)).length === probes.length ? probes : undefined;
  }

  /** Signs the user in, and gives probes that were seen to be alive. */
  async signIn(user = this.user, options?: AuthorizationOptions): Promise<Probe[]> {
    const setbacks: Setbacks = this.first.setbacks.signIn;
    const live = await persist(this.context, () => this.trySignIn(user, options)).catch((error: unknown) =>
      isRefusal(error) ? setbacks.suffer(`${(error as Error).message} ${LOCKED}`) : Promise.reject(error),
    );
    if (!live) {
      setbacks.suffer(
        `After signing in, ${nameOf(user)} holds nothing that works. Check that account, or raise revocation.settle.`,
      );
    }
    setbacks.clear();
    return live;
  }

  send(variation?: Variation, user = this.user): Promise<Reply> {
    return sendRevocation(this.context, this.first.dialect, user, variation);
  }

  /** Those that outlive the deadline. */
  async survivors(probes: Probe[]): Promise<Probe[]> {
    return (await outlast(this.context, probes)).survivors;
  }

  /** Those that die, although they should not. */
  casualties(probes: Probe[]): Promise<Probe[]> {
    return casualties(this.context, probes, watchSeconds(this.context, this.first.lag));
  }

  /**
   * After an unexplained death. A revocation that looked immediate may have had a late step, so from now on every
   * one is watched to its end; and any that is still at work is waited out.
   */
  async suspectLag(): Promise<void> {
    this.first.lag ||= LEAST_LAG;
    await this.casualties(await this.signIn());
  }

  /** For a request that had no effect. The sign-in is new, since a server may spare those of the last moment. */
  async freshControl(): Promise<void> {
    await this.control(await this.signIn());
  }

  /** A good request, which must be accepted and have its effect. Waiting for that also leaves the user fit for the next check. */
  async control(probes: Probe[], variation?: Variation): Promise<void> {
    const reply = await this.send(variation);
    if (!reply.ok)
      blocked(`The control, a good request for ${nameOf(this.user)}, got ${reply.summary}. Check that account.`);
    const survivors = await this.survivors(probes);
    if (survivors[0]) {
      this.first.setbacks.control.suffer(
        `The control was accepted, but ${listed(survivors)} still worked after ${settleSeconds(this.context)} s. If the server is slow, raise revocation.settle.`,
      );
    }
    this.first.setbacks.control.clear();
  }
}

/** The first revocation, for a check that needs it to have had an effect. */
export async function effectiveRevocation(context: Context): Promise<FirstRevocation> {
  const first = await acceptedRevocation(context);
  if (!first.witnesses[0])
    blocked(
      "A good revocation request had no effect that can be relied on, so there is no control. Put that right first.",
    );
  return first;
}

async function takeTurn(context: Context, first: FirstRevocation): Promise<void> {
  if (first.bystander.lost[0]) {
    const earlier = turns.get(first);
    turns.set(first, new Promise((done) => context.defer(done as () => void)));
    await earlier;
  }
  first.setbacks.signIn.requireFew();
}

export async function beginTrial(context: Context): Promise<Trial> {
  const first = await effectiveRevocation(context);
  const user = await context.user();
  await takeTurn(context, first);
  first.setbacks.control.requireFew();
  return new Trial(context, first, user);
}

/** Goes ahead although controls have had no effect, since its check is the one that reports that. */
export async function beginTwoTrials(context: Context): Promise<[Trial, Trial]> {
  const first = await effectiveRevocation(context);
  const [one, two] = await context.twoUsers();
  await takeTurn(context, first);
  return [new Trial(context, first, one), new Trial(context, first, two)];
}
