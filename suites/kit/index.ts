/** What suites are written with. It is internal: the package exports none of it. */

export { Breaker } from "../harness/breaker.ts";
export { type Check, ofRole, type Suite } from "../harness/check.ts";
export type { Context, Fixture, Revoker, SharedLease } from "../harness/context.ts";
export { TimedOut } from "../harness/hooks/command.ts";
export { callHook } from "../harness/hooks/hooks.ts";
export type { Reply } from "../harness/http/reply.ts";
export {
  entries,
  type Ledger,
  type LedgerEntry,
  levelOf,
  type Requirement,
  requirementsAt,
} from "../harness/ledger.ts";
export {
  blocked,
  blockedBy,
  broken,
  type Detail,
  Inconclusive,
  isOutcome,
  isRefusal,
  needsExtra,
  Outcome,
  show,
  skip,
} from "../harness/outcome.ts";
export { foundIn, type Proof, proves } from "../harness/proof.ts";
export { listenForCheck, recorded } from "../harness/run/recorded-mock.ts";
export {
  attempt,
  orNothing,
  sharedBy,
  successes,
  valueOrThrow,
} from "../harness/shared-work.ts";
export type { Target } from "../harness/target/target.ts";
export type { User } from "../harness/target/user-field.ts";
export { foundNearby, requireEndpoint } from "./causes.ts";
export {
  BAD_SIGNATURES,
  damaged,
  type Forgery,
  forgeriesFor,
  JWT_FORGERIES,
  strangerKey,
  UNSIGNED,
} from "./forgery.ts";
export { atOnce, both, judgeEach, mapAll } from "./many.ts";
export { CUT_OFF_SECONDS, poll, pollSignIn, waitSeconds } from "./poll.ts";
export { BAD_CERTIFICATES, type Security, type ServedSite, serveForProgram } from "./program-sites.ts";
export { askForClaim, askProgram, type Claim, keyForProgram, neverArrived } from "./programs.ts";
export { forAll } from "./property.ts";
export { type BadRequest, expectRefused, type Party, type Reaction } from "./refusal.ts";
export { applyRules, type Rule, ruleForRun, withProof } from "./rules.ts";

export { listed } from "./wording.ts";
