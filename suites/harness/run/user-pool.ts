import { blocked } from "../outcome.ts";
import type { User } from "../target/user-field.ts";

/** Lends users so that two checks never hold the same one. First come, first served, so nobody starves. */
export class UserPool {
  readonly #size: number;
  readonly #free: User[];
  readonly #waiting: { count: number; lend(users: User[]): void }[] = [];

  constructor(users: User[]) {
    this.#size = users.length;
    this.#free = [...users];
  }

  /** A fixture goes first, because checks are waiting for it. */
  take(count: number, first = false): Promise<User[]> {
    if (count > this.#size) {
      blocked(`This needs ${count === 1 ? "a disposable account" : `${count} disposable accounts`}. Add to "users".`);
    }
    return new Promise((lend) => {
      this.#waiting.splice(first ? 0 : this.#waiting.length, 0, { count, lend });
      this.#serve();
    });
  }

  giveBack(users: User[]): void {
    this.#free.push(...users);
    this.#serve();
  }

  #serve(): void {
    for (let next = this.#waiting[0]; next && next.count <= this.#free.length; next = this.#waiting[0]) {
      this.#waiting.shift();
      next.lend(this.#free.splice(0, next.count));
    }
  }
}
