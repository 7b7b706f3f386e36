import { Outcome } from "../outcome.ts";

/** Blocks a check. Unless `isRefusal`, it says nothing of whether the target would have let the user or the token in. */
export class Obstacle extends Outcome {
  readonly isRefusal: boolean;

  constructor(message: string, isRefusal = false) {
    super("blocked", message);
    this.isRefusal = isRefusal;
  }
}
