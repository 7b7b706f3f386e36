/** Who gets a free slot first: work that holds users, then work that others are waiting for, then the rest. */
const PRIORITIES = ["holding", "awaited", "usual"] as const;
export type Priority = (typeof PRIORITIES)[number];

/** Limits how many checks are at work, or how many requests are under way. */
export class Slots {
  #free: number;
  readonly #waiting: Record<Priority, (() => void)[]> = { holding: [], awaited: [], usual: [] };

  constructor(count: number) {
    this.#free = count;
  }

  async take(priority: Priority): Promise<void> {
    if (this.#free > 0) this.#free--;
    else await new Promise<void>((turn) => this.#waiting[priority].push(turn));
  }

  give(): void {
    const next = PRIORITIES.map((priority) => this.#waiting[priority])
      .find((queue) => queue[0])
      ?.shift();
    if (next) next();
    else this.#free++;
  }
}
