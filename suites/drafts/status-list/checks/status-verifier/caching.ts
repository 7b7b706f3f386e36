import type { JsonObject } from "../../../../../protocol/json.ts";
import { nowInSeconds } from "../../../../../protocol/jwt.ts";
import { INVALID, VALID } from "../../../../../protocol/status-list/list.ts";
import {
  attempt,
  blocked,
  blockedBy,
  broken,
  type Check,
  type Context,
  type Fixture,
  isOutcome,
  type Outcome,
  skip,
  valueOrThrow,
} from "../../../../kit/index.ts";
import { describeAnswer, describeStatus } from "../../drivers/status-verifier/answer.ts";
import { DAY, type Formats, SIZE, uniformList } from "../../drivers/status-verifier/tokens.ts";
import { controlWith, expectFetched, lookUp, proofOf } from "../../drivers/status-verifier.ts";

/** Long enough for the lower bound that section 11.5 advises, and short enough to show up a fixed time of an hour. */
const LIFE = 300;
/** Past the life by more than the leeway that RFC 7519 allows for clocks. */
const LATER = 900;
const KEEP_FOR_A_DAY = `max-age=${DAY}`;

const unchangedLater: Fixture<Formats> = async (context) => {
  const formats = await controlWith(context, "cache");
  const lookup = await lookUp(context, formats, { input: { later: LATER } });
  if (lookup.status === VALID) return formats;
  blocked(`With "later" and an unchanged list, the program gave ${describeAnswer(lookup)}. Make it say VALID there.`);
};

/** The first response says VALID, and every later one INVALID. */
async function seesChange(context: Context, limit: string, claims: JsonObject, cacheControl?: string): Promise<string> {
  const lookup = await lookUp(context, await context.use(unchangedLater), {
    input: { later: LATER },
    async respond({ earlier, send, sign }) {
      if (earlier > 0) return send(await sign({}, uniformList(1, SIZE, INVALID)));
      return send(await sign({ claims }), cacheControl ? { "cache-control": cacheControl } : {});
    },
  });
  const detail = {
    expected: `a second request, and ${describeStatus(INVALID)}`,
    actual: `${lookup.gets.length > 1 ? "a" : "no"} second request, and ${describeAnswer(lookup)}`,
    proof: proofOf(lookup, `a list with ${limit}`),
  };
  if (lookup.status === VALID) {
    const cause = 'Its cache keeps the list too long, or its clock was not moved on by "later".';
    broken(`The program still said VALID ${LATER} s after it got a list with ${limit}.`, { ...detail, cause });
  }
  if (lookup.gets.length < 2) context.warn(`The program did not fetch a list with ${limit} again.`, detail);
  return `The program fetched a list with ${limit} again, and saw the revocation.`;
}

/** The first response is a list that expires, and every later one an error. */
async function dropsExpiredList(context: Context): Promise<string> {
  const formats = await context.use(unchangedLater);
  const outage = (): Response => new Response(null, { status: 500 });
  const lookup = await lookUp(context, formats, {
    input: { later: LATER },
    respond: async ({ earlier, send, sign }) =>
      earlier > 0 ? outage() : send(await sign({ claims: { ttl: undefined, exp: nowInSeconds() + LIFE } })),
  });
  expectFetched(lookup, "a list that expires");
  if (lookup.status !== VALID)
    return `With an expired list and no new one, the program gave ${describeAnswer(lookup)}.`;
  if (lookup.gets.length < 2)
    blockedBy("status-list/verifier/cache/exp", "The program does not fetch an expired list again.");
  if ((await lookUp(context, formats, { respond: outage })).status === VALID) {
    blockedBy("status-list/verifier/fetch/failure", "The program says VALID whenever a list cannot be fetched.");
  }
  broken("The program used an expired list when no new one could be fetched.", {
    expected: "a refusal",
    actual: describeAnswer(lookup),
    proof: proofOf(lookup, "a new list, which was answered with 500"),
  });
}

export const cachingChecks: Check[] = [
  {
    id: "status-list/verifier/cache/ttl",
    title: "A cached list is fetched again after its ttl",
    requirements: ["status-list:verifier-refreshes-by-ttl"],
    run: (context) => seesChange(context, `a ttl of ${LIFE} s`, { ttl: LIFE }),
  },
  {
    id: "status-list/verifier/cache/ttl-over-http",
    title: "ttl takes priority over a longer max-age",
    requirements: ["status-list:verifier-prefers-claims"],
    async run(context) {
      const withMaxAge = (what: string, cacheControl: string): Promise<string | Outcome> =>
        attempt(() => seesChange(context, `a ttl of ${LIFE} s and a max-age of ${what}`, { ttl: LIFE }, cacheControl));
      const long = await withMaxAge("a day", KEEP_FOR_A_DAY);
      if (isOutcome(long, "broken") && isOutcome(await withMaxAge("the same", `max-age=${LIFE}`), "broken"))
        skip(
          "The program keeps a list whatever its max-age, so no header outranks ttl. See status-list/verifier/cache/ttl.",
        );
      return valueOrThrow(long);
    },
  },
  {
    id: "status-list/verifier/cache/exp",
    title: "A cached list is not used after its exp, whatever its max-age",
    requirements: [
      "status-list:verifier-checks-exp",
      "status-list:verifier-prefers-claims",
      "status-list:verifier-refreshes-by-exp",
    ],
    async run(context) {
      await context.use(unchangedLater);
      const claims = { ttl: undefined, exp: nowInSeconds() + LIFE };
      return seesChange(context, `${LIFE} s to its exp and a max-age of a day`, claims, KEEP_FOR_A_DAY);
    },
  },
  {
    id: "status-list/verifier/cache/exp-in-outage",
    title: "A cached list is not used after its exp, even when no new one can be fetched",
    requirements: ["status-list:verifier-checks-exp"],
    run: dropsExpiredList,
  },
  {
    id: "status-list/verifier/cache/max-age",
    title: "A cached list is fetched again after its max-age",
    requirements: ["status-list:verifier-heeds-cache-control"],
    run: (context) => seesChange(context, `a max-age of ${LIFE} s`, {}, `max-age=${LIFE}`),
  },
];
