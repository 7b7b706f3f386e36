import { type Check, type Context, isOutcome, judgeEach, orNothing, successes } from "../../../../kit/index.ts";
import { resourcesOf } from "../server.ts";
import { allUserGrants, clientGrant, tokensFor, userGrants } from "./grants.ts";
import { identifierOf } from "./identifier.ts";
import { askAsClient, type TokenResponse, UserFlow, type Way } from "./token-requests.ts";
import { areAlike, isObserved, type Observed, type Presented, present, requireAccepted } from "./tokens.ts";

/** Asks for a fresh token, with the scope that the resource at `url` needs. */
export type TokenSource = (url: string, resource: string | undefined) => Promise<TokenResponse>;

/** The tokens that the resource took. It blocks where it accepted none. */
export async function requireSomeAccepted(context: Context, url: string): Promise<Observed[]> {
  const tokens = await tokensFor(context, url);
  const accepted = tokens.filter((token) => token.accepted);
  if (accepted.length === 0) tokens.forEach(requireAccepted);
  return accepted;
}

/** Where one way through the code flow loses the resource, a check of its own says so, and the others use the other. */
async function workingWay(context: Context): Promise<Way | undefined> {
  const all = await allUserGrants(context);
  if (all.some(({ refusedAtLogin }) => refusedAtLogin)) return "session";
  const sessions = all.flatMap(({ inSession }) => inSession ?? []);
  if (sessions.some((one) => isOutcome(one, "blocked"))) return "login";
  for (const { url, answer } of successes(sessions)) {
    const { signIn } = await userGrants(context, url);
    if (isObserved(signIn) && !(isObserved(answer) && areAlike(signIn, answer))) return "login";
  }
  return undefined;
}

const flows = new WeakMap<Context, UserFlow>();

/** Holds a user until the check ends. Every fixture that takes one ends first, or it could wait for ever for this one. */
export async function userFlow(context: Context): Promise<UserFlow> {
  const way = await workingWay(context);
  const flow = flows.get(context) ?? new UserFlow(context, (await context.lease(1))[0], way);
  flows.set(context, flow);
  return flow;
}

async function acceptsClientTokens(context: Context, url: string): Promise<boolean> {
  const token = await orNothing(clientGrant(context, url));
  return isObserved(token) && token.accepted;
}

/** A grant whose tokens the resource accepts. It may hold a user until the check ends. */
export async function tokenSource(context: Context, url: string): Promise<TokenSource> {
  if (await acceptsClientTokens(context, url)) return (scopeOf, resource) => askAsClient(context, scopeOf, resource);
  await requireSomeAccepted(context, url);
  const flow = await userFlow(context);
  return (scopeOf, resource) => flow.signIn(scopeOf, resource);
}

/** The control of a refusal: a new token, which the resource accepts. An earlier one may have been ended by a refresh. */
export async function acceptedToken(context: Context, url: string): Promise<Presented> {
  const identifier = await identifierOf(context, url);
  const token = await present(context, url, identifier, await (await tokenSource(context, url))(url, identifier));
  requireAccepted(token);
  return token;
}

/** As `eachResource`, for a check that asks for tokens. A user signs in for one resource at a time. */
export function eachResourceWithTokens(judge: (context: Context, url: string) => Promise<string>): Check["run"] {
  return (context) => judgeEach({ parallel: false }, resourcesOf(context), (url) => judge(context, url));
}
