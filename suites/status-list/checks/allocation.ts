import type { Reference } from "../../../protocol/status-list/reference.ts";
import { optionalEndpoint } from "../../harness/oauth/issuer.ts";
import { canSignIn, tokensOf } from "../../harness/oauth/sign-in.ts";
import { requestToken } from "../../harness/oauth/token-requests.ts";
import { blocked, broken, type Check, type Context, isOutcome, skip } from "../../kit/index.ts";
import { accessTokens, isReferenced, type Referenced, readIssued } from "../provider/issuing.ts";
import { judgeEach } from "../provider/lists.ts";
import { isSameEntry } from "../provider/round-trip.ts";
import { batch, sample } from "../provider/samples.ts";
import { excuseCache, watch } from "../provider/watching.ts";
import { referenced } from "../requirements/referenced.ts";

/** Fewer random indices than this would too often be in order by chance. */
const SHORTEST_SEQUENCE = 8;

async function everyReferenced(context: Context): Promise<Referenced[]> {
  return [...(await sample(context)), ...(await context.use(batch))].filter(isReferenced);
}

function entryName({ uri, idx }: Reference): string {
  return `entry ${idx} of ${uri}`;
}

export async function distinctEntries(context: Context): Promise<string> {
  const all = await everyReferenced(context);
  const tokens = all.filter(({ value }, at) => !value || all.findIndex((other) => other.value === value) === at);
  if (tokens.length < 2) blocked("The same token came each time. Make each call issue a new one.");
  const shared = tokens.find((token, at) => tokens.slice(0, at).some((other) => isSameEntry(token, other)));
  if (!shared) return `${tokens.length} tokens have ${tokens.length} entries.`;
  const count = tokens.filter((token) => isSameEntry(token, shared)).length;
  broken("Several tokens share an entry, so revoking one revokes them all.", {
    expected: "one token for each uri and idx",
    actual: `${count} of ${tokens.length} tokens with ${entryName(shared.reference)}`,
    cause: shared.value ? undefined : "Or else hooks.referencedToken does not issue a new token each time.",
  });
}

export const allocationChecks: Check[] = [
  {
    id: "status-list/allocation/index-in-range",
    title: "Each token's index is inside its list",
    requirements: [referenced.indexInList],
    async run(context) {
      const references = (await everyReferenced(context)).map(({ reference }) => reference);
      return judgeEach([...new Set(references.map(({ uri }) => uri))], async (uri) => {
        const highest = Math.max(...references.map((reference) => (reference.uri === uri ? reference.idx : 0)));
        // Section 13.4: a list may grow, and a cached copy may be from before that.
        const { first, last, since, reached } = await watch(context, uri, ({ size }) => highest < size);
        const { size, bytes } = last.statuses;
        if (reached) return `The highest index seen, ${highest}, is inside a list of ${size} entries.`;
        excuseCache(context, first, last, since, `Index ${highest} is outside ${uri}. That is still so`);
        broken(`Index ${highest} is outside ${uri}, so relying parties refuse the token.`, {
          expected: `an index below ${size}`,
          actual: String(highest),
          cause: highest < bytes.length * 8 ? "The list may be sized, or indexed, as if bits were 1." : undefined,
        });
      });
    },
  },
  {
    id: "status-list/allocation/distinct-entries",
    title: "Distinct tokens have distinct entries",
    requirements: [referenced.distinctEntries, referenced.dedicatedBatchEntries, referenced.noDoubleAllocation],
    run: distinctEntries,
  },
  {
    id: "status-list/allocation/random-indices",
    title: "Indices are not given out in order",
    requirements: [referenced.randomIndices],
    async run(context) {
      const references = (await everyReferenced(context)).map(({ reference }) => reference);
      const steps = references.flatMap(({ uri, idx }, at) => {
        const previous = references.slice(0, at).findLast((other) => other.uri === uri);
        return previous ? [idx - previous.idx] : [];
      });
      if (steps.includes(0)) blocked("Tokens share an entry, so their order says nothing. Give each its own.");
      // Other clients' tokens may come between two of ours, so only the direction counts.
      const inOrder = (sign: number): boolean => steps.every((step) => step * sign > 0);
      if (steps.length > 0 && !inOrder(1) && !inOrder(-1)) return `${references.length} indices are in no order.`;
      if (steps.length + 1 < SHORTEST_SEQUENCE) skip("Too few of the tokens share a list for an order to show.");
      broken("Indices are given out in order, which shows how many tokens there are and when each was issued.", {
        expected: "random indices",
        actual: references.map(({ idx }) => idx).join(", "),
      });
    },
  },
  {
    id: "status-list/allocation/fresh-on-refresh",
    title: "An access token from a refresh has a fresh entry",
    requirements: [referenced.freshEntryOnReissue],
    async run(context) {
      if (!canSignIn(context) || !optionalEndpoint(context, "token")) skip("The target has no refresh to try.");
      // Where all tokens share an entry, that is one defect, and another check reports it.
      const others = await everyReferenced(context).catch((error) =>
        isOutcome(error, "skip") ? [] : Promise.reject(error),
      );
      const old = await (await accessTokens(context, 1)).issue();
      const { refreshToken, client } = old.holder ?? {};
      if (!isReferenced(old)) skip("The access tokens refer to no list.");
      if (!refreshToken || !client) skip("The sign-in gave no refresh token.");
      const reply = await requestToken(context, { grant_type: "refresh_token", refresh_token: refreshToken }, client);
      if (!reply.ok || !reply.json) blocked(`The refresh got ${reply.summary}. Allow the client that grant.`);
      const fresh = readIssued(tokensOf(reply.json).accessToken);
      if (fresh.value === old.value) skip("The refresh gave the same access token again.");
      const expected = `an entry other than ${entryName(old.reference)}`;
      if (!isReferenced(fresh)) {
        context.warn("The access token from a refresh refers to no list, although the first one did.");
        return "It has no entry.";
      }
      if (!isSameEntry(old, fresh)) return `The index went from ${old.reference.idx} to ${fresh.reference.idx}.`;
      const isShared = (token: Referenced): boolean =>
        others.some((other) => other !== token && isSameEntry(token, other));
      if ([old, ...others].some(isShared)) blocked("Tokens share an entry without any refresh too. Correct that.");
      broken("The new access token has the old one's entry, which links the two.", { expected, actual: "that entry" });
    },
  },
];
