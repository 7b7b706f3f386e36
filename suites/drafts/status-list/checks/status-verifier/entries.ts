import { type Bits, INVALID, StatusList, VALID, WIDTHS } from "../../../../../protocol/status-list/list.ts";
import { blockedBy, broken, type Check, type Context } from "../../../../kit/index.ts";
import { describeAnswer, describeStatus } from "../../drivers/status-verifier/answer.ts";
import { type Formats, INDEX, uniformList } from "../../drivers/status-verifier/tokens.ts";
import {
  controlOf,
  expectFetched,
  expectValid,
  lookUp,
  proofOf,
  readsStatusIn,
  refuses,
  type Setup,
} from "../../drivers/status-verifier.ts";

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
  return idx === 0
    ? "It may take index 0 for a missing one, or not read a list of this width."
    : "It may not read to the end of such a list.";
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
      proof: proofOf(lookup, what, "lst"),
    });
  }
  expectFetched(lookup, what);
}

export const entryChecks: Check[] = [
  {
    id: "status-list/verifier/jwt/reads-status",
    title: "A JWT list is fetched, and a VALID entry is told from an INVALID one",
    requirements: [
      "status-list:verifier-fetches-list",
      "status-list:verifier-reads-entry",
      "status-list:verifier-heeds-status",
    ],
    run: readsStatusIn.jwt,
  },
  {
    id: "status-list/verifier/cwt/reads-status",
    title: "A CWT list is fetched, and a VALID entry is told from an INVALID one",
    requirements: [
      "status-list:verifier-fetches-list",
      "status-list:verifier-reads-entry",
      "status-list:verifier-heeds-status",
    ],
    since: "14",
    run: readsStatusIn.cwt,
  },
  {
    id: "status-list/verifier/entry/position",
    title: "The first and the last entry are found, at every width",
    requirements: ["status-list:verifier-reads-entry"],
    async run(context) {
      const { formats } = await controlOf(context);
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
  },
  {
    id: "status-list/verifier/entry/whole-value",
    title: "All the bits of an entry make its status",
    requirements: ["status-list:verifier-heeds-status"],
    async run(context) {
      const { formats } = await controlOf(context);
      for (const { bits, status, idx } of VALUES) {
        const lookup = await lookUp(context, formats, { idx, statuses: uniformList(bits, LARGE, status) });
        if ((lookup.status ?? status) !== status) {
          broken(`The program misread a ${bits}-bit entry.`, {
            expected: `${describeStatus(status)}, or a refusal`,
            actual: describeAnswer(lookup),
            proof: proofOf(lookup, `a ${bits}-bit list`, "lst"),
          });
        }
        expectFetched(lookup, `a ${bits}-bit list`);
        if (lookup.status !== undefined) continue;
        const sound: Setup = { idx, statuses: StatusList.empty(bits, LARGE) };
        if ((await lookUp(context, formats, sound)).status === VALID) continue;
        blockedBy(
          "status-list/verifier/entry/position",
          `The program refuses index ${idx} of a ${bits}-bit list whatever it holds.`,
        );
      }
      return "The program named or refused each of the statuses 2, 12 and 128.";
    },
  },
  {
    id: "status-list/verifier/entry/out-of-range",
    title: "A token whose index is past the end of the list is refused",
    requirements: [
      "status-list:verifier-checks-index",
      "status-list:verifier-should-check-index",
      "status-list:verifier-rejects-unknown",
    ],
    run: (context) =>
      refuses(context, [{ what: "an index just past the end of the list", statuses: StatusList.empty(1, INDEX) }]),
  },
];
