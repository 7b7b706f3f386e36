import { isNumericDate } from "../../../../protocol/jwt.ts";
import { withQuery } from "../../../../protocol/oauth.ts";
import { INVALID, VALID } from "../../../../protocol/status-list/list.ts";
import type { Token } from "../../../../protocol/status-list/token.ts";
import { blockedBy, broken, type Check, type Context, poll, proves, show, skip } from "../../../kit/index.ts";
import { expectValid, firstRevocation, revokeAndRead } from "../drivers/provider/changes.ts";
import { nameOf, type Snapshot } from "../drivers/provider/statuses.ts";
import { issueReferenced, type Referenced, tokenSource } from "../drivers/provider/tokens.ts";
import {
  ask,
  type FetchedList,
  type ListResponse,
  listTokens,
  providerTimeOf,
  whyNoList,
} from "../drivers/provider.ts";
import { statusesOf } from "../rules/encoding.ts";
import { traitsOf } from "../settings.ts";

/** September 2001, long before any status list. */
const LONG_AGO = 1_000_000_000;

function covers({ claims: { iat, exp } }: Token, time: number): boolean {
  return isNumericDate(iat) && iat <= time && (!isNumericDate(exp) || time <= exp);
}

async function firstList(context: Context): Promise<FetchedList> {
  return (await listTokens(context))[0] as FetchedList;
}

function askAt(context: Context, { uri, format }: FetchedList, time: number): Promise<ListResponse> {
  return ask(context, withQuery(uri, { time: String(time) }), format);
}

async function longAgo(context: Context): Promise<ListResponse> {
  return askAt(context, await firstList(context), LONG_AGO);
}

async function requireHistory(context: Context): Promise<void> {
  const old = await context.use(longAgo);
  if (old.reply.status === 501 || (old.token && !covers(old.token, LONG_AGO))) {
    skip("The provider has no historical resolution.");
  }
}

function timeOf({ token }: FetchedList): number {
  const { iat } = token.claims;
  if (!isNumericDate(iat))
    blockedBy(
      ["status-list/jwt/iat", "status-list/cwt/iat"],
      "The list has no usable iat, so no time is known to ask for.",
    );
  return Math.ceil(iat);
}

/** Seconds that are waited for the provider's clock to pass a list's `iat`. */
const NEXT_SECOND = 2;

/** A token that was VALID at a time, and was revoked in a later second: `time` is in whole seconds. */
async function revokedLater(
  context: Context,
): Promise<{ subject: Referenced; before: Snapshot; after: Snapshot; time: number }> {
  await context.use(firstRevocation);
  const subject = await issueReferenced(await tokenSource(context, 1));
  const before = await expectValid(context, subject);
  const time = timeOf(before);
  const isLater = async (): Promise<boolean> => providerTimeOf(before) + Date.now() / 1000 - before.at >= time + 1;
  if (!(await poll(context, NEXT_SECOND, isLater))) skip("The list's iat is not yet past by the provider's clock.");
  return { subject, before, time, after: (await revokeAndRead(context, subject)).after };
}

/** A GET of a list with `?time=`, for a time long ago, a recent one, and one before a revocation. */
export const historyChecks: Check[] = [
  {
    id: "status-list/history/unsupported-time",
    title: "A time that cannot be served gets 501, or the status for an unknown time",
    requirements: ["status-list:history-unsupported"],
    async run(context) {
      const { reply, token } = await context.use(longAgo);
      if (reply.status === 501) return "The provider answers 501: it has no historical resolution.";
      const status = traitsOf(context).statusForUnknownTime;
      if (reply.status === status) return `The provider answers ${status} for a time in 2001.`;
      if (token && covers(token, LONG_AGO)) return "The provider has a list that is dated for a time in 2001.";
      broken(`A request for the list of a time in 2001 got ${reply.summary}.`, {
        expected: `501, or ${status}`,
        actual: reply.summary,
        cause: token && "The time parameter may be ignored, as by static hosting. A client must then refuse the list.",
        proof: [proves(reply, `a request for a time in 2001, answered ${reply.summary}`, "time")],
      });
    },
  },
  {
    id: "status-list/history/valid-at-time",
    title: "A request for a past time gets a list that was valid then",
    requirements: ["status-list:history-valid-at-time"],
    async run(context) {
      await requireHistory(context);
      const current = await firstList(context);
      const time = timeOf(current);
      const answer = await askAt(context, current, time);
      if (!answer.reply.ok) skip(`The provider has no list for a past time: it answered ${answer.reply.summary}.`);
      const expected = `this list, with iat at most ${time} and exp at least that`;
      const proof = [proves(answer.reply, `a request for the list of the time ${time}`, "iat", "exp")];
      if (!answer.token) broken(whyNoList(answer), { expected, actual: String(answer.error?.message), proof });
      const { claims } = answer.token;
      const same = [current.token.claims.sub, current.uri, answer.uri].includes(claims.sub as string);
      if (same && covers(answer.token, time)) return `The list for the time ${time} was valid then.`;
      const actual = show({ sub: claims.sub, iat: claims.iat, exp: claims.exp });
      broken(`The list that came for the time ${time} is another list, or was not valid at that time.`, {
        expected,
        actual,
        proof,
      });
    },
  },
  {
    id: "status-list/history/status-at-time",
    title: "The list for a time before a revocation has the token as VALID",
    requirements: ["status-list:history-valid-at-time"],
    async run(context) {
      await requireHistory(context);
      const { subject, before, after, time } = await context.use(revokedLater);
      const { reply, token } = await askAt(context, before, time);
      if (!token || !covers(token, time)) skip(`No list came that was valid at the time ${time}.`);
      const { idx } = subject.reference;
      const status = statusesOf(token).get(idx);
      if (status !== INVALID) return `Entry ${idx} is INVALID now, and not in the list for the time ${time}.`;
      broken(`The list for the time ${time} has entry ${idx} as INVALID, though its token was revoked later.`, {
        expected: nameOf(VALID),
        actual: nameOf(status),
        cause: "The provider may sign the statuses of today with the time that was asked for.",
        proof: [
          proves(before.reply, `the list at the time ${time}, in which entry ${idx} is VALID`, "iat"),
          proves(after.reply, "the list after a later revocation"),
          proves(reply, `a request for the list of the time ${time}`, "time", "lst"),
        ],
      });
    },
  },
];
