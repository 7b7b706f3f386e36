import type { Check } from "../check.ts";
import type { Context, Fixture, SharedLease } from "../context.ts";
import { Http } from "../http/client.ts";
import { CHECK_ATTEMPTS } from "../http/limits.ts";
import { ExchangeLog } from "../http/log.ts";
import type { Warning } from "../judgement.ts";
import { blocked, isOutcome, Outcome } from "../outcome.ts";
import type { Proof } from "../proof.ts";
import type { User } from "../target/user-field.ts";
import { seededRandom } from "./random.ts";
import { listenForCheck, recorded } from "./recorded-mock.ts";
import type { TargetRun } from "./target-run.ts";
import { Turn } from "./turn.ts";

export type Completion<T> = { value: T } | { error: unknown };

/** How a task gets at the work of others. */
export interface Sharing {
  /** The one task of this fixture, which starts when it is first asked for. */
  taskOf<T>(fixture: Fixture<T>, lease?: SharedLease<T>): Task<T>;
  /** A task has begun to wait for users. */
  closeUnused(): void;
  /** Whether a check that is running now has the target to itself. */
  readonly isAlone: boolean;
}

/** One run of a check or a fixture, in a context of its own. */
export class Task<T = unknown> {
  readonly log = new ExchangeLog();
  /** The fixtures and shared leases that it rests on. */
  readonly uses = new Set<Task>();
  /** The id of the check, where it is one. */
  readonly check: string | undefined;
  warnings: Warning[] = [];
  passProof: Proof[] = [];
  /** The settings on whose truth a pass rests. */
  readonly onTrust = new Set<string>();
  busyMs = 0;
  hasHeldUsers = false;
  /** The server went down on one of its requests. */
  hasCrashed = false;
  /** It never rejects. */
  readonly done: Promise<Completion<T>>;
  isDone = false;
  readonly #run: TargetRun;
  readonly #sharing: Sharing;
  readonly #name: string;
  readonly #cleanUps: (() => unknown)[] = [];
  #turn!: Turn;
  #context!: Context;

  /** With `keeps`, it holds what it has taken until `release`, unless the work fails. */
  constructor(
    run: TargetRun,
    sharing: Sharing,
    work: Fixture<T>,
    { check, keeps }: { check?: Pick<Check, "id" | "lease">; keeps: boolean },
  ) {
    const mayHarm = check?.lease === "target, last";
    const startedAt = performance.now();
    this.#run = mayHarm ? { ...run, parallel: false } : run;
    this.#sharing = sharing;
    this.check = check?.id;
    this.#name = check?.id ?? `fixture ${work.name}`;
    this.done = new Http(run.network, this.log)
      .repeating(CHECK_ATTEMPTS, async (http) => {
        await this.release();
        [this.warnings, this.passProof, this.#context] = [[], [], this.#contextWith(http)];
        const completion = await this.step(work, check === undefined);
        // A request that was sent twice may have been acted on twice, which is no fault of the server's.
        const isTroubled = this.warnings[0] || ("error" in completion && !isOutcome(completion.error, "skip"));
        if (isTroubled) http.attempt.lostAt ??= http.attempt.resentAt;
        if (!keeps || "error" in completion) await this.release();
        return completion;
      })
      .then(async (completion) => {
        const suspect = check && sharing.isAlone && { id: check.id, log: this.log, startedAt, mayHarm };
        const error = suspect && (await run.network.outages.causedBy(suspect));
        this.hasCrashed = Boolean(error);
        return error ? { error } : completion;
      })
      .finally(() => {
        this.isDone = true;
      });
  }

  /** Does a piece of work in its context, as one of the checks that may be at work at once. */
  async step<V>(work: Fixture<V>, isUrgent = true): Promise<Completion<V>> {
    const { slots, network } = this.#run;
    const turn = new Turn(slots);
    this.#turn = turn;
    await turn.begin(isUrgent);
    const started = performance.now();
    try {
      network.signal.throwIfAborted();
      return { value: await work(this.#context) };
    } catch (error) {
      return {
        error: network.signal.aborted
          ? new Outcome("blocked", "The run was interrupted before this was judged.")
          : error,
      };
    } finally {
      this.busyMs += performance.now() - started;
      turn.end();
    }
  }

  /** Runs its clean-ups, last first, and gives its users back. */
  async release(): Promise<void> {
    // The verdict is in; a clean-up that fails cannot change it.
    for (const cleanUp of this.#cleanUps.splice(0).reverse()) await Promise.allSettled([(async () => cleanUp())()]);
  }

  async #idle<V>(wait: Promise<V>): Promise<V> {
    const since = performance.now();
    const value = await this.#turn.idle(wait);
    this.busyMs -= performance.now() - since;
    this.#run.network.signal.throwIfAborted();
    return value;
  }

  async #use<V>(task: Task<V>): Promise<V> {
    this.uses.add(task);
    // Where there is nothing to wait for, it keeps its slot, and so its place in the order.
    const completion = await (task.isDone ? task.done : this.#idle(task.done));
    this.log.include(task.log);
    if ("value" in completion) return completion.value;
    if (!isOutcome(completion.error, "broken")) throw completion.error;
    const { message, detail } = completion.error;
    blocked(message, { ...detail, explainedBy: task.check ? [task.check] : detail.explainedBy });
  }

  #contextWith(http: Http): Context {
    const { network, users, slots: _, progress, allExchanges: __, ...given } = this.#run;
    let held: Promise<User[]> | undefined;
    const lease = (wanted: number | User[]): Promise<User[]> => {
      if (held) throw new Error("a check takes its users in one call");
      held = users.take(wanted);
      this.hasHeldUsers = true;
      // Given back last, after any clean-up that still needs them.
      this.#cleanUps.unshift(() => void held?.then((taken) => users.giveBack(taken)));
      this.#sharing.closeUnused();
      return this.#idle(held);
    };
    return {
      ...given,
      http,
      signal: network.signal,
      random: seededRandom(given.generation.seed, this.#name),
      lease: lease as Context["lease"],
      share: (shared) => this.#use(this.#sharing.taskOf(shared.open, shared)),
      use: (fixture) => this.#use(this.#sharing.taskOf(fixture)),
      warn: (message, detail = {}) => void this.warnings.push({ message, detail }),
      takesOnTrust: (setting) => void this.onTrust.add(setting),
      passesBy: (proof) => void this.passProof.push(...proof),
      listen: async (handler, options) => {
        const listener = await listenForCheck(recorded(handler, http), options);
        network.guard.own(listener.origin);
        network.observer?.serves();
        this.#cleanUps.push(listener.close);
        return listener;
      },
      waiting: (seconds, what = `an effect, in ${this.#name}`) => progress?.waiting(what, seconds) ?? (() => undefined),
      defer: (cleanUp) => void this.#cleanUps.push(cleanUp),
    };
  }
}
