import { type Context, type Proof, type Reply, sharedState, type User } from "../../../../kit/index.ts";
import { type Account, effectiveRevocation, takeAccount } from "../server.ts";
import { type Probe, provesDead } from "./probe.ts";
import { provesRevocation, type Variation } from "./request.ts";
import { stillAlive } from "./watch.ts";

/** A form of request that should work as well as the usual one. */
interface OtherForm {
  /** For a caption: "a request in the format did". */
  what: string;
  variationFor(user: User): Variation;
}

interface Untried extends OtherForm {
  /** Set once another check has sent it: the proof that it worked, if it did. */
  tried?: Promise<Proof[] | undefined>;
}

const untried = sharedState(() => new Set<Untried>());

/** What came of sending one. */
interface Sent {
  account: Account;
  probes: Probe[];
  reply: Reply;
  /** All of the probes, where the request was refused. */
  survivors: Probe[];
}

async function send(account: Account, probes: Probe[], form: OtherForm): Promise<Sent> {
  const reply = await account.revoke(form.variationFor(account.user));
  return { account, probes, reply, survivors: reply.ok ? await account.survivors(probes) : probes };
}

async function proofThatItWorks(account: Account, probes: Probe[], form: OtherForm): Promise<Proof[] | undefined> {
  // What the check has done since it signed in may have ended them, and then any request would seem to work.
  if ((await stillAlive(account.context, probes)).length < probes.length) return undefined;
  const { reply, survivors } = await send(account, probes, form);
  return survivors[0] ? undefined : [provesRevocation(reply, form.what), ...provesDead(probes)];
}

/**
 * For a check that needs its user signed out, and judges only what follows. It sends a form of request that another
 * check is waiting to try, which saves that one a sign-in and a wait. If that does not work, the usual one follows.
 */
export async function signOut(account: Account, probes: Probe[]): Promise<void> {
  const [form] = untried(account.context);
  if (form) {
    untried(account.context).delete(form);
    const tried = proofThatItWorks(account, probes, form);
    form.tried = tried.catch(() => undefined);
    if (await tried) return;
  }
  await account.control(probes);
}

/** Gives nothing where the form signs a user out, whether this check's or another's, and otherwise what came. */
export async function tryForm(context: Context, form: OtherForm): Promise<Sent | undefined> {
  await effectiveRevocation(context);
  const waiting: Untried = { ...form };
  untried(context).add(waiting);
  const account = await takeAccount(context, "last").finally(() => untried(context).delete(waiting));
  const proof = await waiting.tried;
  if (!proof) {
    const sent = await send(account, await account.signIn(), form);
    return sent.survivors[0] && sent;
  }
  for (const { exchange } of proof) if (exchange) context.http.log.add(exchange);
  context.passesBy(proof);
  return undefined;
}
