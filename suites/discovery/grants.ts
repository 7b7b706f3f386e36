import { isStringArray } from "../../protocol/json.ts";
import { endpoint, optionalEndpoint } from "../harness/oauth/issuer.ts";
import { canSignIn } from "../harness/oauth/sign-in.ts";
import { clientOf } from "../harness/oauth/token-requests.ts";
import {
  attempt,
  blocked,
  broken,
  type Context,
  given,
  isOutcome,
  needsExtra,
  Outcome,
  orEnd,
  sharedBy,
  skip,
  successes,
} from "../kit/index.ts";
import { type Answer, askAsClient, refresh, summaryOf, Visitor } from "./asking.ts";
import { requireReached } from "./challenges.ts";
import { identifierOf, otherIdentifiers } from "./identifier.ts";
import { type Observed, observe, present } from "./observation.ts";
import { resourcesOf } from "./resources.ts";
import { atServerOf } from "./token-server.ts";

/** What each grant gives for one resource, or why it gives nothing. */
export interface UserGrants {
  signIn: Observed | Outcome;
  refreshed: Observed | Outcome;
  /** A refresh that names no resource. A refusal is kept, since it is legal. */
  refreshedWithout?: Observed | Answer;
  /** A refresh that names a resource outside the grant, where the server allows that. */
  switched?: Observed;
  /** The first token, as each of the other resources answered it. */
  abroad?: Map<string, Observed>;
}

/** The server keeps the resource from this grant, as its policy may. */
export class Withheld extends Outcome {}

/** Whether the metadata rules a grant out. Where it is silent, the grant is tried. */
function lacks({ issuer }: Context, grant: string): boolean {
  const listed = issuer.metadata?.grant_types_supported;
  return isStringArray(listed) && !listed.includes(grant);
}

/** The request was refused with `resource`. The control is the same request without it. */
function judgeRefusal(identifier: string, refused: Answer, control: Answer, byPolicy: boolean): never {
  const message = `The ${refused.step} for ${identifier} was answered with ${summaryOf(refused)}`;
  if (refused.reply) requireReached(refused.reply);
  // RFC 8707 section 2.2 leaves it to the server which resources a client may ask for.
  if (byPolicy && ["invalid_target", "access_denied"].includes(refused.error ?? "")) {
    throw new Withheld(
      "blocked",
      `${message}. Register the resource under that identifier, and let the client ask for it.`,
    );
  }
  if (refused.error === "invalid_scope") blocked(`${message}. Set discovery.scope to a scope that the resource has.`);
  if (!control.accessToken) {
    blocked(
      `${message}, and with ${summaryOf(control)} without resource. Check the client's registration, credential and scope.`,
    );
  }
  broken(`${message}, though it succeeds without resource.`, {
    expected: "an access token",
    actual: summaryOf(refused),
  });
}

async function byClientCredentials(context: Context, url: string, identifier: string): Promise<Observed> {
  const { secret, key, cert } = clientOf(context);
  if (lacks(context, "client_credentials")) skip("The server has no client credentials grant.");
  if (!(secret ?? key ?? cert)) skip("A public client has no client credentials grant.");
  const answer = await askAsClient(context, url, identifier);
  if (answer.accessToken) return observe(context, url, identifier, answer);
  const control = await askAsClient(context, url, undefined);
  // Servers say in many ways that a client may not use a grant.
  const closed = !control.accessToken && control.error !== undefined && control.error === answer.error;
  if (closed && !["invalid_client", "invalid_target", "server_error"].includes(control.error ?? "")) {
    skip(`The client may not use the client credentials grant: ${summaryOf(control)}.`);
  }
  judgeRefusal(identifier, answer, control, true);
}

export const clientGrant = sharedBy(async (context, url): Promise<Observed | Outcome> => {
  const identifier = await identifierOf(context, url);
  const there = await atServerOf(context, url);
  return attempt(() => byClientCredentials(there, url, identifier));
});

async function bySignIn(context: Context, url: string, identifier: string): Promise<Observed> {
  if (!canSignIn(context)) {
    const { users = [], client } = context.target.settings;
    const hasNoEndpoint = context.issuer.metadata && !optionalEndpoint(context, "authorization");
    if (lacks(context, "authorization_code") || hasNoEndpoint) skip("The server has no authorization code grant.");
    if (users.length > 0 && client?.redirectUri) endpoint(context, "authorization");
    // A client with neither acts for itself, and then the code flow is no grant of its own.
    if (users.length === 0 && !client?.redirectUri && !((await clientGrant(context, url)) instanceof Outcome))
      needsExtra(
        "users",
        "accounts that can sign in, and give client.redirectUri: the client has no code flow without",
      );
    blocked('Signing a user in needs "issuer", "users", "client" and client.redirectUri, or hooks.signIn. Set them.');
  }
  const visitor = new Visitor(context, await context.user());
  const answer = await visitor.signIn(url, identifier);
  if (!answer.accessToken) judgeRefusal(identifier, answer, await visitor.codeFlow(url, undefined), true);
  return observe(context, url, identifier, answer);
}

/** A user's token is good only while the user is held, so it makes its round at once. */
async function takenAbroad(context: Context, token: Observed): Promise<Map<string, Observed>> {
  const abroad = new Map<string, Observed>();
  for (const url of token.step === "signIn hook" ? [] : resourcesOf(context)) {
    await attempt(async () => {
      if ((await identifierOf(context, url)) === token.identifier) return;
      abroad.set(url, { ...token, ...(await present(context, url, token.identifier, token)) });
    });
  }
  return abroad;
}

export const userGrants = sharedBy(async (context, url): Promise<UserGrants> => {
  const identifier = await identifierOf(context, url);
  const [other] = await otherIdentifiers(context, identifier);
  const there = await atServerOf(context, url);
  const signIn = await attempt(() => bySignIn(there, url, identifier));
  if (signIn instanceof Outcome)
    return { signIn, refreshed: await attempt(() => given(() => orEnd<Observed>(signIn))) };
  const abroad = await takenAbroad(context, signIn);
  let { refreshToken = "" } = signIn;
  if (!refreshToken) {
    return {
      signIn,
      abroad,
      refreshed: new Outcome(
        "skip",
        "No refresh token was issued. If one takes offline_access, add it to client.scope.",
      ),
    };
  }
  const next = async (resource: string | undefined): Promise<Answer> => {
    const answer = await refresh(context, url, refreshToken, resource);
    refreshToken = answer.refreshToken ?? refreshToken;
    return answer;
  };
  const seen = (answer: Answer, asked: string): Promise<Observed> => observe(context, url, asked, answer);
  // Each token is looked at before the next refresh, which may end it.
  const named = await next(identifier);
  const token = named.accessToken ? await seen(named, identifier) : undefined;
  const unnamed = await next(undefined);
  const refreshedWithout = unnamed.accessToken ? await seen(unnamed, identifier) : unnamed;
  const refreshed =
    token ?? (await attempt(() => judgeRefusal(identifier, named, unnamed, signIn.step === "signIn hook")));
  const elsewhere = other === undefined ? undefined : await next(other);
  return {
    signIn,
    refreshed,
    abroad,
    refreshedWithout,
    switched: elsewhere?.accessToken && other ? await seen(elsewhere, other) : undefined,
  };
});

/** The tokens that the grants give for a resource. It blocks where there is none. */
export async function tokensFor(context: Context, url: string): Promise<Observed[]> {
  const [own, { signIn, refreshed }] = await Promise.all([clientGrant(context, url), userGrants(context, url)]);
  const results = [signIn, refreshed, own];
  if (successes(results)[0]) return successes(results);
  const reason = results.find((result) => isOutcome(result, "broken") || isOutcome(result, "blocked")) ?? own;
  blocked(`No grant gave a token for ${url}. ${(reason as Outcome).message}`);
}
