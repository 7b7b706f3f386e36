import fc from "fast-check";
import {
  attempt,
  blocked,
  broken,
  type Check,
  forAll,
  mapAll,
  Outcome,
  valueOrThrow,
  waitSeconds,
} from "../../../kit/index.ts";
import { watchSeconds } from "../drivers/server/first-revocation.ts";
import { type HeldItem, labelsOf, provesDead } from "../drivers/server/held-item.ts";
import { stillAlive } from "../drivers/server/watch.ts";
import { type Account, takeTwoAccounts } from "../drivers/server.ts";

const STEPS = ["sign in A", "refresh A", "revoke A", "sign in B", "refresh B", "revoke B"] as const;

type Step = (typeof STEPS)[number];

/** It may be the late work of a revocation that looked immediate. */
class UnexplainedEnd extends Outcome {}

const NOTHING_TO_END: Step[] = ["sign in B", "revoke A", "revoke A", "sign in A", "revoke A"];

/** Without the revocations of a user who is not signed in. */
function endingSomething(steps: Step[]): Step[] {
  const signedIn = new Set<string>();
  return steps.filter((step) => {
    const user = step.slice(-1);
    if (step.startsWith("sign")) signedIn.add(user);
    return !step.startsWith("revoke") || signedIn.delete(user);
  });
}

/** When a revocation that had nothing to end, and so cannot be watched, is surely over. */
const quietAt = new WeakMap<Account, number>();

function untilQuiet(account: Account): Promise<void> {
  const seconds = ((quietAt.get(account) ?? 0) - performance.now()) / 1000;
  return waitSeconds(account.context, seconds, "a revocation to be over");
}

/**
 * The model: a revocation ends every sign-in of its user, and nothing else ends a user's newest one. An older one may
 * end at any time, since a server may allow one session for each user.
 */
class Model {
  readonly #account: Account;
  #signIns: HeldItem[][] = [];
  /** The effect of the latest revocation. It is awaited only at this user's next step, so that the waits of two overlap. */
  #effect: Promise<unknown> = Promise.resolve();

  constructor(account: Account) {
    this.#account = account;
  }

  async settle(): Promise<void> {
    valueOrThrow(await this.#effect);
  }

  async signIn(): Promise<void> {
    await this.settle();
    await untilQuiet(this.#account);
    this.#signIns.push(await this.#account.signIn());
  }

  async refresh(): Promise<void> {
    const newest = this.#signIns.at(-1) ?? [];
    const alive = await stillAlive(newest);
    if (alive.length === newest.length) return;
    throw new UnexplainedEnd("broken", "A sign-in that was not revoked stopped working.", {
      expected: `${labelsOf(newest)} accepted`,
      isLoss: true,
      actual: "refused",
      proof: provesDead(
        newest.filter((item) => !alive.includes(item)),
        "with no revocation of its user",
      ),
    });
  }

  async revoke(): Promise<void> {
    await this.settle();
    const { context, first } = this.#account;
    const held = this.#signIns.splice(0).flat();
    const reply = await this.#account.revoke();
    // An app that knows users only by their sessions may not find, or be unable to sign out, one who has none.
    if (!reply.ok && (held[0] || ![404, 422].includes(reply.status)))
      blocked(`A good revocation request got ${reply.summary}.`);
    this.#effect = attempt(() => this.#expectDead(held));
    // An interruption ends the check before it awaits this.
    this.#effect.catch(() => undefined);
    if (reply.ok && !held[0]) quietAt.set(this.#account, performance.now() + 1000 * watchSeconds(context, first.lag));
  }

  async #expectDead(held: HeldItem[]): Promise<void> {
    const survivors = await this.#account.survivors(held);
    if (!survivors[0]) return;
    broken("A sign-in outlived a revocation of its user.", {
      expected: `${labelsOf(survivors)} refused`,
      actual: "accepted",
      proof: this.#account.proofOf(survivors),
    });
  }
}

async function play(accounts: Account[], steps: Step[]): Promise<void> {
  const [a, b] = accounts.map((account) => new Model(account)) as [Model, Model];
  try {
    for (const step of steps) {
      const model = step.endsWith("A") ? a : b;
      await (step.startsWith("sign") ? model.signIn() : step.startsWith("refresh") ? model.refresh() : model.revoke());
    }
  } finally {
    await mapAll({ parallel: true }, [a, b], (model) => model.settle());
  }
  await a.refresh();
  await b.refresh();
}

export const generatedSequences: Check = {
  id: "revocation/generated/sequences",
  title: "Random sequences of sign-in, refresh and revocation agree with a model",
  requirements: ["revocation:refresh-tokens", "revocation:reauthentication", "revocation:only-that-user"],
  async run(context) {
    const accounts = await takeTwoAccounts(context);
    context.defer(() => Promise.all(accounts.map(untilQuiet)));
    const sequences = fc.array(fc.constantFrom(...STEPS), { minLength: 3, maxLength: 5 });
    const count = await forAll(context, sequences, { count: 3, examples: [NOTHING_TO_END] }, async (all) => {
      // A slow revocation that ends nothing cannot be watched, and costs the longest wait. Once is enough.
      const steps = accounts[0].first.lag > 0 && all !== NOTHING_TO_END ? endingSomething(all) : all;
      try {
        await play(accounts, steps);
      } catch (error) {
        if (!(error instanceof UnexplainedEnd)) throw error;
        await Promise.all(accounts.map((account) => account.suspectLag()));
        await play(accounts, steps);
      }
    });
    return `${count} sequences over two users agreed with the model.`;
  },
};
