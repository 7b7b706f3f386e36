/** What suites are written with. It is internal: the package exports none of it. */
export type { Check, Suite } from "../harness/check.ts";
export type { Context, Fixture, Revoker } from "../harness/context.ts";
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
  broken,
  type Detail,
  isOutcome,
  needsExtra,
  Outcome,
  RefusedControl,
  show,
  skip,
} from "../harness/outcome.ts";
export { foundIn, type Proof, proves } from "../harness/proof.ts";
export { listenForCheck, recorded } from "../harness/run/recorded-mock.ts";
export type { Place } from "../harness/run/user-pool.ts";
export {
  attempt,
  blockedByDefect,
  blockIfBroken,
  orNothing,
  sharedBy,
  sharedState,
  successes,
  valueOrThrow,
} from "../harness/shared-work.ts";
export type { Target } from "../harness/target/target.ts";
export type { User } from "../harness/target/user-field.ts";
export { apartFrom, foundNearby, requireEndpoint, type WiderDefect } from "./causes.ts";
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
export { poll, waitSeconds } from "./poll.ts";
export { BAD_CERTIFICATES, type Lease, type Security, serveForProgram } from "./program-sites.ts";
export { askForClaim, askProgram, type Claim, keyForProgram, neverArrived } from "./programs.ts";
export { forAll } from "./property.ts";
export {
  type BadRequest,
  expectRefused,
  isWronglyAccepted,
  judgeRefusals,
  type Party,
  type Reaction,
  type Tried,
  tryBadRequests,
} from "./refusal.ts";
export { applyRules, type Rule } from "./rules.ts";

export { listed } from "./wording.ts";
