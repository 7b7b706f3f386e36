import fc from "fast-check";
import { INVALID, type StatusList, SUSPENDED, VALID } from "../../../../protocol/status-list/list.ts";
import { blockedBy, broken, type Check, type Context, forAll, orNothing, proves } from "../../../kit/index.ts";
import { firstRevocation, firstSuspension, revoke, setByHook } from "../drivers/provider/changes.ts";
import { blockIfMaybeCached, nameOf, watch } from "../drivers/provider/statuses.ts";
import {
  DISTINCT_ENTRIES,
  distinctEntries,
  isSameEntry,
  issueReferenced,
  type Referenced,
  type TokenSource,
  tokenSource,
} from "../drivers/provider/tokens.ts";

const MOST_TOKENS = 4;
const MOST_CHANGES = 5;

/** So many tokens, then these changes in order: which token, and its new status. */
interface Sequence {
  tokens: number;
  changes: [number, number][];
}

function sequences(mostTokens: number, statuses: number[]): fc.Arbitrary<Sequence> {
  const change = fc.tuple(fc.nat(mostTokens - 1), fc.constantFrom(...statuses));
  return fc.record({
    tokens: fc.integer({ min: 2, max: mostTokens }),
    changes: fc.array(change, { minLength: 1, maxLength: MOST_CHANGES }),
  });
}

async function expectModel(context: Context, model: Map<Referenced, number>): Promise<void> {
  for (const uri of new Set([...model.keys()].map(({ reference }) => reference.uri))) {
    const entries = [...model].filter(([{ reference }]) => reference.uri === uri);
    const misread = (list: StatusList): (typeof entries)[number] | undefined =>
      entries.find(([{ reference }, status]) => list.get(reference.idx) !== status);
    const { first, last, since } = await watch(context, uri, (list) => !misread(list));
    const [token, status] = misread(last.statuses) ?? [];
    if (!token) continue;
    const { idx } = token.reference;
    const actual = nameOf(last.statuses.get(idx));
    blockIfMaybeCached(context, first, last, since, `Entry ${idx} of ${uri} reads ${actual}. That had not changed`);
    broken(`Entry ${idx} of ${uri} does not have the status that its token was last given.`, {
      expected: nameOf(status),
      actual,
      proof: [proves(last.reply, `the list after the changes, in which entry ${idx} is ${actual}`, "lst")],
    });
  }
}

async function play(context: Context, source: TokenSource, { tokens: wanted, changes }: Sequence): Promise<void> {
  const count = Math.min(wanted, source.holders);
  const tokens: Referenced[] = [];
  while (tokens.length < count) {
    const token = await issueReferenced(source, tokens.length);
    if (tokens.some((other) => isSameEntry(token, other))) blockedBy(DISTINCT_ENTRIES, "Tokens share an entry.");
    tokens.push(token);
  }
  const model = new Map(tokens.map((token) => [token, VALID]));
  for (const [which, status] of changes) {
    const token = tokens[which % count] as Referenced;
    // INVALID is final, and a hook need not take a change that changes nothing.
    if (model.get(token) === INVALID || model.get(token) === status) continue;
    await (status === INVALID ? revoke(context, token) : setByHook(context, token, status));
    model.set(token, status);
  }
  await expectModel(context, model);
}

/** Each bit of an entry is both set and cleared here. */
const SUSPENDED_THEN_REVOKED: Sequence = {
  tokens: 2,
  changes: [
    [0, SUSPENDED],
    [0, INVALID],
  ],
};

/** A revoked token stays revoked when the entries on both sides of it are cleared. */
const NEIGHBOURS_LIFTED: Sequence = {
  tokens: 3,
  changes: [
    [1, INVALID],
    [0, SUSPENDED],
    [2, SUSPENDED],
    [0, VALID],
    [2, VALID],
  ],
};

const BOTH_REVOKED: Sequence = {
  tokens: 2,
  changes: [
    [0, INVALID],
    [1, INVALID],
  ],
};

export const modelCheck: Check = {
  id: "status-list/changes/random-sequences",
  title: "After random changes to random sets of tokens, the list agrees with a model",
  requirements: ["status-list:entry-holds-status", "status-list:one-value-per-entry"],
  async run(context) {
    await context.use(firstRevocation);
    await context.use(distinctEntries);
    const suspends = (await orNothing(context.use(firstSuspension))) !== undefined;
    const source = await tokenSource(context, 2);
    const statuses = suspends ? [INVALID, SUSPENDED, VALID] : [INVALID];
    const examples = suspends ? [BOTH_REVOKED, SUSPENDED_THEN_REVOKED, NEIGHBOURS_LIFTED] : [BOTH_REVOKED];
    const arbitrary = sequences(Math.min(source.holders, MOST_TOKENS), statuses);
    const count = await forAll(context, arbitrary, { count: 5, examples }, (one) => play(context, source, one));
    return `The list agreed with the model in ${count} sequences of ${suspends ? "changes" : "revocations"}.`;
  },
};
