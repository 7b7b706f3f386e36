import { type Bits, INVALID, StatusList, VALID, WIDTHS } from "../../../protocol/status-list/list.ts";
import type { Format } from "../../../protocol/status-list/revisions.ts";
import { blocked, broken, type Check, type Context } from "../../kit/index.ts";
import { describeAnswer, describeStatus } from "./answer.ts";
import { type Case, lookUp, verifierCheck } from "./case.ts";
import { control, readsStatus } from "./control.ts";
import { expectFetched, expectValid, refusesLists } from "./expectations.ts";
import { verifier as r } from "./requirements.ts";
import { type Formats, INDEX, uniformList } from "./tokens.ts";

/** More entries than 16 bits can count. */
const LARGE = 2 ** 17;

/** Each needs a bit that a narrower reading would lose. The indices are those that `position` expects to be VALID. */
const VALUES: { bits: Bits; status: number; idx: number }[] = [
  { bits: 2, status: 2, idx: 0 },
  { bits: 4, status: 12, idx: LARGE - 1 },
  { bits: 8, status: 128, idx: 0 },
];

/** Any other place than the right one reads as INVALID. */
function onlyValidAt(bits: Bits, index: number): StatusList {
  const statuses = uniformList(bits, LARGE, INVALID);
  statuses.set(index, VALID);
  return statuses;
}

async function whyMisread(context: Context, formats: Formats, bits: Bits, idx: number): Promise<string | undefined> {
  const isValid = async (statuses: StatusList): Promise<boolean> =>
    (await lookUp(context, formats, { idx, statuses })).status === VALID;
  const mirror = StatusList.empty(bits, 0).mirrorOf(idx);
  if (mirror !== idx && (await isValid(onlyValidAt(bits, mirror)))) {
    return `It reads entry ${mirror}: it counts from the most significant end of the byte.`;
  }
  if (await isValid(StatusList.empty(bits, LARGE))) return "It reads bits that belong to another entry.";
  return `It cannot read ${idx === 0 ? "index 0, which it may take for a missing one, or" : "the end of"} such a list.`;
}

/** A wrong mask or shift can read every entry as 0 but the first of a byte, which no VALID entry would show. */
async function expectLoneRevocation(context: Context, formats: Formats, bits: Bits): Promise<void> {
  const [idx, statuses] = [LARGE - 1, StatusList.empty(bits, LARGE)];
  statuses.set(idx, INVALID);
  const lookup = await lookUp(context, formats, { idx, statuses });
  const what = `index ${idx}, the one INVALID entry in a ${bits}-bit list`;
  if ((lookup.status ?? INVALID) !== INVALID) {
    broken(`The program misread ${what}.`, {
      expected: `${describeStatus(INVALID)}, or a refusal`,
      actual: describeAnswer(lookup),
      cause: "Its mask or its shift may be right only for the first entry of a byte.",
    });
  }
  expectFetched(lookup, what);
}

function readsStatusIn(format: Format): Check {
  return verifierCheck(`${format}/reads-status`, {
    title: `A ${format.toUpperCase()} list is fetched, and a VALID entry is told from an INVALID one`,
    requirements: [r.verifierFetchesList, r.verifierReadsEntry, r.verifierHeedsStatus],
    drafts: format === "cwt" ? ["20"] : undefined,
    async run(context) {
      const { valid, invalid = valid } = await readsStatus(context, format);
      return `The program fetched both lists, and gave ${describeAnswer(valid)} and ${describeAnswer(invalid)}.`;
    },
  });
}

export const entryChecks: Check[] = [
  readsStatusIn("jwt"),
  readsStatusIn("cwt"),
  verifierCheck("entry/position", {
    title: "The first and the last entry are found, at every width",
    requirements: [r.verifierReadsEntry],
    async run(context) {
      const { formats } = await control(context);
      for (const bits of WIDTHS) {
        for (const idx of [0, LARGE - 1]) {
          const lookup = await lookUp(context, formats, { idx, statuses: onlyValidAt(bits, idx) });
          const cause = lookup.status === VALID ? undefined : await whyMisread(context, formats, bits, idx);
          expectValid(lookup, `index ${idx}, the one VALID entry in a ${bits}-bit list of ${LARGE}`, cause);
        }
      }
      for (const bits of [1, 2, 4] as const) await expectLoneRevocation(context, formats, bits);
      return `The program found the one VALID entry at both ends of ${LARGE} at every width, and a lone INVALID one.`;
    },
  }),
  verifierCheck("entry/whole-value", {
    title: "All the bits of an entry make its status",
    requirements: [r.verifierHeedsStatus],
    async run(context) {
      const { formats } = await control(context);
      for (const { bits, status, idx } of VALUES) {
        const lookup = await lookUp(context, formats, { idx, statuses: uniformList(bits, LARGE, status) });
        if ((lookup.status ?? status) !== status) {
          broken(`The program misread a ${bits}-bit entry.`, {
            expected: `${describeStatus(status)}, or a refusal`,
            actual: describeAnswer(lookup),
          });
        }
        expectFetched(lookup, `a ${bits}-bit list`);
        if (lookup.status !== undefined) continue;
        const sound: Case = { idx, statuses: StatusList.empty(bits, LARGE) };
        if ((await lookUp(context, formats, sound)).status === VALID) continue;
        blocked(`The program refuses index ${idx} of a ${bits}-bit list whatever it holds. Correct that first.`);
      }
      return "The program named or refused each of the statuses 2, 12 and 128.";
    },
  }),
  verifierCheck("entry/out-of-range", {
    title: "A token whose index is past the end of the list is refused",
    requirements: [r.verifierChecksIndex, r.verifierRejectsUnknown],
    run: (context) =>
      refusesLists(context, { "an index just past the end of the list": { statuses: StatusList.empty(1, INDEX) } }),
  }),
];
