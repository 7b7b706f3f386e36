import type { Target } from "../../harness/target/target.ts";
import { blocked, type Context } from "../../kit/index.ts";
import { type Issued, isReferenced, needsTokens, type Referenced, tokenSource } from "./issuing.ts";

/** One token without a reference does not show that the issuer has no lists: some drop it for the index 0. */
const ATTEMPTS = 3;
const BATCH = 8;

/** The survey may be handed the one token that lacks its reference, so what it saw is kept for the checks. */
const seenWithout = new WeakMap<Target, Issued[]>();

/** The first tokens, up to one that has a reference. These are read, and never presented to the target. */
export async function firstTokens(context: Context): Promise<Issued[]> {
  const source = await tokenSource(context, 1);
  const tokens = [await source.issue()];
  while (tokens.length < ATTEMPTS && tokens.every(({ token, reference }) => token && !reference)) {
    tokens.push(await source.issue());
  }
  const without = tokens.filter((issued) => !isReferenced(issued));
  const earlier = seenWithout.get(context.target) ?? [];
  seenWithout.set(context.target, [...earlier, ...without]);
  return [...earlier, ...tokens];
}

/** Whether the token was meant to refer to a list. An access token need not. */
export function claimsStatus({ token, reference, holder }: Issued): boolean {
  return Boolean(reference ?? !holder) || ["status", '"status"', "status_list"].some((name) => token?.claims[name]);
}

/** `firstTokens`, where the target gives referenced tokens at all. */
export async function sample(context: Context): Promise<Issued[]> {
  const tokens = await context.use(firstTokens);
  return tokens.some(claimsStatus) ? tokens : needsTokens();
}

export async function sampleWithReference(context: Context): Promise<Referenced> {
  return (await sample(context)).find(isReferenced) ?? blocked("No token has a usable reference. Correct that first.");
}

/** Tokens issued one after another. */
export async function batch(context: Context): Promise<Issued[]> {
  await sampleWithReference(context);
  const source = await tokenSource(context, 1);
  const tokens: Issued[] = [];
  while (tokens.length < BATCH) tokens.push(await source.issue());
  return tokens;
}
