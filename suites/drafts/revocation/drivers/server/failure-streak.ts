import { blocked } from "../../../../kit/index.ts";

const ENOUGH = 3;

/** A wait that ends in vain costs the whole deadline. After a few in a row, the remaining checks do not wait. */
export class FailureStreak {
  #length = 0;
  #message = "";

  blockIfLong(): void {
    if (this.#length >= ENOUGH) blocked(`Not tried, because the last ${ENOUGH} tries went wrong. ${this.#message}`);
  }

  reset(): void {
    this.#length = 0;
  }

  addAndBlock(message: string): never {
    this.#length++;
    this.#message = message;
    blocked(message);
  }
}
