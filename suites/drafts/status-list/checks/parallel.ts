import {
  atOnce,
  attempt,
  blockedBy,
  broken,
  type Check,
  type Context,
  during,
  isOutcome,
  isRefusal,
  mapAll,
  needsExtra,
  OFFSETS,
  Outcome,
  oneByOne,
  orNothing,
  proves,
  skip,
  successes,
  valueOrThrow,
} from "../../../kit/index.ts";
import { canSignIn } from "../../../kit/oauth.ts";
import {
  canRevokeAccessTokens,
  firstRevocation,
  revocableAccessTokens,
  revoke,
  revokeAccessToken,
  revokeAndRead,
} from "../drivers/provider/changes.ts";
import { expectAllInvalid } from "../drivers/provider/several.ts";
import {
  accessTokens,
  DISTINCT_ENTRIES,
  entryName,
  hasOtherTokens,
  type Issued,
  isReferenced,
  issueReferenced,
  type Referenced,
  refreshed,
  sampleWithReference,
  sharingAnEntry,
  type TokenSource,
  tokenSource,
  withoutRepeats,
} from "../drivers/provider/tokens.ts";
import { ask, fetchList } from "../drivers/provider.ts";
import { settleOf } from "../settings.ts";

/**
 * The holder of each token, round by round. A round leaves its connections open, so that the requests of the next one
 * arrive closer together. Access tokens cost more: they are of one user and then of two, or beside a hook one round.
 */
function roundsFor({ target }: Context, { holders }: TokenSource, rounds: number, size: number): number[][] {
  if (holders > 2) return new Array(rounds).fill(Array.from({ length: size }, (_, holder) => holder));
  return target.settings.hooks?.referencedToken
    ? [[0, 0, 0, 1]]
    : [
        [0, 0, 0, 0],
        [0, 1, 0, 1],
      ];
}

/** A server may refuse some, as one does that keeps only a user's latest code. */
function referencedOf(results: (Issued | Outcome | undefined)[]): Referenced[] {
  return withoutRepeats(
    successes(results)
      .filter((issued) => issued !== undefined)
      .filter(isReferenced),
  );
}

async function oneAtATime(source: TokenSource, holders: number[]): Promise<Referenced[]> {
  const tokens = await oneByOne(holders, async (holder) => {
    const issued = await attempt(await source.prepare(holder));
    return isRefusal(issued) ? source.issue(holder) : valueOrThrow(issued);
  });
  return referencedOf(tokens);
}

async function expectDistinct(source: TokenSource, tokens: Referenced[], how: string): Promise<void> {
  const [shared, ...others] = sharingAnEntry(tokens);
  if (!shared) return;
  // Three, as the traffic of other checks can make two collide.
  const control = await oneAtATime(source, [0, 0, 0]);
  const alsoAlone = sharingAnEntry(control).length === 3;
  if (alsoAlone && sharingAnEntry([await issueReferenced(source), await issueReferenced(source)]).length > 0) {
    blockedBy(DISTINCT_ENTRIES, "Tokens share an entry even when they are issued one at a time.");
  }
  broken(
    `Tokens that were ${alsoAlone ? "issued in one session" : `${how} at the same time`} share an entry, so revoking one revokes them all.`,
    {
      expected: "one token for each uri and idx",
      actual: `${others.length + 1} of ${tokens.length} tokens with ${entryName(shared.reference)}`,
      cause: alsoAlone ? undefined : "The next index may be read and written back in two steps, with no lock.",
      proof: [shared, ...others]
        .slice(0, 3)
        .map(({ seen }) => proves(seen, `a token with idx ${shared.reference.idx}`, "idx")),
    },
  );
}

async function issueTogether(context: Context, source: TokenSource): Promise<string> {
  const rounds: Referenced[][] = [];
  for (const holders of roundsFor(context, source, 3, 8)) {
    const round = async (): Promise<(Issued | Outcome)[]> =>
      atOnce(context, await oneByOne(holders, source.prepare), attempt);
    let results = await round();
    // Codes may be refused just after a global revocation. A whole sign-in waits until that is over.
    if (results.every(isRefusal)) results = await source.issue().then(round);
    if (successes(results).length === 0) throw results[0];
    rounds.push(referencedOf(results));
    if (rounds.flat().length === 0) skip("The tokens refer to no list.");
    await expectDistinct(source, rounds.at(-1) ?? [], "asked for");
  }
  const renewed = referencedOf(
    await atOnce(context, rounds.flat(), (token) => attempt(() => refreshed(context, token))),
  );
  await expectDistinct(source, renewed, "refreshed");
  const count = [...rounds, renewed].filter((round) => round.length > 1).flat().length;
  if (count === 0) needsExtra("hooks.referencedToken", "a hook that can issue several tokens at the same time");
  return `${count} ${source.holders > 2 ? "tokens from the hook" : "access tokens"}, asked for in groups at the same time, have an entry each.`;
}

async function revokeTogether(context: Context, source: TokenSource, revokeIt: typeof revoke): Promise<string> {
  let count = 0;
  for (const holders of roundsFor(context, source, 2, 6)) {
    const tokens = await oneAtATime(source, holders);
    if (tokens.length === 0) skip("The tokens refer to no list.");
    const results = await atOnce(context, tokens, (token) => attempt(() => revokeIt(context, token)));
    // A server may turn a request away while another holds the list. Only what it accepted must show.
    const revoked = tokens.filter((_, at) => !(results[at] instanceof Outcome));
    if (revoked.length === 0) throw results[0];
    count += revoked.length;
    const cause = "Each change may read the list, change one entry and write the list back, with no lock.";
    await expectAllInvalid(context, { source, revoked, revokeIt, how: "at the same time", cause });
  }
  return `${count} ${source.holders > 2 ? "tokens from the hook" : "access tokens"}, revoked in groups at the same time, all read INVALID.`;
}

/** Access tokens are a second way through the server. Other checks report what keeps them from being judged. */
async function withAccessTokens(
  context: Context,
  main: () => Promise<string>,
  second?: () => Promise<string>,
): Promise<string> {
  const [own = "", other] = await mapAll(context, second ? [main, second] : [main], attempt);
  const finding = [own, other].find((result) => isOutcome(result, "broken"));
  if (finding) throw finding;
  return [valueOrThrow(own), ...successes([other ?? ""])].join(" ").trim();
}

function holdersOf({ target }: Context): 1 | 2 {
  return (target.settings.users?.length ?? 0) > 1 ? 2 : 1;
}

/** Reading a list may fill a cache, and issuing a token may write the list back. */
async function revokeDuringOthers(context: Context): Promise<string> {
  await context.use(firstRevocation);
  const source = await tokenSource(context, 2);
  for (const offset of OFFSETS) {
    const subject = await issueReferenced(source, 0);
    const { format } = await fetchList(context, subject.reference.uri, undefined, settleOf(context));
    const reading = async (): Promise<boolean> => (await ask(context, subject.reference.uri, format)).reply.ok;
    const issuing = async (): Promise<boolean> => isReferenced(await (await source.prepare(1))());
    // With two at a time, one is nearly always under way. A user signs in once at a time.
    const others = [reading, issuing, ...(source.holders > 2 ? [issuing] : [])];
    const cause = "A request that overlaps the revocation may read the list before it, and store that afterwards.";
    // A server may turn a request away while another holds the list.
    const racing = async (): Promise<string> =>
      (await orNothing(during(() => revoke(context, subject), others, offset))) ?? revoke(context, subject);
    const result = await attempt(() => revokeAndRead(context, subject, racing));
    if (isOutcome(result, "broken"))
      throw new Outcome("broken", `While its list was fetched and tokens were issued: ${result.message}`, {
        ...result.detail,
        cause,
      });
    valueOrThrow(result);
  }
  return "Each token that was revoked while its list was fetched and other tokens were issued reads INVALID.";
}

/** Tokens are asked for, or revoked, several at once: by the hooks, and as access tokens through OAuth. */
export const parallelChecks: Check[] = [
  {
    id: "status-list/allocation/parallel-issuance",
    title: "Tokens that are issued at the same time have distinct entries",
    requirements: [
      "status-list:distinct-entries",
      "status-list:own-entry",
      "status-list:dedicated-batch-entries",
      "status-list:no-double-allocation",
    ],
    async run(context) {
      await sampleWithReference(context);
      const bothWays = context.target.settings.hooks?.referencedToken && canSignIn(context);
      return withAccessTokens(
        context,
        async () => issueTogether(context, await tokenSource(context, holdersOf(context))),
        bothWays ? async () => issueTogether(context, await accessTokens(context, holdersOf(context))) : undefined,
      );
    },
  },
  {
    id: "status-list/changes/parallel-revocations",
    title: "Tokens that are revoked at the same time all read INVALID",
    requirements: ["status-list:entry-holds-status"],
    explainedBy: ["status-list/changes/race"],

    async run(context) {
      const { referencedToken, setStatus } = context.target.settings.hooks ?? {};
      const byOAuth = async (source: TokenSource): Promise<string> =>
        revokeTogether(context, source, revokeAccessToken);
      if (hasOtherTokens(context) && !setStatus)
        return withAccessTokens(context, async () => byOAuth(await revocableAccessTokens(context)));
      await context.use(firstRevocation);
      const source = await tokenSource(context, 2);
      const bothWays = referencedToken && canSignIn(context) && canRevokeAccessTokens(context);
      const main = (): Promise<string> => revokeTogether(context, source, revoke);
      return withAccessTokens(
        context,
        main,
        bothWays ? async () => byOAuth(await accessTokens(context, holdersOf(context))) : undefined,
      );
    },
  },
  {
    id: "status-list/changes/race",
    title: "A token that is revoked while its list is fetched and other tokens are issued reads INVALID",
    requirements: ["status-list:entry-holds-status"],
    // Other checks' revocations would be a second race.
    lease: "target",
    run: revokeDuringOthers,
  },
];
