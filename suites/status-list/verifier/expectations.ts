import { VALID } from "../../../protocol/status-list/list.ts";
import type { Format } from "../../../protocol/status-list/revisions.ts";
import { blocked, broken, type Context } from "../../kit/index.ts";
import { describeAnswer, describeStatus } from "./answer.ts";
import { type Case, type Lookup, lookUp } from "./case.ts";
import { control } from "./control.ts";

/** Cases by what they hold, as in "a list with no sub". */
export type Cases = Record<string, Case>;

export function listed(names: string[]): string {
  return names.length > 1 ? `${names.slice(0, -1).join(", ")}, and ${names.at(-1)}` : names.join();
}

/** An answer says something about a list only if the program saw that list. */
export function expectFetched(lookup: Lookup, what: string): void {
  if (lookup.gets.length > 0) return;
  blocked(`The program gave ${describeAnswer(lookup)} without asking for ${what}. Make it fetch as in the control.`);
}

/** For a case whose list has no entry but VALID, so that any other status is the program's way to refuse. */
export function expectRefused(context: Context, lookup: Lookup, what: string): void {
  const detail = { expected: "a refusal", actual: describeAnswer(lookup) };
  if (lookup.status === VALID) broken(`The program said VALID for ${what}.`, detail);
  if (lookup.status !== undefined) context.warn(`The program stated a status for ${what}, which has none.`, detail);
}

/** Each case is the control with one thing wrong in the list, or in how it is served. */
export async function refusesLists(context: Context, cases: Cases, format?: Format): Promise<string> {
  const { formats } = await control(context, format);
  for (const [what, given] of Object.entries(cases)) {
    const lookup = await lookUp(context, formats, given);
    expectRefused(context, lookup, what);
    expectFetched(lookup, what);
  }
  return `The program refused ${listed(Object.keys(cases))}.`;
}

/** Each case is the control with one thing wrong in the referenced token. */
export async function refusesTokens(context: Context, cases: Cases): Promise<string> {
  const { formats } = await control(context);
  for (const [what, given] of Object.entries(cases))
    expectRefused(context, await lookUp(context, formats, given), what);
  return `The program refused ${listed(Object.keys(cases))}.`;
}

export function expectValid(lookup: Lookup, what: string, cause?: string): void {
  if (lookup.status !== VALID) {
    const detail = { expected: describeStatus(VALID), actual: describeAnswer(lookup), cause };
    broken(`The program did not say VALID for ${what}.`, detail);
  }
  expectFetched(lookup, what);
}
