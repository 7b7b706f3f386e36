/** Limits how many checks are at work. One that waits for a user or a fixture is not at work. */
export class Slots {
  #free: number;
  readonly #resuming: (() => void)[] = [];
  readonly #starting: (() => void)[] = [];

  constructor(count: number) {
    this.#free = count;
  }

  /** Who resumes goes before who starts, because others may be waiting for the users that it holds. */
  async take(resuming: boolean): Promise<void> {
    if (this.#free > 0) this.#free--;
    else await new Promise<void>((turn) => (resuming ? this.#resuming : this.#starting).push(turn));
  }

  takeIfFree(): boolean {
    return this.#free > 0 && this.#free-- > 0;
  }

  give(): void {
    const next = this.#resuming.shift() ?? this.#starting.shift();
    if (next) next();
    else this.#free++;
  }
}

/** One check's hold on a slot. Its branches may wait at the same time. */
export class Turn {
  readonly #slots: Slots;
  #held = false;
  #taking: Promise<void> | undefined;
  #waits = 0;

  constructor(slots: Slots) {
    this.#slots = slots;
  }

  async begin(resuming: boolean): Promise<void> {
    this.#taking ??= this.#slots.take(resuming).then(() => {
      this.#taking = undefined;
      this.#held = true;
      if (this.#waits > 0) this.#release();
    });
    await this.#taking;
  }

  async idle<T>(wait: Promise<T>): Promise<T> {
    this.#waits++;
    this.#release();
    try {
      return await wait;
    } finally {
      if (--this.#waits === 0) await this.begin(true);
    }
  }

  /** A branch that outlives its check never holds a slot again. */
  end(): void {
    this.#waits++;
    this.#release();
  }

  #release(): void {
    if (this.#held) this.#slots.give();
    this.#held = false;
  }
}
