import { CborFloat } from "../../../../../protocol/cbor.ts";
import { isNumericDate } from "../../../../../protocol/jwt.ts";
import { INVALID, type StatusList, statusName } from "../../../../../protocol/status-list/list.ts";
import type { Reference } from "../../../../../protocol/status-list/reference.ts";
import { blocked, blockedBy, broken, type Context, poll, proves } from "../../../../kit/index.ts";
import { statusesOf } from "../../rules/encoding.ts";
import { settleOf } from "../../settings.ts";
import { type FetchedList, fetchList } from "../provider.ts";

export type Snapshot = FetchedList & { statuses: StatusList };

export async function snapshot(context: Context, uri: string, format?: Snapshot["format"]): Promise<Snapshot> {
  const answer = await fetchList(context, uri, format, settleOf(context));
  return { ...answer, statuses: statusesOf(answer.token) };
}

/** For how long the provider says that a copy may be kept: by `ttl`, else by HTTP caching. */
function cacheSeconds({ token, reply }: Snapshot): number | undefined {
  const { ttl: claim } = token.claims;
  const ttl = claim instanceof CborFloat ? claim.value : typeof claim === "object" ? 0 : Number(claim);
  if (ttl > 0) return ttl;
  const ages = [...(reply.header("cache-control") ?? "").matchAll(/\b(?:s-maxage|max-age)="?(\d+)/gi)];
  return ages.length > 0 ? Math.max(...ages.map(([, seconds]) => Number(seconds))) : undefined;
}

/** A change may take `settle` to be made, and then a cache's time to show. A longer cache is not waited for. */
export function secondsToShow(context: Context, list: Snapshot): number {
  const [settle, cache = 0] = [settleOf(context), cacheSeconds(list)];
  return cache <= settle ? settle + cache : settle;
}

/** Blocks the check where the list may legally still be the one from before `since`. */
export function blockIfMaybeCached(
  context: Context,
  earlier: Snapshot,
  last: Snapshot,
  since: number,
  what: string,
): void {
  const { iat, exp } = last.token.claims;
  const [settle, cache = 0] = [settleOf(context), cacheSeconds(last)];
  if (cache > settle) {
    blocked(
      `${what} after ${settle} s, but the list may be cached for ${cache} s. ` +
        `Shorten its ttl for this run, or raise statusList.settle to ${cache}.`,
    );
  }
  const isReissued = iat !== earlier.token.claims.iat && isNumericDate(iat) && iat >= Math.floor(since);
  // No sentence says how soon a change is published. Only its exp ends the use of a list.
  if (isReissued || (isNumericDate(exp) && exp <= last.at)) return;
  blocked(
    `${what} after ${settle} s, but by its iat the list was not issued anew in that time. Raise statusList.settle to the time between two lists.`,
  );
}

export function nameOf(status: number | undefined): string {
  return status === undefined ? "no entry" : `${status} (${statusName(status)})`;
}

interface Watched {
  first: Snapshot;
  last: Snapshot;
  since: number;
  reached: boolean;
}

/** Fetches the list until it is as wanted, or the time is up. */
export async function watch(
  context: Context,
  uri: string,
  isWanted: (statuses: StatusList) => boolean,
  format?: Snapshot["format"],
): Promise<Watched> {
  const since = Date.now() / 1000;
  const first = await snapshot(context, uri, format);
  let last = first;
  const again = async (): Promise<boolean> => {
    last = await snapshot(context, uri, first.format);
    return isWanted(last.statuses);
  };
  const reached =
    isWanted(first.statuses) ||
    (await poll(context, secondsToShow(context, first), again, "the status list to change"));
  return { first, last, since, reached };
}

/** Where a change went instead, as far as the two lists show. */
function whereItWent(before: StatusList, after: StatusList, idx: number): { certain: boolean; cause?: string } {
  const changed = (at: number): boolean => at !== idx && before.get(at) !== after.get(at);
  if (before.size !== after.size) return { certain: false };
  const mirror = after.mirrorOf(idx);
  if (changed(mirror)) {
    const cause = `Entry ${mirror} changed instead: the bit order is reversed. A byte fills from its lowest bit.`;
    return { certain: true, cause };
  }
  const neighbour = [idx - 1, idx + 1].find(changed);
  if (neighbour !== undefined) {
    // No cache explains a list that has changed, at that one place only.
    const certain = before.differences(after, 2).length === 1;
    return { certain, cause: `Entry ${neighbour} changed: idx may be off by one.` };
  }
  return { certain: false, cause: before.differences(after, 1).length === 0 ? "No entry changed." : undefined };
}

export const ISSUANCE = "a token was issued";

interface Expectation {
  reference: Reference;
  status: number;
  /** What was done, to follow "After". */
  after: string;
  /** The list from before that. */
  before?: Snapshot;
  /** May end the check in another way, where the entry has not changed. */
  ifUnchanged?(): Promise<void>;
}

/** Waits for an entry to read a status, and gives the list in which it does. */
export async function expectStatus(context: Context, expectation: Expectation): Promise<Snapshot> {
  const { reference, status, after, before } = expectation;
  const { uri, idx } = reference;
  const change = context.http.log.exchanges.findLast(({ request }) => request.method !== "GET");
  const { first, last, since, reached } = await watch(context, uri, (list) => list.get(idx) === status, before?.format);
  if (reached) return last;
  const actual = last.statuses.get(idx);
  const finding = `entry ${idx} of ${uri} reads ${nameOf(actual)}`;
  const unchanged = actual === (before ?? first).statuses.get(idx);
  const { certain, cause } =
    before && unchanged ? whereItWent(before.statuses, last.statuses, idx) : { certain: false };
  if (unchanged && !certain) {
    blockIfMaybeCached(context, before ?? first, last, since, `After ${after}, ${finding}. That had not changed`);
    await expectation.ifUnchanged?.();
  }
  if (actual === undefined)
    blockedBy("status-list/allocation/index-in-range", `Index ${idx} is outside ${uri}, so it has no status.`);
  const proof = [
    ...(before
      ? [proves(before.reply, `the list before, in which entry ${idx} is ${nameOf(before.statuses.get(idx))}`)]
      : []),
    proves(change, after === ISSUANCE ? "the token" : `what changed it: ${after}`),
    proves(last.reply, `the list after ${after}, in which entry ${idx} is ${nameOf(actual)}`, "lst"),
  ];
  broken(`After ${after}, ${finding}.`, {
    expected: nameOf(status),
    actual: nameOf(actual),
    cause,
    proof,
    isLoss: !before && actual === INVALID,
  });
}
