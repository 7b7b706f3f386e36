import type { Check } from "../check.ts";
import type { Context, Fixture, SharedLease } from "../context.ts";
import { isOutcome, Outcome } from "../outcome.ts";
import type { TargetRun } from "./target-run.ts";
import { type Completion, type Sharing, Task } from "./task.ts";

/** A shared lease that has been opened. */
interface Opened {
  lease: SharedLease<unknown>;
  /** How many checks have shared it. */
  members: number;
  /** Set once it has begun to close. */
  closing?: Promise<Completion<unknown>>;
}

/** These tasks, and all that they rest on. */
export function withAllUsed(tasks: Iterable<Task>): Set<Task> {
  const all = new Set(tasks);
  for (const task of all) for (const used of task.uses) all.add(used);
  return all;
}

/** One state of a run: each fixture and check runs once in it, and each shared lease is open once at a time. */
export class Fixtures implements Sharing {
  readonly run: TargetRun;
  isAlone = false;
  readonly #checks: Map<Fixture<unknown>, Check>;
  readonly #tasks = new Map<Fixture<unknown>, Task>();
  readonly #running = new Set<Task>();
  readonly #leases = new Map<Task, Opened>();

  constructor(run: TargetRun, planned: { check: Check }[] = []) {
    this.run = run;
    this.#checks = new Map(planned.map(({ check }) => [check.run, check]));
  }

  taskOf<T>(fixture: Fixture<T>, lease?: SharedLease<T>): Task<T> {
    const known = this.#tasks.get(fixture) as Task<T> | undefined;
    if (known) return known;
    const task = new Task(this.run, this, fixture, { check: this.#checks.get(fixture), keeps: lease !== undefined });
    this.#tasks.set(fixture, task);
    this.#running.add(task);
    if (lease) this.#leases.set(task, { lease: lease as SharedLease<unknown>, members: 0 });
    void task.done.then((completion) => {
      // One that could not be opened holds nothing, and stays as the fixture that failed.
      if ("error" in completion) this.#leases.delete(task);
      for (const used of task.uses) if (this.#leases.has(used)) (this.#leases.get(used) as Opened).members++;
      this.#running.delete(task);
      this.closeUnused();
    });
    return task;
  }

  /** A lease stays open for the next check, until somebody waits for the users that it may hold. */
  closeUnused(): void {
    const holdsUsers = (task: Task): boolean => [...withAllUsed([task])].some(({ hasHeldUsers }) => hasHeldUsers);
    const open = [...this.#leases].filter(([task, { closing }]) => !closing && holdsUsers(task));
    if (!open[0] || !this.run.users.areAwaited) return;
    const used = withAllUsed(this.#running);
    for (const [task, opened] of open) if (!used.has(task)) void this.#close(task, opened);
  }

  /** When no task is running. Closes every lease, or only those whose checks are waiting for a closing step. */
  async close(which: "all" | "awaited"): Promise<void> {
    const leases = [...this.#leases].filter(([, { lease }]) => which === "all" || lease.close);
    await Promise.all(leases.map(([task, opened]) => this.#close(task, opened)));
  }

  /** Whether the task shared a lease that has a closing step. */
  awaitsClosing({ uses }: Task): boolean {
    return [...uses].some((used) => this.#leases.get(used)?.lease.close);
  }

  /** How a check ends, with what the closing steps of its leases found. */
  async completionOf(task: Task<string>): Promise<Completion<string>> {
    const own = await task.done;
    if (task.hasCrashed) return own;
    for (const used of task.uses) {
      const opened = this.#leases.get(used);
      const closing = await opened?.closing;
      if (!opened || !closing) continue;
      task.log.include(used.log);
      if ("value" in closing || ("error" in own && !isOutcome(own.error, "broken"))) continue;
      const { error } = closing;
      if (isOutcome(error, "broken") && opened.members === 1) return closing;
      if ("error" in own) return own;
      // Any of the checks may be to blame, so each is blocked, and runs again alone.
      return isOutcome(error, "broken")
        ? { error: new Outcome("blocked", `Beside other checks: ${error.message}`) }
        : closing;
    }
    return own;
  }

  #close(task: Task, opened: Opened): Promise<Completion<unknown>> {
    if (opened.closing) return opened.closing;
    for (const [fixture, made] of this.#tasks) if (withAllUsed([made]).has(task)) this.#tasks.delete(fixture);
    const step = async (context: Context): Promise<void> => {
      const opening = await task.done;
      if ("value" in opening) await opened.lease.close?.(context, opening.value);
    };
    opened.closing = task.step(step).finally(() => task.release());
    return opened.closing;
  }
}

/** Does one piece of work that is no check, with fixtures of its own. */
export async function perform<T>(run: TargetRun, work: Fixture<T>): Promise<Completion<T>> {
  const fixtures = new Fixtures(run);
  return fixtures.taskOf(work).done.finally(() => fixtures.close("all"));
}
