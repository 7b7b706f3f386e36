import { isNumericDate } from "../../../../protocol/jwt.ts";
import { MAX_SKEW_SECONDS } from "../../../kit/http.ts";
import {
  blocked,
  blockedBy,
  broken,
  type Check,
  type Context,
  poll,
  proves,
  type Reply,
  skip,
} from "../../../kit/index.ts";
import { firstRevocation, type Revocation, revokedSoFar } from "../drivers/provider/changes.ts";
import { blockIfMaybeCached, secondsToShow, snapshot } from "../drivers/provider/statuses.ts";
import { ask, LIST_CHECKS, providerTimeOf } from "../drivers/provider.ts";

/** Seconds. Some issuers date a token back this far, for the sake of slow clocks. */
const USUAL_BACKDATING = 300;

async function firstRevoked(context: Context): Promise<Revocation> {
  await context.use(firstRevocation);
  return (await context.use(revokedSoFar))[0] as Revocation;
}

/** What a cache that holds this reply would ask. A date cannot tell apart two lists of the same second. */
export function conditionFor(reply: Reply): { validator: string; header: string; value: string } {
  const [etag, modified = "", date = ""] = ["etag", "last-modified", "date"].map((name) => reply.header(name));
  if (etag) return { validator: "ETag", header: "if-none-match", value: etag };
  if (Date.parse(modified) < Date.parse(date))
    return { validator: "Last-Modified", header: "if-modified-since", value: modified };
  return skip("The list has no ETag, and no Last-Modified that could tell it from the next.");
}

/** A change that shows in the entries must also show in what says how new a list is. */
export const changedListChecks: Check[] = [
  {
    id: "status-list/changes/revalidation",
    title: "A cache that holds the list from before a revocation gets the new one, and not 304",
    requirements: ["status-list:validator-changes"],
    async run(context) {
      const { subject, before } = await firstRevoked(context);
      const { uri, idx } = subject.reference;
      const { validator, header, value } = conditionFor(before.reply);
      // Some servers pass over the condition where a request says no-cache.
      const revalidate = async (): Promise<Reply> =>
        (await ask(context, uri, before.format, { [header]: value, "cache-control": "max-age=0" })).reply;
      const since = Date.now() / 1000;
      let reply = await revalidate();
      if (reply.status === 304) {
        const current = await snapshot(context, uri, before.format);
        const isRenewed = async (): Promise<boolean> => {
          reply = await revalidate();
          return reply.status !== 304;
        };
        const renewed = await poll(context, secondsToShow(context, current), isRenewed, "a cache to give the new list");
        if (!renewed && reply.header("age"))
          blockIfMaybeCached(context, current, current, since, "A cache still answered 304");
      }
      if (reply.ok) return `A request with the ${validator} from before a revocation got the list again.`;
      if (reply.status !== 304) blockedBy(LIST_CHECKS, `A request with ${header} got ${reply.summary}.`);
      const message = `Entry ${idx} was revoked, but a request with the earlier ${validator} still gets 304.`;
      const detail = {
        expected: "200, and the new list",
        actual: reply.summary,
        cause: `The ${validator} may not follow the statuses. A cache then keeps the list in which the token is VALID.`,
        proof: [
          proves(before.reply, "the list before the revocation", validator.toLowerCase()),
          proves(reply, "a conditional request after it, answered 304", header),
        ],
      };
      if (validator === "ETag" && !value.startsWith("W/")) broken(message, detail);
      context.warn(message, detail);
      return `The ${validator} is only a weak validator.`;
    },
  },
  {
    id: "status-list/changes/new-iat",
    title: "A list that shows a revocation is not dated before it",
    requirements: ["status-list:jwt-iat", "status-list:cwt-iat"],
    explainedBy: ["status-list/jwt/not-expired", "status-list/cwt/not-expired"],
    async run(context) {
      const { subject, iat, reply, before } = await firstRevoked(context);
      if (!isNumericDate(iat)) blockedBy(["status-list/jwt/iat", "status-list/cwt/iat"], "The list has no usable iat.");
      const revokedAfter = providerTimeOf(before);
      const early = Math.round(revokedAfter - iat);
      if (early <= MAX_SKEW_SECONDS) return "The list that shows a revocation has an iat of that time.";
      if (context.http.skew) blocked(context.http.skew);
      const message = `The list in which entry ${subject.reference.idx} is INVALID is dated ${early} s before its revocation.`;
      const detail = {
        expected: `iat of ${revokedAfter} or later`,
        actual: String(iat),
        cause: "iat may be the time at which the list was created, and not that at which this token was signed.",
        proof: [proves(reply, "the list after a revocation, with an earlier iat", "iat")],
      };
      if (early > USUAL_BACKDATING + MAX_SKEW_SECONDS) broken(message, detail);
      context.warn(message, { ...detail, cause: "The issuer may date its tokens back, or its clock may be slow." });
      return "iat is early by minutes at most.";
    },
  },
];
