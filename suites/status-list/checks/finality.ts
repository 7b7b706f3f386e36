import { isNumericDate } from "../../../protocol/jwt.ts";
import { INVALID, type StatusList } from "../../../protocol/status-list/list.ts";
import { MAX_SKEW_SECONDS } from "../../harness/http/limits.ts";
import { revokeToken } from "../../harness/oauth/token-requests.ts";
import { broken, type Check, type Context, given, skip } from "../../kit/index.ts";
import { BY_RFC_7009, revoke } from "../provider/changing.ts";
import { issueReferenced, tokenSource } from "../provider/issuing.ts";
import { journalOf, type Revoked, reportingOnce } from "../provider/journal.ts";
import { isSameEntry, roundTrip } from "../provider/round-trip.ts";
import { excuseCache, nameOf, watch } from "../provider/watching.ts";
import { referenced } from "../requirements/referenced.ts";
import { distinctEntries } from "./allocation.ts";

/** Section 13.1: nothing is owed to a token that has expired. */
function isInForce({ subject }: Pick<Revoked, "subject">): boolean {
  const exp = subject.token?.claims.exp;
  return !isNumericDate(exp) || exp > Date.now() / 1000 + MAX_SKEW_SECONDS;
}

/** What may undo a revocation: the same one again, which RFC 7009 allows; another token's; and a new token. */
async function carryOn(context: Context): Promise<void> {
  const { value, holder } = journalOf(context).revoked.find(({ how }) => how === BY_RFC_7009)?.subject ?? {};
  if (value && holder?.client) await revokeToken(context, value, holder.client);
  const source = await tokenSource(context, 2);
  const subject = await issueReferenced(source, 0);
  await revoke(context, subject);
  await issueReferenced(source, 1);
  // An entry that was freed earlier may have gone to a token that was never seen here.
  if (isInForce({ subject })) expectNotReused(context, { subject });
}

function expectNotReused(context: Context, { subject }: Pick<Revoked, "subject">): void {
  const { issued } = journalOf(context);
  const later = issued.slice(issued.indexOf(subject) + 1);
  if (!later.some((token) => isSameEntry(token, subject) && (!token.value || token.value !== subject.value))) return;
  const { uri, idx } = subject.reference;
  broken(`Entry ${idx} of ${uri} was given to a second token, although the revoked one has not expired.`, {
    expected: "a fresh entry for each token",
    actual: "the entry of a revoked token",
    cause: "Revoking a token may put its index back among the unused ones.",
  });
}

async function expectStillInvalid(context: Context, uri: string, revoked: Revoked[]): Promise<void> {
  const lapsed = (list: StatusList): Revoked | undefined =>
    revoked.find(({ subject: { reference } }) => reference.uri === uri && list.get(reference.idx) !== INVALID);
  const { first, last, since } = await watch(context, uri, (list) => !lapsed(list));
  const found = lapsed(last.statuses);
  if (!found || !isInForce(found)) return;
  const { idx } = found.subject.reference;
  const actual = nameOf(last.statuses.get(idx));
  // One of several caches may still have an older list.
  const { iat } = last.token.claims;
  if (isNumericDate(iat) && isNumericDate(found.iat) && iat < found.iat) {
    excuseCache(
      context,
      first,
      last,
      since,
      `An older list came, where entry ${idx} reads ${actual}. That is still so`,
    );
  }
  broken(`Entry ${idx} of ${uri} read INVALID after ${found.how}, and now reads ${actual}.`, {
    expected: nameOf(INVALID),
    actual,
    cause: found.how === BY_RFC_7009 ? "Revoking a token twice may flip its bit back." : undefined,
  });
}

export const finalityCheck: Check = {
  id: "status-list/changes/stays-invalid",
  title: "A revoked token keeps its entry, and stays INVALID while others are issued and revoked",
  requirements: [referenced.entryHoldsStatus, referenced.invalidIsFinal, referenced.distinctEntries],
  last: true,
  run: reportingOnce(async (context) => {
    await given(() => roundTrip(context));
    await given(() => distinctEntries(context));
    await carryOn(context);
    const revoked = journalOf(context).revoked.filter(isInForce);
    if (revoked.length === 0) skip("The revoked tokens have expired, or are about to, so their entries may be reused.");
    for (const one of revoked) expectNotReused(context, one);
    for (const uri of new Set(revoked.map(({ subject }) => subject.reference.uri))) {
      await expectStillInvalid(context, uri, revoked);
    }
    return `Each token that was read as INVALID, ${revoked.length} in all, still is, and has its entry to itself.`;
  }),
};
