import { isDeepStrictEqual } from "node:util";
import { isText, type JsonObject } from "../../../../../protocol/json.ts";
import { decodeIfJwt } from "../../../../../protocol/jwt.ts";
import {
  blockedBy,
  broken,
  type Context,
  type Fixture,
  listed,
  needsExtra,
  orNothing,
  show,
} from "../../../../kit/index.ts";
import { settingsOf } from "../../settings.ts";
import { exchange, isGrant, proofOf } from "./exchange.ts";
import { type Service, usualExchange } from "./negotiation.ts";
import { accessToken, fromHook, idToken, issuedJwt, obtain } from "./subjects.ts";

const HOOK_CAUSE = "If hooks.subjectToken ignores the user that it is given, repair that.";

/** These say what a JWT is for, and not whom it is about. */
const IMPERSONAL_CLAIMS = ["iss", "aud", "scope", "scp"];

/** The claims that the target file gives every subject token, and by which a service may know the principal. */
function fixedClaims(context: Context, { source }: Service): [string, string][] {
  const fixed = Object.entries((source === issuedJwt && settingsOf(context).subjectIssuer?.claims) || {});
  return fixed.filter((claim): claim is [string, string] => isText(claim[1]) && !IMPERSONAL_CLAIMS.includes(claim[0]));
}

async function forSecondUser(context: Context, service: Service, claims?: JsonObject): Promise<Service> {
  const needsUsers = (): never => needsExtra("users", "two accounts that give different subject tokens");
  const { first, source } = service;
  const signsIn = source === accessToken || source === idToken;
  const stranger = { id: "second-user", sub: "second-user", email: "second-user@example.test" };
  const user = context.target.settings.users?.[1] ?? (signsIn || !source.type(context) ? needsUsers() : stranger);
  const subject = await obtain(context, source, { user, claims });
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
  const fixed = fixedClaims(context, service);
  if (fixed[0]) {
    const claims = Object.fromEntries(fixed.map(([name, value]) => [name, `second-${value}`]));
    const varied = await orNothing(forSecondUser(context, service, claims));
    if (!isDeepStrictEqual(sub, varied?.first.token.claims.sub)) {
      const names = listed(fixed.map(([name]) => name));
      needsExtra(
        "hooks.subjectToken",
        `a hook that gives each user's own token, as txnToken.subjectIssuer.claims gives all users the same ${names}`,
      );
    }
  }
  return broken("Two principals got the same sub.", {
    expected: "a sub for each",
    actual: `${show(sub)} for both`,
    cause: source === fromHook ? HOOK_CAUSE : undefined,
    proof: [proofOf(first, "the first user", "sub"), proofOf(second, "the second user", "sub")],
  });
}
