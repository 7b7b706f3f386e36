import type { JsonObject } from "../../../../protocol/json.ts";
import { isNumericDate } from "../../../../protocol/jwt.ts";
import { blockedBy, broken, foundNearby, show } from "../../../kit/index.ts";
import type { TokenRule } from "./evidence.ts";

/** As seconds this is the year 5138; as milliseconds, 1973. */
const SURELY_MILLISECONDS = 1e11;
const CLOCK_DIFFERENCE = 300;
/** The drafts say "minutes" and give no number. Only a life that nobody would count in minutes breaks that. */
const LONG_LIFE = 15 * 60;
const TOO_LONG_LIFE = 60 * 60;

/** A time in seconds, even from a string or from milliseconds, so that a wrong format fails one rule only. */
export function secondsOf(time: unknown): number | undefined {
  const number = typeof time === "string" && /^\d{1,16}$/.test(time) ? Number(time) : time;
  if (!isNumericDate(number)) return undefined;
  return number >= SURELY_MILLISECONDS ? number / 1000 : number;
}

function numericDate(claims: JsonObject, name: string): number {
  const time = claims[name];
  if (isNumericDate(time) && time < SURELY_MILLISECONDS) return time;
  const likeExample = "It is written as in the example of revision 02, which contradicts that revision's text.";
  const misformed = isNumericDate(time) ? "It is in milliseconds." : likeExample;
  return broken(`${name} is not a NumericDate.`, {
    expected: "a JSON number of seconds since 1970",
    actual: show(time),
    cause: secondsOf(time) === undefined ? foundNearby(name, { "the claims": claims }) : misformed,
  });
}

/** `checks/token.ts` applies each to the token that the usual request gets. */
export const timeRules: TokenRule[] = [
  {
    id: "txn-token/token/iat",
    title: "iat is the time of issue",
    requirements: ["txn-token:iat", "txn-token:registered-claim-types"],
    marks: ["iat"],
    judge({ claims, issuedAt }) {
      const iat = numericDate(claims, "iat");
      if (issuedAt?.every((clock) => Math.abs(iat - clock) > CLOCK_DIFFERENCE)) {
        broken("iat is not the time of issue, by this machine's clock or by the response's Date.", {
          expected: `about ${issuedAt[0]}`,
          actual: String(iat),
        });
      }
      return `iat is ${iat}.`;
    },
  },
  {
    id: "txn-token/token/exp",
    title: "exp is a time after the time of issue",
    requirements: ["txn-token:exp", "txn-token:registered-claim-types"],
    marks: ["exp"],
    judge({ claims, issuedAt }) {
      const exp = numericDate(claims, "exp");
      const issued = Math.min(secondsOf(claims.iat) ?? Number.POSITIVE_INFINITY, ...(issuedAt ?? []));
      if (Number.isFinite(issued) && exp <= issued) {
        broken("The token had expired when it was issued.", { expected: `exp after ${issued}`, actual: String(exp) });
      }
      return `exp is ${exp}.`;
    },
  },
  {
    id: "txn-token/token/short-lived",
    title: "The token lives for minutes at most",
    requirements: ["txn-token:lifetime-short", "txn-token:lifetime-expected-short"],
    marks: ["iat", "exp"],
    judge({ claims, issuedAt, warn }) {
      const exp = secondsOf(claims.exp);
      const starts = [secondsOf(claims.iat) ?? [], issuedAt ?? []].flat();
      if (exp === undefined || starts.length === 0)
        blockedBy(["txn-token/token/iat", "txn-token/token/exp"], "Its lifetime is unknown without iat and exp.");
      const life = Math.round(exp - Math.max(...starts));
      const detail = { expected: "a life of minutes or less", actual: `${life} s` };
      if (life > TOO_LONG_LIFE) broken("The token lives for more than an hour.", detail);
      if (life > LONG_LIFE) warn("The token lives for more than a quarter of an hour, and can be replayed.", detail);
      return `It lives for ${life} s.`;
    },
  },
];
