import { type Change, configure } from "../../../../mocks/faults/fault.ts";
import type { Deployment } from "../../../../mocks/reference/deployment.ts";
import { roleOf } from "../../../harness/check.ts";
import type { Job } from "../../../jobs/run.ts";
import { runChanged } from "../../../testing/runs.ts";
import { revocation } from "../suite.ts";

const SERVER_CHECKS = revocation.checks.filter((check) => roleOf(check) === "server").map(({ id }) => id);

/** The server's checks at revision 06, against a changed reference. */
export function runRevocation(changes: Change[], job: Job = {}) {
  return runChanged(changes, { drafts: ["revocation=06"], only: SERVER_CHECKS, ...job });
}

// biome-ignore lint/suspicious/noExplicitAny: a test edits the target file freely
type Editable = any;

export function edit(change: (target: Editable, deployment: Deployment) => unknown): Change {
  return configure(change);
}

/** No more than the sample target file has. */
export const basicSettings = edit((target) => {
  const { draft, auth, settle } = target.revocation;
  target.revocation = { draft, auth, settle, formats: ["email", "opaque", "iss_sub"] };
  target.users = target.users
    .slice(2, 4)
    .map(({ email, id, sub, form }: Record<string, unknown>) => ({ email, id, sub, form }));
  target.secondClient = undefined;
  target.idp.secondKey = undefined;
});
