import { decodeIfJwt } from "../../../../../protocol/jwt.ts";
import { isTxnToken } from "../../../../../protocol/txn-token.ts";
import { type Check, type Context, type EveryAnswer, forEvery, show } from "../../../../kit/index.ts";
import { wronglyIssued } from "../server.ts";
import { type Grant, grantsInRun } from "./exchange.ts";
import { usualExchange } from "./negotiation.ts";
import { expiryOf } from "./subjects.ts";

/** Each sees a wrong token of its own kind first. */
const EXPLAINING = [
  "txn-token/generated/any-context",
  "txn-token/replacement/keeps-sub",
  "txn-token/replacement/keeps-aud",
  "txn-token/replacement/keeps-txn",
  "txn-token/replacement/keeps-chain",
  "txn-token/at-once/exchanges",
  "txn-token/varied/good-requests",
];

export function isReplacement({ subjectToken }: Grant): boolean {
  const jwt = decodeIfJwt(subjectToken);
  return jwt !== undefined && (isTxnToken(jwt) || "txn" in jwt.claims);
}

/** A token that is cut to the life of a subject at its end may have none. */
export function rightfulGrants(context: Context): Grant[] {
  return grantsInRun(context).filter(
    (grant) => !wronglyIssued.has(grant) && !((expiryOf(grant.subjectToken) ?? Number.NaN) <= grant.at + 1),
  );
}

/** Answers that have the same lengths, for the same request, are of one kind. */
function firstAndLastOfEachKind(context: Context): Grant[] {
  const kinds = new Map<string, Grant[]>();
  for (const grant of rightfulGrants(context)) {
    const { form, reply, token } = grant;
    const sizes = [
      reply.status,
      reply.body.length,
      token.compact.length,
      Object.keys(reply.headers),
      Object.values(form).map((value) => value?.length),
    ];
    kinds.set(show(sizes), [kinds.get(show(sizes))?.[0] ?? grant, grant]);
  }
  return [...new Set([...kinds.values()].flat())];
}

/** For a proof. */
export function requestOf(grant: Grant): string {
  return isReplacement(grant)
    ? "a request for a replacement"
    : `a good request with the subject type ${String(grant.form.subject_token_type).split(":").at(-1)}`;
}

export function forEveryGrant(judge: (context: Context, grant: Grant) => unknown): EveryAnswer {
  return forEvery(firstAndLastOfEachKind, judge, {
    alsoOf: ["txn-token/token/well-formed-for-every-subject"],
    explainedBy: EXPLAINING,
  });
}

/** A check of the answer to the usual request, and of every other answer with a Txn-Token. */
export function ofEveryGrant(
  judge: (context: Context, grant: Grant) => string | Promise<string>,
): Pick<Check, "run" | "everyAnswer"> {
  return {
    run: async (context) => judge(context, (await context.use(usualExchange)).first),
    everyAnswer: forEveryGrant(judge),
  };
}
