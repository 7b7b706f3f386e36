import { blocked } from "../outcome.ts";
import type { User } from "../target/user-field.ts";

/** Where in the queue a request for users stands. Within one place, first come, first served. */
const PLACES = ["first", "usual", "last"] as const;
export type Place = (typeof PLACES)[number];

interface Request {
  place: Place;
  /** The users to lend, once they are among the free ones. */
  pick(free: User[]): User[] | undefined;
  lend(users: User[]): void;
}

/** Lends users so that two checks never hold the same one. Nobody is served before the head of the queue. */
export class UserPool {
  readonly #all: User[];
  #free: User[];
  readonly #waiting: Request[] = [];

  constructor(users: User[]) {
    this.#all = users;
    this.#free = [...users];
  }

  take(count: number, place: Place): Promise<User[]> {
    if (count > this.#all.length) {
      blocked(`This needs ${count === 1 ? "a disposable account" : `${count} disposable accounts`}. Add to "users".`);
    }
    return this.#join(place, (free) => (count <= free.length ? free.slice(0, count) : undefined));
  }

  /** The first of the target file, or as many as it has. */
  takeFirst(count: number): Promise<User[]> {
    const wanted = this.#all.slice(0, count);
    if (!wanted[0]) return Promise.resolve([]);
    return this.#join("first", (free) => (wanted.every((user) => free.includes(user)) ? wanted : undefined));
  }

  giveBack(users: User[]): void {
    this.#free.push(...users);
    this.#serve();
  }

  #join(place: Place, pick: Request["pick"]): Promise<User[]> {
    return new Promise((lend) => {
      const before = this.#waiting.findLastIndex((other) => PLACES.indexOf(other.place) <= PLACES.indexOf(place));
      this.#waiting.splice(before + 1, 0, { place, pick, lend });
      this.#serve();
    });
  }

  #serve(): void {
    for (;;) {
      const users = this.#waiting[0]?.pick(this.#free);
      if (!users) return;
      this.#free = this.#free.filter((user) => !users.includes(user));
      this.#waiting.shift()?.lend(users);
    }
  }
}
