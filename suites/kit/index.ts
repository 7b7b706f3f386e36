/** What suites are written with. It is internal: the package exports none of it. */

export { Breaker } from "../harness/breaker.ts";
export { type Check, ofRole, type Suite } from "../harness/check.ts";
export type * from "../harness/context.ts";
export { TimedOut } from "../harness/hooks/command.ts";
export { callHook } from "../harness/hooks/hooks.ts";
export type { Reply } from "../harness/http/reply.ts";
export { entries, type Ledger, type LedgerEntry, levelOf, requirementsAt } from "../harness/ledger.ts";
export * from "../harness/outcome.ts";
export { foundIn, type Proof, proves } from "../harness/proof.ts";
export * from "../harness/run/recorded-mock.ts";
export * from "../harness/shared-work.ts";
export type { Target } from "../harness/target/target.ts";
export type { User } from "../harness/target/user-field.ts";
export * from "./causes.ts";
export * from "./forgery.ts";
export * from "./many.ts";
export * from "./poll.ts";
export * from "./program-sites.ts";
export * from "./programs.ts";
export * from "./property.ts";
export * from "./refusal.ts";
export * from "./rules.ts";
export * from "./wording.ts";
