import { VALID } from "../../../../protocol/status-list/list.ts";
import {
  attempt,
  broken,
  type Check,
  type Context,
  inVolume,
  manyTimes,
  Outcome,
  proves,
  skip,
} from "../../../kit/index.ts";
import { BY_GLOBAL_REVOCATION, firstRevocation, newTokenValid, revoke } from "../drivers/provider/changes.ts";
import { expectAllInvalid, urisOf } from "../drivers/provider/several.ts";
import { nameOf, snapshot } from "../drivers/provider/statuses.ts";
import {
  entryName,
  isReferenced,
  isSameEntry,
  isUnexpired,
  type Referenced,
  sampleWithReference,
  tokenSource,
  withoutRepeats,
} from "../drivers/provider/tokens.ts";

/** Of the hook's tokens, every tenth is left alone. A user's access tokens may share a grant, and end together. */
const BYSTANDERS = 10;

async function expectAllValid(context: Context, tokens: Referenced[], when: string): Promise<void> {
  for (const uri of urisOf(tokens)) {
    const { statuses, reply } = await snapshot(context, uri);
    const wrong = tokens.find(
      ({ reference }) => reference.uri === uri && (statuses.get(reference.idx) ?? VALID) !== VALID,
    );
    if (!wrong) continue;
    const actual = nameOf(statuses.get(wrong.reference.idx));
    broken(`${when}, ${entryName(wrong.reference)} is ${actual}, although its token was not revoked.`, {
      expected: nameOf(VALID),
      actual,
      proof: [proves(wrong.seen, "the token", "idx"), proves(reply, "its list", "lst")],
    });
  }
}

async function judgeManyTokens(context: Context): Promise<string> {
  await sampleWithReference(context);
  await context.use(newTokenValid);
  const canRevoke = await attempt(() => context.use(firstRevocation));
  const source = await tokenSource(context, 1);
  const overlaps = source.holders > 2;
  const issued = await manyTimes(context, { share: 0.6, overlaps }, async (own) =>
    (await source.within(own).prepare(0))(),
  );
  const all = withoutRepeats(issued.made.filter(isReferenced));
  // That tokens share an entry has a check of its own.
  const tokens = all.filter(
    (one) => isUnexpired(one) && !all.some((other) => other !== one && isSameEntry(one, other)),
  );
  if (!tokens[1]) skip(`There were not many tokens that last and have an entry of their own.${issued.extent}`);
  const bystanders = overlaps ? tokens.filter((_, at) => at % BYSTANDERS === BYSTANDERS - 1) : [];
  if (overlaps) await expectAllValid(context, tokens, `With ${tokens.length} new tokens`);
  if (canRevoke instanceof Outcome)
    return overlaps ? `${tokens.length} new tokens read VALID.${issued.extent}` : skip(canRevoke.message);

  const [first, ...rest] = tokens.filter((one) => !bystanders.includes(one)) as [Referenced, ...Referenced[]];
  const endsAll = (await revoke(context, first)) === BY_GLOBAL_REVOCATION;
  const { made, extent } = endsAll
    ? { made: rest, extent: "" }
    : await manyTimes(context, { share: 0.4, overlaps, count: rest.length }, (own, at) =>
        revoke(own, rest[at] as Referenced).then(() => rest[at]),
      );
  const revoked = [first, ...made];
  const cause =
    "The list may be built from the first page of the revoked tokens, or entries past some index may not be written.";
  await expectAllInvalid(context, { source, revoked, revokeIt: revoke, how: "in great number", cause });
  await expectAllValid(context, bystanders, `After ${revoked.length} revocations`);
  return `Of ${tokens.length} tokens, the ${revoked.length} that were revoked read INVALID.${issued.extent || extent}`;
}

/** Many tokens are issued, and nearly all of them revoked. The checks of allocation judge their entries. */
export const manyTokensCheck: Check = {
  id: "status-list/changes/many-tokens",
  title: "Each of many tokens reads VALID, and INVALID once it is revoked",
  requirements: ["status-list:entry-holds-status"],
  explainedBy: [
    "status-list/changes/parallel-revocations",
    "status-list/changes/race",
    "status-list/changes/no-other-entry",
    "status-list/changes/stays-invalid",
    "status-list/changes/random-sequences",
    "status-list/allocation/distinct-entries",
  ],
  ...inVolume(judgeManyTokens),
};
