import { INVALID, VALID } from "../../../protocol/status-list/list.ts";
import { blocked, broken, type Context, type Fixture, given, isOutcome, type Outcome, orEnd } from "../../kit/index.ts";
import { isActive, requireRevoking, revoke } from "./changing.ts";
import { issueReferenced, type Referenced, type TokenSource, tokenSource } from "./issuing.ts";
import { journalOf } from "./journal.ts";
import { sampleWithReference } from "./samples.ts";
import { expectStatus, nameOf, type Snapshot, snapshot } from "./watching.ts";

/** Runs once, like a fixture, but hands on what it found broken: one check reports that, and others are `given` it. */
export function once(work: Fixture<string>): Fixture<string> {
  const fixture: Fixture<string | Outcome> = (context) =>
    work(context).catch((error) => (isOutcome(error, "broken") ? error : Promise.reject(error)));
  return async (context) => orEnd(await context.use(fixture));
}

export function expectValid(context: Context, { reference }: Referenced): Promise<Snapshot> {
  return expectStatus(context, { reference, status: VALID, after: "a token was issued" });
}

export function isSameEntry({ reference: a }: Referenced, { reference: b }: Referenced): boolean {
  return a.uri === b.uri && a.idx === b.idx;
}

/** Revokes a token that reads VALID, and waits until it reads INVALID. */
export async function revokeAndRead(
  context: Context,
  subject: Referenced,
  lever = revoke,
): Promise<{ before: Snapshot; after: Snapshot; how: string }> {
  const before = await expectValid(context, subject);
  const how = await lever(context, subject);
  const ifUnchanged = async (): Promise<void> => {
    if (how === "hooks.setStatus" || !(await isActive(context, subject))) return;
    blocked(`After ${how} the token is still active by introspection, so VALID is true. Set hooks.setStatus.`);
  };
  const expectation = { reference: subject.reference, status: INVALID, after: how, before, ifUnchanged };
  const after = await expectStatus(context, expectation);
  journalOf(context).revoked.push({ subject, how, iat: after.token.claims.iat });
  return { before, after, how };
}

/**
 * The subject stands between two bystanders, so that with sequential indices both of its neighbours are known. Where
 * tokens are users', there is one: a server may end a user's session when the same user signs in again.
 */
export async function tripWith(context: Context, source: TokenSource, lever = revoke): Promise<string> {
  const bystanders = [await issueReferenced(source, 1)];
  const subject = await issueReferenced(source, 0);
  if (source.holders > 2) bystanders.push(await issueReferenced(source, 2));
  if (bystanders.some((bystander) => isSameEntry(bystander, subject))) {
    blocked("Two tokens share an entry, so there is no bystander. Give each token its own.");
  }
  // One new token has read VALID, but it may have been the lucky one.
  for (const bystander of bystanders) await expectValid(context, bystander);
  const { after, how } = await revokeAndRead(context, subject, lever);

  for (const { uri, idx } of bystanders.map(({ reference }) => reference)) {
    const status = (uri === after.uri ? after : await snapshot(context, uri)).statuses.get(idx);
    if (status === VALID) continue;
    broken(`After ${how} of one token, a bystander's entry ${idx} of ${uri} changed too.`, {
      expected: nameOf(VALID),
      actual: nameOf(status),
    });
  }
  const others = bystanders.length > 1 ? "two bystanders" : "a bystander";
  return `After ${how}, entry ${subject.reference.idx} went from VALID to INVALID, and ${others} stayed VALID.`;
}

export const newTokenValid = once(async (context) => {
  await sampleWithReference(context);
  const token = await issueReferenced(await tokenSource(context, 1));
  await expectValid(context, token);
  return `Entry ${token.reference.idx} of a new token is VALID.`;
});

/** The first change of status, on which the other changes rest. */
export const roundTrip = once(async (context) => {
  await sampleWithReference(context);
  requireRevoking(context);
  await given(() => newTokenValid(context));
  return tripWith(context, await tokenSource(context, 2));
});
