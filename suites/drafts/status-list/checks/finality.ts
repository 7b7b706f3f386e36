import { isNumericDate } from "../../../../protocol/jwt.ts";
import { INVALID, type StatusList, VALID } from "../../../../protocol/status-list/list.ts";
import {
  attempt,
  broken,
  type Check,
  type Context,
  isRefusal,
  listed,
  mapAll,
  needsExtra,
  orNothing,
  proves,
  skip,
  valueOrThrow,
  WHOLE_SUITE,
} from "../../../kit/index.ts";
import { revokeToken } from "../../../kit/oauth.ts";
import {
  BY_RFC_7009,
  expectValid,
  firstRevocation,
  type Revoked,
  revocableAccessTokens,
  revoke,
  revokeAccessToken,
  revokeAndRead,
  revokedSoFar,
  revokeGlobally,
  setByHook,
} from "../drivers/provider/changes.ts";
import { blockIfMaybeCached, expectStatus, nameOf, type Snapshot, watch } from "../drivers/provider/statuses.ts";
import {
  distinctEntries,
  firstAccessToken,
  isSameEntry,
  issuedSoFar,
  issueReferenced,
  isUnexpired,
  type Referenced,
  refreshed,
  tokenSource,
} from "../drivers/provider/tokens.ts";

function expectNotReused(issued: Referenced[], { subject }: Revoked): void {
  // That a refresh keeps its token's entry has a check of its own.
  const later = issued.slice(issued.indexOf(subject) + 1).filter(({ previous }) => previous !== subject.reference);
  const second = later.find((token) => isSameEntry(token, subject) && (!token.value || token.value !== subject.value));
  if (!second) return;
  const { uri, idx } = subject.reference;
  broken(`Entry ${idx} of ${uri} was given to a second token, although the revoked one has not expired.`, {
    expected: "a fresh entry for each token",
    actual: "the entry of a revoked token",
    cause: "Revoking a token may put its index back among the unused ones.",
    rerun: WHOLE_SUITE,
    proof: [
      proves(subject.seen, "the token that was revoked", "idx"),
      proves(second.seen, "a later token with its entry", "idx"),
    ],
  });
}

/** A token that has been read as INVALID, and a later list in which it is not. */
type Revived = Revoked & { list: Snapshot };

async function revivedOf(context: Context, revoked: Revoked[]): Promise<Revived[]> {
  const found = await mapAll(
    context,
    [...new Set(revoked.map(({ subject }) => subject.reference.uri))],
    async (uri) => {
      const revivedIn = (list: StatusList): Revoked | undefined =>
        revoked.find(({ subject: { reference } }) => reference.uri === uri && list.get(reference.idx) !== INVALID);
      const { first, last, since } = await watch(context, uri, (list) => !revivedIn(list));
      const token = revivedIn(last.statuses);
      if (!token || !isUnexpired(token.subject)) return [];
      // One of several caches may still have an older list.
      const { iat } = last.token.claims;
      if (isNumericDate(iat) && isNumericDate(token.iat) && iat < token.iat) {
        const older = `An older list came, in which entry ${token.subject.reference.idx} is not INVALID. That had not changed`;
        blockIfMaybeCached(context, first, last, since, older);
      }
      return [{ ...token, list: last }];
    },
  );
  return found.flat();
}

function expectNoneRevived([revived]: Revived[], meanwhile: string): void {
  if (!revived) return;
  const { subject, how, reply, list } = revived;
  const { uri, idx } = subject.reference;
  const actual = nameOf(list.statuses.get(idx));
  broken(`Entry ${idx} of ${uri} read INVALID after ${how}. After ${meanwhile}, it reads ${actual}.`, {
    expected: nameOf(INVALID),
    rerun: WHOLE_SUITE,
    actual,
    proof: [
      proves(reply, `the list after ${how}, in which entry ${idx} is INVALID`),
      proves(list.reply, `a later list, in which it is ${actual}`, "lst"),
    ],
  });
}

/** Tokens are revoked, others are issued and revoked, and their lists are fetched again. */
export const finalityChecks: Check[] = [
  {
    id: "status-list/changes/stays-invalid",
    title: "A revoked token keeps its entry, and stays INVALID while others are issued and revoked",
    requirements: ["status-list:entry-holds-status", "status-list:invalid-is-final", "status-list:distinct-entries"],
    explainedBy: [
      "status-list/allocation/parallel-issuance",
      "status-list/changes/parallel-revocations",
      "status-list/changes/race",
      "status-list/changes/stays-invalid-after-sign-in",
      "status-list/changes/no-other-entry",
      "status-list/changes/random-sequences",
    ],
    // It judges what the other checks have revoked too.
    lease: "target",
    async run(context) {
      await context.use(firstRevocation);
      await context.use(distinctEntries);
      const [issued, all] = [await context.use(issuedSoFar), await context.use(revokedSoFar)];
      // RFC 7009 allows the same request again.
      const { value, holder } = all.find(({ how }) => how === BY_RFC_7009)?.subject ?? {};
      if (value && holder?.client) await revokeToken(context, value, holder.client);
      const source = await tokenSource(context, 2);
      // Once this revocation shows, the list is no cached copy from before.
      await revokeAndRead(context, await issueReferenced(source, 0));
      await issueReferenced(source, 1);

      const revoked = all.filter(({ subject }) => isUnexpired(subject));
      const meanwhile = `${value ? "a repeated request, " : ""}new tokens and other revocations`;
      const revived = await revivedOf(context, revoked);
      if (!revoked[0]) skip("The revoked tokens have expired, or are about to, so their entries may be reused.");
      for (const one of revoked) expectNotReused(issued, one);
      expectNoneRevived(revived, meanwhile);
      return `All ${revoked.length} revoked tokens still read INVALID, and no other token has their entries.`;
    },
  },
  {
    id: "status-list/changes/no-reversal",
    title: "A revoked token stays INVALID when it is asked to be VALID again",
    requirements: ["status-list:invalid-is-final"],
    explainedBy: ["status-list/changes/stays-invalid"],
    async run(context) {
      await context.use(firstRevocation);
      if (!context.target.settings.hooks?.setStatus)
        needsExtra("hooks.setStatus", "a hook that passes any status on to the server");
      const source = await tokenSource(context, 2);
      // It is kept apart from the tokens that other checks expect to stay revoked.
      const subject = await issueReferenced(source, 0);
      const before = await expectValid(context, subject);
      const how = await revoke(context, subject);
      const { reply, token } = await expectStatus(context, {
        reference: subject.reference,
        status: INVALID,
        after: how,
        before,
      });
      const answer = await attempt(() => setByHook(context, subject, VALID));
      if (!isRefusal(answer)) valueOrThrow(answer);
      // Once this revocation shows, the list is no cached copy from before.
      await revokeAndRead(context, await issueReferenced(source, 1));
      expectNoneRevived(
        await revivedOf(context, [{ subject, how, reply, iat: token.claims.iat }]),
        "a request to make it VALID again",
      );
      return `hooks.setStatus ${answer ? "refused" : "took"} the request, and the entry still reads INVALID.`;
    },
  },
  {
    id: "status-list/changes/stays-invalid-after-sign-in",
    title: "A revoked access token stays INVALID after its user refreshes and signs in again",
    requirements: ["status-list:entry-holds-status", "status-list:invalid-is-final"],
    explainedBy: ["status-list/changes/revoked-access-token"],
    async run(context) {
      const source = await revocableAccessTokens(context);
      // One user's token is revoked by RFC 7009 where that is offered, and the other's by global revocation.
      const [own, global] = await mapAll(context, [0, 1], async (holder) => {
        if (holder === 0) return revokeAndRead(context, await firstAccessToken(source), revokeAccessToken);
        if (!context.revoker?.isSetUp(context)) return undefined;
        // Whether global revocation shows in the list at all has a check of its own.
        return orNothing(issueReferenced(source, 1).then((subject) => revokeAndRead(context, subject, revokeGlobally)));
      });
      const revoked = [own, global].filter((one) => one !== undefined);
      const [fresh] = await mapAll(context, revoked, async ({ subject }) => {
        await orNothing(refreshed(context, subject));
        return issueReferenced(source, subject === own?.subject ? 0 : 1);
      });
      if (!revoked.some(({ subject }) => isUnexpired(subject)))
        skip("The revoked tokens have expired, or are about to.");
      const meanwhile = "a refresh and a new sign-in of the same user";
      expectNoneRevived(await revivedOf(context, revoked), meanwhile);
      // That list may have been a cached copy. One that shows a later revocation is not.
      await revokeAndRead(context, fresh as Referenced, revokeAccessToken);
      expectNoneRevived(await revivedOf(context, revoked), meanwhile);
      return `After ${meanwhile}, the tokens still read INVALID that ${listed([...new Set(revoked.map(({ how }) => how))])} revoked.`;
    },
  },
];
