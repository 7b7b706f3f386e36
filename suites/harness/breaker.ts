import { ENDPOINT_FAILURES } from "./http/limits.ts";
import type { Outcome } from "./outcome.ts";

/** Gives up what keeps failing slowly, so that not every check waits out the same deadline. */
export class Breaker {
  readonly #streaks = new Map<string, { length: number; last: Outcome }>();

  /** Ends the check as the last try ended, once so many in a row have failed. */
  blockIfGivenUp(key: string, most = ENDPOINT_FAILURES): void {
    const streak = this.#streaks.get(key);
    if (streak && streak.length >= most) throw streak.last.about("Not tried, after repeated failures");
  }

  worked(key: string): void {
    this.#streaks.delete(key);
  }

  /** Gives the failure back, to be thrown. */
  failed(key: string, last: Outcome): Outcome {
    this.#streaks.set(key, { length: (this.#streaks.get(key)?.length ?? 0) + 1, last });
    return last;
  }
}
