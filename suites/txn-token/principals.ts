import { isDeepStrictEqual } from "node:util";
import { decodeIfJwt } from "../../protocol/jwt.ts";
import { blocked, broken, type Context, needsExtra, show } from "../kit/index.ts";
import { exchange } from "./exchange.ts";
import type { Service } from "./service.ts";
import { accessToken, fromHook, idToken, obtain } from "./subjects.ts";

const HOOK_CAUSE = "If hooks.subjectToken ignores the user that it is given, repair that.";

/** A service may map `sub` as it likes, so all that shows is whether two principals come out as two. */
export async function principalsDiffer(context: Context, service: Service): Promise<string> {
  const needsUsers = (): never => needsExtra("users", "two accounts that give different subject tokens");
  const { first, source } = service;
  const signsIn = source === accessToken || source === idToken;
  const stranger = { id: "second-user", sub: "second-user", email: "second-user@example.test" };
  const user = context.target.settings.users?.[1] ?? (signsIn || !source.type(context) ? needsUsers() : stranger);
  const second = await exchange(context, service, { subject: await obtain(context, source, { user }) });
  const [one, other] = [first, second].map(({ subjectToken }) => decodeIfJwt(subjectToken)?.claims.sub ?? subjectToken);
  if (!second.token || isDeepStrictEqual(one, other)) return needsUsers();
  const [sub, otherSub] = [first.token.claims.sub, second.token.claims.sub];
  if (sub === undefined) blocked("The token has no sub. Repair txn-token/token/sub first.");
  if (!isDeepStrictEqual(sub, otherSub)) return `Two principals got ${show(sub)} and ${show(otherSub)}.`;
  return broken("Two principals got the same sub.", {
    expected: "a sub for each",
    actual: `${show(sub)} for both`,
    cause: source === fromHook ? HOOK_CAUSE : undefined,
  });
}
