import { nowInSeconds } from "../../../protocol/jwt.ts";
import { VALID } from "../../../protocol/status-list/list.ts";
import { blocked, broken, type Check, type Fixture, show } from "../../kit/index.ts";
import { describeAnswer } from "./answer.ts";
import { type Case, type Lookup, lookUp, verifierCheck } from "./case.ts";
import { controlWith } from "./control.ts";
import { expectFetched, refusesLists } from "./expectations.ts";
import { verifier as r } from "./requirements.ts";
import { DAY, HOUR } from "./tokens.ts";

/** The program asks about `time`, and gets a list that held from and until so many hours after it. */
function listHeld(time: number, from: number, until: number): Case {
  return { input: { time }, list: { claims: { iat: time + from * HOUR, exp: time + until * HOUR } } };
}

const yesterday: Fixture<{ time: number; lookup: Lookup }> = async (context) => {
  const time = nowInSeconds() - DAY;
  return { time, lookup: await lookUp(context, await controlWith(context, "history"), listHeld(time, -1, 1)) };
};

export const historyChecks: Check[] = [
  verifierCheck("history/time-parameter", {
    title: "A past list is asked for with time as a Unix timestamp",
    requirements: [r.verifierSendsTime],
    async run(context) {
      const { time, lookup } = await context.use(yesterday);
      expectFetched(lookup, "a past list");
      const urls = lookup.gets.map(({ url }) => new URL(url));
      if (urls.some(({ searchParams }) => searchParams.get("time") === String(time))) return `It sent ?time=${time}.`;
      broken("The request for a past list does not have the time that was asked about.", {
        expected: `?time=${time}`,
        actual: show(urls[0]?.search || undefined),
      });
    },
  }),
  verifierCheck("history/other-time", {
    title: "A list that did not hold at the requested time is refused",
    requirements: [r.verifierChecksTime],
    async run(context) {
      const { time, lookup } = await context.use(yesterday);
      if (lookup.status !== VALID) {
        blocked(`The program gave ${describeAnswer(lookup)} for a list that held at "time". Judge exp by that time.`);
      }
      return refusesLists(context, {
        "today's list in answer to a request for yesterday's": { input: { time } },
        "a list that had expired by the requested time": listHeld(time, -3, -1),
      });
    },
  }),
];
