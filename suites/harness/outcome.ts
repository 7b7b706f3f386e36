import type { Result } from "../../reports/report.ts";
import type { Proof } from "./proof.ts";

export interface Detail extends Pick<Result, "expected" | "actual" | "cause" | "missing" | "rerun"> {
  proof?: Proof[];
  /** What worked has stopped working. A restart, or someone else at the accounts, does that too, so it has to be seen twice. */
  isLoss?: boolean;
  /** As for a check, but of this one outcome. Where several checks can end so, each is explained by those before it. */
  explainedBy?: string[];
}

/** How a check ends other than by passing. `broken` becomes `fail` or `warn` by the level of the requirement. */
export class Outcome extends Error {
  readonly kind: "broken" | "skip" | "blocked";
  readonly detail: Detail;
  /** Of one that blocks: the target itself said no. Otherwise it is open whether a user or a token would be let in. */
  isRefusal = true;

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

/** Blocks a check for want of an answer that can be judged. */
export class Inconclusive extends Outcome {
  constructor(message: string) {
    super("blocked", message);
    this.isRefusal = false;
  }
}

/** The server has said that it takes no more requests for now. */
export class Throttled extends Inconclusive {}

export function isOutcome(error: unknown, kind: Outcome["kind"]): error is Outcome {
  return error instanceof Outcome && error.kind === kind;
}

/** Blocked by what the target said, and not for want of an answer. */
export function isRefusal(error: unknown): boolean {
  return isOutcome(error, "blocked") && error.isRefusal;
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

/** What the check needs is broken. The result names whichever of these checks reports that. */
export function blockedBy(checks: string | string[], message: string): never {
  blocked(message, { explainedBy: [checks].flat() });
}

/** A value from the wire as it reads in a message. It is cut later, once its secrets are out. */
export function show(value: unknown): string {
  if (value === undefined) return "nothing";
  return JSON.stringify(value, (_, item) => (typeof item === "bigint" ? String(item) : item));
}
