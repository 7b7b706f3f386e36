import { isDeepStrictEqual } from "node:util";
import { decodeIfJwt } from "../../../../../protocol/jwt.ts";
import { blockedBy, broken, type Context, type Fixture, needsExtra, show } from "../../../../kit/index.ts";
import { exchange, isGrant, proofOf } from "./exchange.ts";
import { type Service, usualExchange } from "./negotiation.ts";
import { accessToken, fromHook, idToken, obtain } from "./subjects.ts";

const HOOK_CAUSE = "If hooks.subjectToken ignores the user that it is given, repair that.";

async function forSecondUser(context: Context, service: Service): Promise<Service> {
  const needsUsers = (): never => needsExtra("users", "two accounts that give different subject tokens");
  const { first, source } = service;
  const signsIn = source === accessToken || source === idToken;
  const stranger = { id: "second-user", sub: "second-user", email: "second-user@example.test" };
  const user = context.target.settings.users?.[1] ?? (signsIn || !source.type(context) ? needsUsers() : stranger);
  const subject = await obtain(context, source, { user });
  const second = await exchange(context, service, { subject });
  const [one, other] = [first, second].map(({ subjectToken }) => decodeIfJwt(subjectToken)?.claims.sub ?? subjectToken);
  return isGrant(second) && !isDeepStrictEqual(one, other) ? { ...service, subject, first: second } : needsUsers();
}

/** The service as it answers to another user's subject token, of the usual type. */
export const secondUser: Fixture<Service> = async (context) => forSecondUser(context, await context.use(usualExchange));

/** A service may map `sub` as it likes, so all that shows is whether two principals come out as two. */
export async function principalsDiffer(context: Context, service: Service): Promise<string> {
  const { first, source } = service;
  const isUsual = service === (await context.use(usualExchange));
  const second = (await (isUsual ? context.use(secondUser) : forSecondUser(context, service))).first;
  const [sub, otherSub] = [first.token.claims.sub, second.token.claims.sub];
  if (sub === undefined) blockedBy("txn-token/token/sub", "The token has no sub.");
  if (!isDeepStrictEqual(sub, otherSub)) return `Two principals got ${show(sub)} and ${show(otherSub)}.`;
  return broken("Two principals got the same sub.", {
    expected: "a sub for each",
    actual: `${show(sub)} for both`,
    cause: source === fromHook ? HOOK_CAUSE : undefined,
    proof: [proofOf(first, "the first user", "sub"), proofOf(second, "the second user", "sub")],
  });
}
