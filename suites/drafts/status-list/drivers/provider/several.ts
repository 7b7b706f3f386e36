import { isNumericDate } from "../../../../../protocol/jwt.ts";
import { INVALID, type StatusList } from "../../../../../protocol/status-list/list.ts";
import { attempt, blocked, blockedBy, broken, type Context, Outcome, proves } from "../../../../kit/index.ts";
import { isActive, type revoke, revokeAndRead } from "./changes.ts";
import { blockIfMaybeCached, watch } from "./statuses.ts";
import { issueReferenced, type Referenced, type TokenSource } from "./tokens.ts";
/** An issuer may spread its tokens over very many lists. */
export const LISTS_TRIED = 4;

export function urisOf(tokens: Referenced[]): string[] {
  return [...new Set(tokens.map(({ reference }) => reference.uri))].slice(0, LISTS_TRIED);
}

interface Several {
  source: TokenSource;
  /** Their revocations have all been confirmed. */
  revoked: Referenced[];
  revokeIt: typeof revoke;
  /** Completes "Revocations that were made". */
  how: string;
  cause: string;
}

/** Waits for all of them to read INVALID. Only a list that cannot be from before the last of them counts against that. */
export async function expectAllInvalid(
  context: Context,
  { source, revoked, revokeIt, how, cause }: Several,
): Promise<void> {
  const confirmed = Date.now() / 1000;
  for (const uri of urisOf(revoked)) {
    const own = revoked.filter(({ reference }) => reference.uri === uri);
    // An index outside the list has a check of its own.
    const lostIn = (list: StatusList): Referenced[] =>
      own.filter(({ reference }) => (list.get(reference.idx) ?? INVALID) !== INVALID);
    const { first, last, since, reached } = await watch(context, uri, (list) => lostIn(list).length === 0);
    if (reached) continue;
    const lost = lostIn(last.statuses);
    const indices = lost.map(({ reference }) => reference.idx);
    const actual = `${lost.length} of ${own.length} are not INVALID: idx ${indices.slice(0, 8).join(", ")}${indices[8] === undefined ? "" : " and more"}`;
    if (await isActive(context, lost[0] as Referenced))
      blocked("A revoked token is still active by introspection, so VALID is true. Set hooks.setStatus.");
    const alone = await attempt(async () => revokeAndRead(context, await issueReferenced(source), revokeIt));
    const later = !(alone instanceof Outcome) && alone.after.uri === uri ? alone.after : undefined;
    const { iat } = last.token.claims;
    // A list is fresh if it shows a later revocation, or one of these and was issued after all of them.
    const isFresh = later
      ? lostIn(later.statuses).length > 0
      : lost.length < own.length && isNumericDate(iat) && iat >= confirmed;
    if (!isFresh)
      blockIfMaybeCached(
        context,
        first,
        last,
        since,
        `Of revocations that were made ${how}, ${actual}. That had not changed`,
      );
    if (alone instanceof Outcome && lost.length === own.length)
      blockedBy("status-list/changes/revoked-access-token", alone.message);
    broken(`Revocations that were made ${how} are missing from the list. Others are there.`, {
      expected: `INVALID for all ${own.length} tokens`,
      actual,
      cause,
      proof: [proves(last.reply, "the list afterwards, with revocations missing", "lst")],
    });
  }
}
