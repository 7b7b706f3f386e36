import type { Handler } from "../../../mocks/net/handler.ts";
import type { Listener, ListenOptions } from "../../../mocks/net/listen.ts";
import type { Context, Fixture } from "../context.ts";
import { Http, type Network } from "../http/client.ts";
import { StartAgain } from "../http/hiccups.ts";
import { CHECK_ATTEMPTS } from "../http/limits.ts";
import type { ExchangeLog } from "../http/log.ts";
import type { Warning } from "../judgement.ts";
import type { Issuer } from "../oauth/issuer-metadata.ts";
import type { ServedIdp } from "../oauth/served-idp.ts";
import { isOutcome, Outcome } from "../outcome.ts";
import type { Proof } from "../proof.ts";
import { blockedByDefect } from "../shared-work.ts";
import type { Slots } from "../slots.ts";
import type { Target } from "../target/target.ts";
import type { User } from "../target/user-field.ts";
import type { Progress } from "./progress.ts";
import { type Random, seededRandom } from "./random.ts";
import { listenForCheck, recorded } from "./recorded-mock.ts";
import { Turn } from "./turn.ts";
import type { Place, UserPool } from "./user-pool.ts";

export type Ending<T> = ({ value: T } | { error: unknown }) & {
  log: ExchangeLog;
  warnings: Warning[];
  passProof: Proof[];
  busyMs: number;
};

/** What the checks of one target share, at one set of revisions. */
export interface Stage {
  target: Target;
  drafts: Context["drafts"];
  configuredSuites: string[];
  revoker?: Context["revoker"];
  parallel: boolean;
  network: Network;
  issuer: Issuer;
  idp?: ServedIdp;
  users: UserPool;
  slots: Slots;
  generation: Context["generation"];
  progress?: Progress;
  /** Every result keeps all the exchanges that its log holds. */
  allExchanges?: boolean;
  fixtures: Map<Fixture<unknown>, Promise<Ending<unknown>>>;
  cleanUps: (() => unknown)[];
}

/** Fixtures that have ended. A check that uses one keeps its slot, and so its place in the order. */
const ended = new WeakSet<Promise<unknown>>();

/** Runs a check or a fixture, from its start again after a hiccup. It never throws. */
export async function perform<T>(stage: Stage, name: string, work: Fixture<T>, urgent = false): Promise<Ending<T>> {
  const http = new Http(stage.network);
  const { hiccups } = http;
  const run = (): Promise<Ending<T>> =>
    hiccups.restarting(CHECK_ATTEMPTS, () => performOnce(stage, http, name, work, urgent), true);
  let ending = await run();
  // A request that was sent twice may have been acted on twice, which is no fault of the server's.
  if (hiccups.resent > 0 && (ending.warnings[0] || ("error" in ending && !isOutcome(ending.error, "skip")))) {
    stage.network.traffic.restarted++;
    ending = await run();
  }
  if ("error" in ending && isOutcome(ending.error, "blocked")) ending.error.detail.cause ??= hiccups.lasting;
  return ending;
}

/** In a context of its own, and releasing all that it held. */
async function performOnce<T>(
  stage: Stage,
  http: Http,
  name: string,
  work: Fixture<T>,
  urgent: boolean,
): Promise<Ending<T>> {
  http.priority = urgent ? "awaited" : "usual";
  const turn = new Turn(stage.slots, () => http.priority);
  const cleanUps: (() => unknown)[] = [];
  const warnings: Warning[] = [];
  const passProof: Proof[] = [];
  const { target, drafts, network, issuer, idp, configuredSuites, revoker, parallel, generation, fixtures } = stage;
  const random: Random = seededRandom(generation.seed, name);
  let held: Promise<User[]> | undefined;
  let waitedMs = 0;

  const idle = async <V>(wait: Promise<V>): Promise<V> => {
    const since = performance.now();
    const value = await turn.idle(wait);
    waitedMs += performance.now() - since;
    network.signal.throwIfAborted();
    return value;
  };
  // Checks are waiting for a fixture; and a request for two keeps one user idle for as long as it heads the queue.
  const takeUsers = (count: number, place: Place = urgent || count > 1 ? "first" : "usual"): Promise<User[]> => {
    if (held) throw new Error("a check takes its users in one call");
    const users = stage.users.take(count, place);
    held = users;
    http.priority = "holding";
    // Given back last, after any clean-up that still needs them.
    cleanUps.unshift(() => void users.then((taken) => stage.users.giveBack(taken)));
    return idle(users);
  };
  const use = async <V>(fixture: Fixture<V>): Promise<V> => {
    const running = fixtures.get(fixture) ?? perform(stage, `fixture ${fixture.name}`, fixture, true);
    fixtures.set(fixture, running);
    const ending = (await (ended.has(running) ? running : idle(running))) as Ending<V>;
    ended.add(running);
    http.log.include(ending.log);
    if ("value" in ending) return ending.value;
    if (isOutcome(ending.error, "broken")) blockedByDefect(ending.error.message, ending.error.detail);
    throw ending.error;
  };
  const serve = async (handler: Handler, options?: ListenOptions): Promise<Listener> => {
    const listener = await listenForCheck(recorded(handler, http), options);
    network.guard.own(listener.origin);
    cleanUps.push(listener.close);
    return listener;
  };
  const context: Context = {
    ...{ target, drafts, http, issuer, idp, random, generation, use, signal: network.signal, listen: serve },
    ...{ configuredSuites, revoker, parallel },
    user: async (place) => (await takeUsers(1, place))[0] as User,
    twoUsers: async () => (await takeUsers(2)) as [User, User],
    warn: (message, detail = {}) => void warnings.push({ message, detail }),
    waiting: (seconds, what = `an effect, in ${name}`) => stage.progress?.waiting(what, seconds) ?? (() => undefined),
    passesBy: (proof) => void passProof.push(...proof),
    defer: (cleanUp) => void cleanUps.push(cleanUp),
    deferToEnd: (cleanUp) => void stage.cleanUps.push(cleanUp),
  };

  await turn.begin();
  const started = performance.now();
  let end: { value: T } | { error: unknown };
  try {
    network.signal.throwIfAborted();
    end = { value: await work(context) };
  } catch (error) {
    end = {
      error: network.signal.aborted
        ? new Outcome("blocked", "The run was interrupted before this was judged.")
        : error instanceof StartAgain
          ? error.outcome
          : error,
    };
  }
  for (const cleanUp of cleanUps.reverse()) {
    try {
      await cleanUp();
    } catch {
      // The verdict is in; a clean-up that fails cannot change it.
    }
  }
  turn.end();
  return { ...end, log: http.log, warnings, passProof, busyMs: Math.max(0, performance.now() - started - waitedMs) };
}
