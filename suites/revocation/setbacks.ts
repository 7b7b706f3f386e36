import { blocked } from "../kit/index.ts";

const ENOUGH = 3;

/** A wait that ends in vain costs the whole deadline. After a few in a row, the remaining checks are spared it. */
export class Setbacks {
  #inARow = 0;
  #message = "";

  requireFew(): void {
    if (this.#inARow >= ENOUGH) blocked(`Not tried, after ${ENOUGH} like setbacks in a row. ${this.#message}`);
  }

  clear(): void {
    this.#inARow = 0;
  }

  /** Blocks the check. */
  suffer(message: string): never {
    this.#inARow++;
    this.#message = message;
    blocked(message);
  }
}
