import { isDeepStrictEqual } from "node:util";
import type { JsonObject } from "../../protocol/json.ts";
import type { Context } from "../harness/context.ts";
import { NetworkError } from "../harness/http/transport.ts";
import { blocked, broken, isOutcome, Outcome, show, skip } from "../harness/outcome.ts";
import { type Proof, proves } from "../harness/proof.ts";
import { attempt, valueOrThrow } from "../harness/shared-work.ts";
import { forAll } from "./property.ts";
import { seenInRun } from "./rules.ts";
import { padded, SIZES, SPELLINGS, type Spelling, spelt } from "./spellings.ts";
import { manyTimes } from "./volume.ts";
import { listed } from "./wording.ts";

/** What came of a good request. */
export interface Handled {
  /** "400 invalid_request". */
  actual: string;
  /** What `proves` takes. */
  seen?: object;
  /** Where it was accepted: what must be the same for every form of the request, by name. */
  result?: JsonObject;
  /** The same, of what only should be. */
  lesser?: JsonObject;
  crashed?: boolean;
  /** Further proof, as of an effect. */
  proof?: Proof[];
}

/** How a driver sends one kind of good request. `Ask` is how it lets one differ from the usual one. */
export interface GoodRequests<Ask = never> {
  /** "The service". */
  name: string;
  /** "a Txn-Token Request". */
  what: string;
  /** The endpoint. Only requests to it are spelt in other ways. */
  url: string;
  send(context: Context, ask?: Ask): Promise<Handled>;
  /** What came of the usual request, where that is known already. */
  usual?: Handled;
}

/** A good request that differs from the usual one. An optional parameter or a size `isOptional`. */
export interface Variant<Ask = never> extends Partial<Spelling> {
  /** Completes "a request with". */
  what: string;
  ask?: Ask;

  /** Tried where this one is refused. What handles a size handles the smaller ones. */
  smaller?: Variant<Ask>;
}

/** The largest of `SIZES` that the party takes. */
export function bySize<Ask>(variantOf: (size: number) => Variant<Ask>): Variant<Ask> {
  return SIZES.map((size): Variant<Ask> => ({ ...variantOf(size), isOptional: true })).reduceRight((smaller, one) => ({
    ...one,
    smaller,
  }));
}

/** The spellings that made no difference at an endpoint. */
const spellingsTaken = seenInRun<{ url: string; spellings: Spelling[] }>();

/** Those that `expectAlike` has seen an endpoint take, in rows that go together. The longest row is first. */
export function spellingsAt(context: Context, url: string): Spelling[][] {
  const rows = spellingsTaken(context).flatMap((taken) => (taken.url === url ? [taken.spellings] : []));
  return rows.sort((a, b) => b.length - a.length);
}

/** A server may answer a request that is too large by closing the connection. */
export async function orCutOff<T>(context: Context, send: (context: Context) => Promise<T>): Promise<T | undefined> {
  const http = context.http.changing((request) => ({ ...request, expectsFailure: true }));
  const result = await attempt(() => send({ ...context, http }));
  return result instanceof NetworkError && result.failure === "connection" ? undefined : valueOrThrow(result);
}

/** The fewest of these with which a request still goes wrong. None where it goes right with all. */
export async function fewestThatUpset(
  context: Context,
  spellings: Spelling[],
  isUpset: (spellings: Spelling[]) => Promise<boolean>,
): Promise<Spelling[]> {
  const fc = await import("fast-check");
  let fewest: Spelling[] = [];
  const choices = fc.tuple(...spellings.map(() => fc.boolean()));
  const result = await attempt(() =>
    forAll(context, choices, { count: 1, examples: [spellings.map(() => true)] }, async (chosen) => {
      const some = spellings.filter((_, at) => chosen[at]);
      if (!some[0] || !(await isUpset(some))) return;
      fewest = some;
      throw new Outcome("broken", "");
    }),
  );
  if (!isOutcome(result, "broken")) valueOrThrow(result);
  return fewest;
}

function differences(part: "result" | "lesser", usual: Handled, other: Handled): string[] {
  return Object.keys(usual[part] ?? {}).filter((name) => !isDeepStrictEqual(usual[part]?.[name], other[part]?.[name]));
}

function isAlike(usual: Handled, other: Handled): boolean {
  return (
    other.result !== undefined && !differences("result", usual, other)[0] && !differences("lesser", usual, other)[0]
  );
}

async function control<Ask>(context: Context, party: GoodRequests<Ask>): Promise<Handled> {
  const handled = await party.send(context);
  if (handled.result) return handled;
  return blocked(`The control, ${party.what} as usual, got ${handled.actual}. Check that the server is stable.`, {
    proof: [proves(handled.seen, "the control")],
  });
}

/** Reports how `other` differs from the usual request, in what that gives each time. `what` names the request. */
function report(
  context: Context,
  name: string,
  what: string,
  [usual, again]: [Handled, Handled],
  other: Handled,
): void {
  const proof = [
    proves(other.seen, `${what}, answered ${other.actual}`),
    ...(other.proof ?? []),
    proves(again.seen, "the usual request"),
  ];
  if (!other.result) {
    const message = other.crashed
      ? `${name} failed on ${what}.`
      : `${name} refused ${what}, which means the same as one that it accepts.`;
    context.warn(message, { expected: usual.actual, actual: other.actual, proof });
    return;
  }
  for (const part of ["result", "lesser"] as const) {
    const unsteady = differences(part, usual, again);
    const key = differences(part, usual, other).find((one) => !unsteady.includes(one));
    if (key === undefined) continue;
    const [expected, actual] = [usual, other].map((one) => `${key} is ${show(one[part]?.[key])}`) as [string, string];
    (part === "result" ? broken : context.warn)(
      `${name} accepted ${what}, with another result than usual: ${actual}.`,
      {
        expected,
        actual,
        proof,
      },
    );
  }
}

/**
 * The check that a good request has the same result however it is spelt, however large it is, and in each of these
 * variants. Spellings go together, and apart only to find the one that matters. Another result breaks the check's
 * requirement. A refusal or a crash warns.
 */
export async function expectAlike<Ask>(
  context: Context,
  party: GoodRequests<Ask>,
  { spellings = SPELLINGS, variants = [bySize(padded)] }: { spellings?: Spelling[][]; variants?: Variant<Ask>[] } = {},
): Promise<string> {
  const { name, url } = party;
  const usual = party.usual ?? (await control(context, party));
  const used = new Set<Spelling>();
  const send = (some: Spelling[], ask?: Ask, own = context): Promise<Handled> =>
    party.send(spelt(own, url, some, used), ask);
  const isWrong = (other: Handled, isOptional = false): boolean =>
    !isAlike(usual, other) && Boolean(!isOptional || other.result || other.crashed);
  // Once may be chance, so it has to happen on both sides of a good control.
  const confirm = async (what: string, sendAgain: () => Promise<Handled>, isOptional?: boolean): Promise<void> => {
    const again = await control(context, party);
    const other = await sendAgain();
    if (isWrong(other, isOptional)) report(context, name, `${party.what} with ${what}`, [usual, again], other);
  };
  const taken: string[] = [];
  for (let row of spellings) {
    while (row[0]) {
      const fewest = await fewestThatUpset(context, row, async (some) => !isAlike(usual, await send(some)));
      if (!fewest[0]) break;
      await confirm(
        listed(fewest.map(({ what }) => what)),
        () => send(fewest),
        fewest.some(({ isOptional }) => isOptional),
      );
      row = row.filter((one) => !fewest.includes(one));
    }
    row = row.filter((one) => used.has(one));
    if (row[0]) spellingsTaken(context).push({ url, spellings: row });
    taken.push(...row.map(({ what }) => what));
  }
  const sendVariant = async ({ what, ask, respell, isOptional }: Variant<Ask>): Promise<Handled> => {
    const own = respell ? [{ what, respell }] : [];
    return isOptional
      ? ((await orCutOff(context, (lenient) => send(own, ask, lenient))) ?? { actual: "no answer" })
      : send(own, ask);
  };
  const tryVariant = async (variant: Variant<Ask>, known?: Handled): Promise<void> => {
    const { what, ask, respell, isOptional, smaller } = variant;
    const other = known ?? (await sendVariant(variant));
    if (isAlike(usual, other)) {
      if (respell && ask === undefined) spellingsTaken(context).push({ url, spellings: [{ what, respell }] });
      taken.push(what);
      return;
    }
    const next = smaller && (await sendVariant(smaller));
    // The smallest that goes wrong says the most.
    if (isWrong(other, isOptional) && !(next && isWrong(next, true)))
      await confirm(what, () => sendVariant(variant), isOptional);
    if (smaller) await tryVariant(smaller, next);
  };
  for (const variant of variants) await tryVariant(variant);
  return taken[0]
    ? `${name} treated ${party.what} alike with ${listed(taken)}.`
    : skip(`${name} took no other form of ${party.what}.`);
}

/** The check that the hundredth such request has the result of the first. `share` and `overlaps` are as for `manyTimes`. */
export async function expectAlikeEachTime(
  context: Context,
  party: GoodRequests,
  volume: { share: number; overlaps?: boolean },
): Promise<string> {
  const [usual, again] = [await control(context, party), await control(context, party)];
  const crashes: [string, Handled][] = [];
  const { made, extent } = await manyTimes(context, volume, async (own, at) => {
    const other = await party.send(own);
    const what = `${party.what} that came after ${at + 2} others`;
    if (other.result) report(context, party.name, what, [usual, again], { ...other, lesser: usual.lesser });
    else if (other.crashed) crashes.push([what, other]);
    return other.result;
  });
  // One may be chance.
  if (crashes[0] && crashes[2] && extent) report(context, party.name, crashes[0][0], [usual, again], crashes[0][1]);
  return `${party.name} treated ${party.what} alike ${made.length + 2} times.${extent}`;
}
