import type { Result } from "../../reports/report.ts";
import type { Proof } from "./proof.ts";

export type Detail = Pick<Result, "expected" | "actual" | "cause" | "missing"> & { proof?: Proof[] };

/** How a check ends other than by passing. `broken` becomes `fail` or `warn` by the level of the requirement. */
export class Outcome extends Error {
  readonly kind: "broken" | "skip" | "blocked";
  readonly detail: Detail;

  constructor(kind: Outcome["kind"], message: string, detail: Detail = {}) {
    super(message);
    this.kind = kind;
    this.detail = detail;
  }

  /** The same, with its message saying what it is about. */
  about(subject: string): this {
    return Object.assign(Object.create(Object.getPrototypeOf(this)), this, { message: `${subject}: ${this.message}` });
  }
}

/** A control or a port was refused, which another check may have caused. The check then runs again, alone. */
export class RefusedControl extends Outcome {}

export function isOutcome(error: unknown, kind: Outcome["kind"]): error is Outcome {
  return error instanceof Outcome && error.kind === kind;
}

/** The requirement was observed to be broken. */
export function broken(message: string, detail: Detail & { expected: string; actual: string }): never {
  throw new Outcome("broken", message, detail);
}

/** The check does not apply to this target. */
export function skip(message: string): never {
  throw new Outcome("skip", message);
}

/** The check applies, but needs more than the basic settings. Its requirement counts as not exercised. */
export function needsExtra(setting: string, what: string): never {
  throw new Outcome("skip", `Set ${setting} to ${what}.`, { missing: setting });
}

/** The check applies but cannot be judged. The message names the cure. */
export function blocked(message: string, detail?: Detail): never {
  throw new Outcome("blocked", message, detail);
}

/** A value from the wire as it reads in a message. It is cut later, once its secrets are out. */
export function show(value: unknown): string {
  if (value === undefined) return "nothing";
  return JSON.stringify(value, (_, item) => (typeof item === "bigint" ? String(item) : item));
}
