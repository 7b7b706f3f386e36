import { FormatError, InputError, messageOf } from "../../protocol/errors.ts";
import type { Level, Status } from "../../reports/report.ts";
import { type Detail, Outcome } from "./outcome.ts";

export interface Warning {
  message: string;
  detail: Detail;
}

export interface Judgement extends Detail {
  status: Status;
  message: string;
}

/** A check or a rule cites a MUST and breaks: `fail`. It cites only a SHOULD: `warn`. */
export function judgementOf(
  completion: ({ value: string } | { error: unknown }) & { warnings: Warning[] },
  level: Level,
): Judgement {
  const [first] = completion.warnings;
  const warned: Judgement | undefined = first && {
    status: "warn",
    message: [...new Set(completion.warnings.map(({ message }) => message))].slice(0, 5).join(" "),
    ...first.detail,
    proof: completion.warnings.flatMap(({ detail }) => detail.proof ?? []),
  };
  if ("value" in completion) return warned ?? { status: "pass", message: completion.value };
  const { error } = completion;
  if (error instanceof Outcome) {
    if (error.kind === "skip" && warned && !error.detail.missing) return warned;
    const status = error.kind === "broken" ? (level === "MUST" ? "fail" : "warn") : error.kind;
    return { status, message: error.message, ...error.detail };
  }
  if (error instanceof InputError) return { status: "blocked", message: error.message };
  if (error instanceof FormatError)
    return { status: "blocked", message: `An answer could not be read: ${error.message}.` };
  return {
    status: "blocked",
    message: `The check broke down: ${messageOf(error)}. That is a defect of oauth-conformance; please report it.`,
  };
}
