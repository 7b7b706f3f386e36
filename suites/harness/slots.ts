/** Limits how many checks are at work, or how many requests are under way. */
export class Slots {
  #free: number;
  readonly #urgent: (() => void)[] = [];
  readonly #others: (() => void)[] = [];

  constructor(count: number) {
    this.#free = count;
  }

  async take(isUrgent = false): Promise<void> {
    if (this.#free > 0) this.#free--;
    else await new Promise<void>((turn) => (isUrgent ? this.#urgent : this.#others).push(turn));
  }

  give(): void {
    const next = this.#urgent.shift() ?? this.#others.shift();
    if (next) next();
    else this.#free++;
  }
}
