import type { Slots } from "../slots.ts";

/** One check's hold on a slot. One that waits for a user or a fixture has none. Its branches may wait at the same time. */
export class Turn {
  readonly #slots: Slots;

  #held = false;
  #taking: Promise<void> | undefined;
  #waits = 0;

  constructor(slots: Slots) {
    this.#slots = slots;
  }

  /** Work that goes on, or that others are waiting for, comes before a check that has yet to start. */
  async begin(isUrgent: boolean): Promise<void> {
    this.#taking ??= this.#slots.take(isUrgent).then(() => {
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
