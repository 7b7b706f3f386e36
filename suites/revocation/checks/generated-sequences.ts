import fc from "fast-check";
import { blocked, broken, type Check, forAll, isOutcome } from "../../kit/index.ts";
import { listed, type Probe } from "../drivers/server/probe.ts";
import { stillAlive } from "../drivers/server/watch.ts";
import { beginTwoTrials, effectiveRevocation, type Trial } from "../drivers/server.ts";
import { required } from "../requirements/server.ts";

const STEPS = ["sign in A", "refresh A", "revoke A", "sign in B", "refresh B", "revoke B"] as const;
const UNEXPLAINED = "A sign-in that was not revoked stopped working.";
type Step = (typeof STEPS)[number];

/**
 * The model: a revocation ends every sign-in of its user, and nothing else ends a user's newest one. An older one may
 * end at any time, since a server may allow one session for each user.
 */
class Model {
  readonly #trial: Trial;
  #signIns: Probe[][] = [];

  constructor(trial: Trial) {
    this.#trial = trial;
  }

  async signIn(): Promise<void> {
    this.#signIns.push(await this.#trial.signIn());
  }

  async refresh(): Promise<void> {
    const newest = this.#signIns.at(-1) ?? [];
    if ((await stillAlive(newest)).length === newest.length) return;
    broken(UNEXPLAINED, {
      expected: `${listed(newest)} accepted`,
      actual: "refused",
    });
  }

  async revoke(): Promise<void> {
    const held = this.#signIns.splice(0).flat();
    const reply = await this.#trial.send();
    // An app that knows users only by their sessions may not find, or be unable to sign out, one who has none.
    if (!reply.ok && (held[0] || ![404, 422].includes(reply.status)))
      blocked(`A good revocation request got ${reply.summary}.`);
    const survivors = await this.#trial.survivors(held);
    if (survivors[0])
      broken("A sign-in outlived a revocation of its user.", {
        expected: `${listed(survivors)} refused`,
        actual: "accepted",
      });
    // With nothing to watch, the end of a slow revocation shows only on a sign-in that it may still catch.
    if (!held[0] && reply.ok && this.#trial.first.lag > 0) await this.#trial.casualties(await this.#trial.signIn());
  }
}

async function play(trials: Trial[], steps: Step[]): Promise<void> {
  const [a, b] = trials.map((trial) => new Model(trial)) as [Model, Model];
  for (const step of steps) {
    const model = step.endsWith("A") ? a : b;
    await (step.startsWith("sign") ? model.signIn() : step.startsWith("refresh") ? model.refresh() : model.revoke());
  }
  await a.refresh();
  await b.refresh();
}

export const generatedSequences: Check = {
  id: "revocation/generated/sequences",
  title: "Random sequences of sign-in, refresh and revocation agree with a model",
  requirements: [required.refreshTokens, required.reauthentication, required.onlyThatUser],
  async run(context) {
    if ((await effectiveRevocation(context)).bystander.lost[0])
      blocked("Bystanders are signed out, as revocation/effects/bystander shows. Put that right first.");
    const trials = await beginTwoTrials(context);
    const sequences = fc.array(fc.constantFrom(...STEPS), { minLength: 3, maxLength: 5 });
    const examples: Step[][] = [["revoke A", "revoke A", "sign in A", "sign in B", "revoke A"]];
    const count = await forAll(context, sequences, { count: 3, examples }, async (steps) => {
      try {
        await play(trials, steps);
      } catch (error) {
        if (!isOutcome(error, "broken") || error.message !== UNEXPLAINED) throw error;
        await Promise.all(trials.map((trial) => trial.suspectLag()));
        await play(trials, steps);
      }
    });
    return `${count} sequences over two users agreed with the model.`;
  },
};
