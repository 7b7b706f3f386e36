import { nowInSeconds } from "../../../../../protocol/jwt.ts";
import { VALID } from "../../../../../protocol/status-list/list.ts";
import { blocked, broken, type Check, type Fixture, proves, show } from "../../../../kit/index.ts";
import { describeAnswer } from "../../drivers/status-verifier/answer.ts";
import { DAY, HOUR } from "../../drivers/status-verifier/tokens.ts";
import { controlWith, expectFetched, type Lookup, lookUp, refuses, type Setup } from "../../drivers/status-verifier.ts";

/** The program asks about `time`, and gets a list that held from and until so many hours after it. */
function listHeld(time: number, from: number, until: number): Setup {
  return { input: { time }, list: { claims: { iat: time + from * HOUR, exp: time + until * HOUR } } };
}

const yesterday: Fixture<{ time: number; lookup: Lookup }> = async (context) => {
  const time = nowInSeconds() - DAY;
  return { time, lookup: await lookUp(context, await controlWith(context, "history"), listHeld(time, -1, 1)) };
};

export const pastListChecks: Check[] = [
  {
    id: "status-list/verifier/history/time-parameter",
    title: "A past list is asked for with time as a Unix timestamp",
    requirements: ["status-list:verifier-sends-time"],
    async run(context) {
      const { time, lookup } = await context.use(yesterday);
      expectFetched(lookup, "a past list");
      const urls = lookup.gets.map(({ url }) => new URL(url));
      if (urls.some(({ searchParams }) => searchParams.get("time") === String(time))) return `It sent ?time=${time}.`;
      broken("The request for a past list does not have the time that was asked about.", {
        expected: `?time=${time}`,
        actual: show(urls[0]?.search || undefined),
        proof: [proves(lookup.gets[0], "its request for a past list", "time")],
      });
    },
  },
  {
    id: "status-list/verifier/history/other-time",
    title: "A list that was not valid at the requested time is refused",
    requirements: ["status-list:verifier-checks-time"],
    async run(context) {
      const { time, lookup } = await context.use(yesterday);
      if (lookup.status !== VALID) {
        blocked(
          `The program gave ${describeAnswer(lookup)} for a list that was valid at "time". Judge exp by that time.`,
        );
      }
      return refuses(context, [
        { what: "today's list in answer to a request for yesterday's", input: { time } },
        { what: "a list that had expired by the requested time", ...listHeld(time, -3, -1) },
      ]);
    },
  },
];
