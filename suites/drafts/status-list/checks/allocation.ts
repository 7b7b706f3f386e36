import { isDeepStrictEqual } from "node:util";
import { blockedBy, broken, type Check, type Context, isOutcome, judgeEach, proves, skip } from "../../../kit/index.ts";
import { canSignIn, optionalEndpoint } from "../../../kit/oauth.ts";
import { LISTS_TRIED } from "../drivers/provider/several.ts";
import { blockIfMaybeCached, watch } from "../drivers/provider/statuses.ts";
import {
  accessTokens,
  DISTINCT_ENTRIES,
  distinctEntries,
  entryName,
  everyReferenced,
  expectOwnEntries,
  isReferenced,
  isSameEntry,
  issuedInRun,
  isUnexpired,
  type Referenced,
  refreshed,
  withoutRepeats,
} from "../drivers/provider/tokens.ts";

/** Fewer random indices than this would too often be in order by chance. */
const SHORTEST_SEQUENCE = 8;

const MANY_TOKENS = "status-list/changes/many-tokens";

async function expectInRange(context: Context, tokens: Referenced[]): Promise<string> {
  const references = tokens.map(({ reference }) => reference).sort((a, b) => b.idx - a.idx);
  return judgeEach(context, [...new Set(references.map(({ uri }) => uri))].slice(0, LISTS_TRIED), async (uri) => {
    const highest = Math.max(...references.map((reference) => (reference.uri === uri ? reference.idx : 0)));
    // Section 13.4: a list may grow, and a cached copy may be from before that.
    const { first, last, since, reached } = await watch(context, uri, ({ size }) => highest < size);
    const { size, bytes } = last.statuses;
    if (reached) return `The highest index seen, ${highest}, is inside a list of ${size} entries.`;
    blockIfMaybeCached(context, first, last, since, `Index ${highest} is outside ${uri}. That had not changed`);
    broken(`Index ${highest} is outside ${uri}, so relying parties refuse the token.`, {
      expected: `an index below ${size}`,
      actual: String(highest),
      cause:
        highest < bytes.length * 8 ? "The list may be sized, or indexed, as if each entry had one bit." : undefined,
      proof: [
        proves(
          tokens.find(({ reference }) => reference.uri === uri && reference.idx === highest)?.seen,
          "the token",
          "idx",
        ),
        proves(last.reply, `the list, with ${size} entries`, "lst"),
      ],
    });
  });
}

/** The run's tokens that have not expired. That one from a refresh keeps its entry has a check of its own. */
function stillNeeded(context: Context): Referenced[] {
  const isKept = ({ reference, previous }: Referenced): boolean => isDeepStrictEqual(reference, previous);
  return withoutRepeats(issuedInRun(context).filter(isReferenced)).filter(
    (token) => isUnexpired(token) && !isKept(token),
  );
}

export const allocationChecks: Check[] = [
  {
    id: "status-list/allocation/index-in-range",
    title: "Each token's index is inside its list",
    requirements: ["status-list:index-in-list"],
    run: async (context) => expectInRange(context, await everyReferenced(context)),
    everyAnswer: { judge: (context) => expectInRange(context, stillNeeded(context)), alsoOf: [MANY_TOKENS] },
  },
  {
    id: "status-list/allocation/distinct-entries",
    title: "Distinct tokens have distinct entries",
    requirements: [
      "status-list:distinct-entries",
      "status-list:own-entry",
      "status-list:dedicated-batch-entries",
      "status-list:no-double-allocation",
    ],
    run: distinctEntries,
    everyAnswer: {
      judge: async (context) =>
        expectOwnEntries(stillNeeded(context), [
          "status-list/allocation/parallel-issuance",
          "status-list/changes/stays-invalid",
        ]),
      alsoOf: [MANY_TOKENS],
    },
  },
  {
    id: "status-list/allocation/random-indices",
    title: "Indices are not given out in order",
    requirements: ["status-list:random-indices"],
    async run(context) {
      const tokens = await everyReferenced(context);
      const references = tokens.map(({ reference }) => reference);
      const steps = references.flatMap(({ uri, idx }, at) => {
        const previous = references.slice(0, at).findLast((other) => other.uri === uri);
        return previous ? [idx - previous.idx] : [];
      });
      if (steps.includes(0)) blockedBy(DISTINCT_ENTRIES, "Tokens share an entry, so their order says nothing.");
      // Other clients' tokens may come between two of ours, so only the direction counts.
      const inOrder = (sign: number): boolean => steps.every((step) => step * sign > 0);
      if (steps.length > 0 && !inOrder(1) && !inOrder(-1)) return `${references.length} indices are in no order.`;
      if (steps.length + 1 < SHORTEST_SEQUENCE) skip("Too few of the tokens share a list for an order to show.");
      broken("Indices are given out in order, which shows how many tokens there are and when each was issued.", {
        expected: "random indices",
        actual: references.map(({ idx }) => idx).join(", "),
        proof: tokens.slice(-3).map(({ seen, reference }) => proves(seen, `a token with idx ${reference.idx}`, "idx")),
      });
    },
  },
  {
    id: "status-list/allocation/herd-privacy",
    title: "Tokens share a list",
    requirements: ["status-list:herd-privacy"],
    async run(context) {
      const tokens = withoutRepeats(await everyReferenced(context));
      const lists = new Set(tokens.map(({ reference }) => reference.uri)).size;
      if (lists < tokens.length)
        return `${tokens.length} tokens refer to ${lists > 1 ? `${lists} lists` : "one list"}.`;
      if (tokens.length < SHORTEST_SEQUENCE) skip("There are too few tokens to tell.");
      broken("Each token has a list URI of its own, so a request for it tells the issuer which token is in use.", {
        expected: "one uri for many tokens",
        actual: `${lists} URIs for ${tokens.length} tokens`,
        cause: "If tokens are spread over very many lists, and each list has many, this does not apply.",
        proof: tokens.slice(-2).map(({ seen, reference }) => proves(seen, `a token with uri ${reference.uri}`, "uri")),
      });
    },
  },
  {
    id: "status-list/allocation/fresh-on-refresh",
    title: "An access token from a refresh has a fresh entry",
    requirements: ["status-list:no-double-allocation"],
    async run(context) {
      if (!canSignIn(context) || !optionalEndpoint(context, "token")) skip("The target has no refresh to try.");
      // Where all tokens share an entry, that is one defect, and another check reports it.
      const others = await everyReferenced(context).catch((error) =>
        isOutcome(error, "skip") ? [] : Promise.reject(error),
      );
      const old = await (await accessTokens(context, 1)).issue();
      if (!isReferenced(old)) skip("The access tokens refer to no list.");
      const fresh = (await refreshed(context, old)) ?? skip("The sign-in gave no refresh token.");
      if (fresh.value === old.value) skip("The refresh gave the same access token again.");
      const expected = `an entry other than ${entryName(old.reference)}`;
      const proof = [
        proves(old.seen, "the first access token", "access_token"),
        proves(fresh.seen, "the refresh, with its new access token", "access_token"),
      ];
      if (!isReferenced(fresh)) {
        context.warn("The access token from a refresh refers to no list, although the first one did.", { proof });
        return "It has no entry.";
      }
      if (!isSameEntry(old, fresh)) return `The index went from ${old.reference.idx} to ${fresh.reference.idx}.`;
      const isShared = (token: Referenced): boolean =>
        others.some((other) => other !== token && isSameEntry(token, other));
      if ([old, ...others].some(isShared))
        blockedBy(DISTINCT_ENTRIES, "Tokens share an entry without any refresh too.");
      broken("The new access token has the old one's entry, which links the two.", {
        expected,
        actual: "that entry",
        proof,
      });
    },
  },
];
