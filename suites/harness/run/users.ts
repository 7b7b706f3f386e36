import { blocked } from "../outcome.ts";
import type { User } from "../target/user-field.ts";

interface Request {
  wanted: number | User[];
  lend(users: User[]): void;
}

/** Lends the target's users so that no two leases hold the same one. First come, first served. */
export class Users {
  readonly #all: User[];
  #free: User[];
  #waiting: Request[] = [];

  constructor(users: User[]) {
    this.#all = users;
    this.#free = [...users];
  }

  get areAwaited(): boolean {
    return this.#waiting.length > 0;
  }

  /** So many of them, or these. */
  take(wanted: Request["wanted"]): Promise<User[]> {
    if (typeof wanted === "number" && wanted > this.#all.length) {
      blocked(`This needs ${wanted === 1 ? "a disposable account" : `${wanted} disposable accounts`}. Add to "users".`);
    }
    return new Promise((lend) => {
      this.#waiting.push({ wanted, lend });
      this.giveBack([]);
    });
  }

  giveBack(users: User[]): void {
    this.#free.push(...users);
    let spare = this.#free;
    this.#waiting = this.#waiting.filter(({ wanted, lend }) => {
      const isCount = typeof wanted === "number";
      const found = isCount ? spare.slice(0, wanted) : wanted.filter((user) => spare.includes(user));
      // What it has found is kept for it, even if that is not yet enough.
      spare = spare.filter((user) => !found.includes(user));
      if (found.length < (isCount ? wanted : wanted.length)) return true;
      this.#free = this.#free.filter((user) => !found.includes(user));
      lend(found);
      return false;
    });
  }
}
