import {
  attempt,
  blocked,
  blockedBy,
  broken,
  type Context,
  isOutcome,
  mapAll,
  needsExtra,
  Outcome,
  orNothing,
  proves,
  requireEndpoint,
  sharedBy,
  skip,
  successes,
  type User,
} from "../../../../kit/index.ts";
import { cannotSignIn, canSignIn, endpoint, optionalEndpoint, worthAsking } from "../../../../kit/oauth.ts";
import { requireReached, resourcesOf } from "../server.ts";
import { atServerOf, isSameServer } from "./authorization-servers.ts";
import { identifierOf, otherIdentifiers } from "./identifier.ts";
import { neighboursOf } from "./neighbours.ts";
import {
  askAsClient,
  lacksGrant,
  proofOfAnswer,
  refresh,
  type Step,
  summaryOf,
  type TokenResponse,
  UserFlow,
  whyNoClientGrant,
  whyNoMoreCodeFlows,
} from "./token-requests.ts";
import { isObserved, type Observed, observe, type Presented, present } from "./tokens.ts";

const TOKEN_ENDPOINT = "endpoints.token, or token_endpoint in the metadata";

export interface SessionGrant {
  url: string;
  answer: Observed | TokenResponse;
  /** Its refresh, which names no resource. */
  refreshed?: Observed | TokenResponse;
}

/** What each grant gives for one resource, or why it gives nothing. */
export interface UserGrants {
  signIn: Observed | Outcome;
  /** The code flow was refused where the user logged in. `signIn` is then the next try, in that session. */
  refusedAtLogin?: TokenResponse;
  /** A later code flow in the same session, for the next resource if there is one. */
  inSession?: SessionGrant | Outcome;
  refreshed: Observed | Outcome;
  /** A refresh that names no resource. A refusal is kept, since it is legal. */
  refreshedWithout?: Observed | TokenResponse;
  /** A refresh that names a resource outside the grant, where the server allows that. */
  switched?: Observed;
  /** The first token, as other resources answered it. */
  atOtherResources?: Map<string, Observed>;
  /** Its refresh token, sent to the resource in its place. */
  refreshTokenAtResource?: Presented;
}

/** The server keeps the resource from this grant, as its policy may. */
export class RefusedByPolicy extends Outcome {}

const GRANT_CHECKS: Partial<Record<Step, string>> = {
  "client_credentials grant": "discovery/grant/client-credentials",
  "refresh_token grant": "discovery/grant/refresh-token",
};

/** The request was refused with `resource`. The control is the same request without it. */
function judgeRefusal(identifier: string, refused: TokenResponse, control: TokenResponse, byPolicy: boolean): never {
  const message = `The ${refused.step} for ${identifier} was answered with ${summaryOf(refused)}`;
  if (refused.reply) requireReached(refused.reply);
  if (refused.reply && refused.step !== "authorization request") requireEndpoint(refused.reply, TOKEN_ENDPOINT);
  // RFC 8707 section 2.2 leaves it to the server which resources a client may ask for.
  if (byPolicy && ["invalid_target", "access_denied"].includes(refused.error ?? "")) {
    throw new RefusedByPolicy(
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
    explainedBy: [GRANT_CHECKS[refused.step] ?? "discovery/grant/authorization-code"],
    expected: "an access token",
    actual: summaryOf(refused),
    proof: [
      ...proofOfAnswer(refused, "resource"),
      proves(control.reply, "the same without resource, answered with a token"),
    ],
  });
}

function observeIfIssued(
  context: Context,
  url: string,
  identifier: string,
  answer: TokenResponse,
): Promise<Observed> | TokenResponse {
  return answer.accessToken ? observe(context, url, identifier, answer) : answer;
}

async function byClientCredentials(context: Context, url: string, identifier: string): Promise<Observed> {
  const reason = whyNoClientGrant(context);
  if (reason) skip(reason);
  const answer = await askAsClient(context, url, identifier);
  if (answer.accessToken) return observe(context, url, identifier, answer);
  const control = await askAsClient(context, url, undefined);
  if (control.reply) requireEndpoint(control.reply, TOKEN_ENDPOINT);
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

async function requireUsers(context: Context, url: string): Promise<void> {
  if (canSignIn(context)) return;
  const { users = [], client } = context.target.settings;
  const hasNoEndpoint = context.issuer.metadata && !optionalEndpoint(context, "authorization");
  if (lacksGrant(context, "authorization_code") || hasNoEndpoint) skip("The server has no authorization code grant.");
  if (users.length > 0 && client?.redirectUri) endpoint(context, "authorization");
  // A client with neither acts for itself, and then the code flow is no grant of its own.
  if (users.length === 0 && !client?.redirectUri && !((await clientGrant(context, url)) instanceof Outcome))
    needsExtra("users", "accounts that can sign in, and give client.redirectUri: the code flow needs both");
  cannotSignIn(context);
}

async function bySignIn(
  context: Context,
  user: User,
  url: string,
  identifier: string,
): Promise<Pick<UserGrants, "refusedAtLogin"> & { signIn: Observed }> {
  worthAsking(context, 3);
  const answer = await new UserFlow(context, user, "login").signIn(url, identifier);
  if (answer.accessToken) return { signIn: await observe(context, url, identifier, answer) };
  const flow = new UserFlow(context, user);
  const mayBeLost = answer.loggedIn && answer.error === "invalid_target";
  const again = mayBeLost ? await flow.codeFlow(url, identifier) : undefined;
  if (again?.accessToken) return { signIn: await observe(context, url, identifier, again), refusedAtLogin: answer };
  judgeRefusal(identifier, answer, await flow.codeFlow(url, undefined), true);
}

/** A user's token is good only while the user is held, so it is sent to other resources at once. */
async function sendToOtherResources(context: Context, home: string, token: Observed): Promise<Map<string, Observed>> {
  const atOtherResources = new Map<string, Observed>();
  for (const url of token.step === "signIn hook" ? [] : (await neighboursOf(context, home)).values()) {
    await attempt(async () =>
      atOtherResources.set(url, { ...token, ...(await present(context, url, token.identifier, token)) }),
    );
  }
  return atOtherResources;
}

/** Another token of the same response, sent to the resource as if it were the access token. */
export async function inPlaceOf(
  context: Context,
  url: string,
  answer: TokenResponse,
  token?: string,
): Promise<Presented | undefined> {
  if (token === undefined || token === answer.accessToken) return undefined;
  return orNothing(present(context, url, await identifierOf(context, url), { ...answer, accessToken: token }));
}

async function byRefresh(
  context: Context,
  url: string,
  signIn: Observed,
): Promise<Pick<UserGrants, "refreshed" | "refreshedWithout" | "switched">> {
  let { refreshToken = "", identifier } = signIn;
  if (!refreshToken)
    return {
      refreshed: new Outcome(
        "skip",
        "No refresh token was issued. If one needs offline_access, add that to client.scope.",
      ),
    };
  // Each token is looked at before the next refresh, which may end it.
  const next = async (resource: string | undefined): Promise<TokenResponse> => {
    const answer = await refresh(context, url, refreshToken, resource);
    refreshToken = answer.refreshToken ?? refreshToken;
    return observeIfIssued(context, url, resource ?? identifier, answer);
  };
  const [named, refreshedWithout] = [await next(identifier), await next(undefined)];
  const refreshed = isObserved(named)
    ? named
    : await attempt(() => judgeRefusal(identifier, named, refreshedWithout, signIn.step === "signIn hook"));
  const [other] = await otherIdentifiers(context, identifier);
  const switched = other === undefined ? undefined : await next(other);
  return { refreshed, refreshedWithout, switched: isObserved(switched) ? switched : undefined };
}

/** The next resource that has the same server, so that a session which remembers its first resource shows. */
async function nextResource(context: Context, url: string): Promise<string> {
  const urls = resourcesOf(context);
  const next = urls[(urls.indexOf(url) + 1) % urls.length] ?? url;
  const isUsable =
    (await orNothing(identifierOf(context, next))) &&
    isSameServer(context.issuer, (await atServerOf(context, next)).issuer);
  return isUsable ? next : url;
}

async function bySession(context: Context, user: User, url: string): Promise<SessionGrant> {
  const identifier = await identifierOf(context, url);
  const answer = await observeIfIssued(
    context,
    url,
    identifier,
    await new UserFlow(context, user).codeFlow(url, identifier),
  );
  if (!answer.refreshToken) return { url, answer };
  return {
    url,
    answer,
    refreshed: await observeIfIssued(
      context,
      url,
      identifier,
      await refresh(context, url, answer.refreshToken, undefined),
    ),
  };
}

export const userGrants = sharedBy(async (context, url): Promise<UserGrants> => {
  const identifier = await identifierOf(context, url);
  // This may need a user too, so it ends before one is held.
  await otherIdentifiers(context, identifier);
  const there = await atServerOf(context, url);
  const first = await attempt(async () => {
    await requireUsers(there, url);
    const [user] = await context.lease(1);
    return { user, ...(await bySignIn(there, user, url, identifier)) };
  });
  if (first instanceof Outcome) return { signIn: first, refreshed: first };
  const { user, ...grants } = first;
  return {
    ...grants,
    atOtherResources: await sendToOtherResources(context, url, grants.signIn),
    refreshTokenAtResource: await inPlaceOf(context, url, grants.signIn, grants.signIn.refreshToken),
    ...(await byRefresh(context, url, grants.signIn)),
    inSession: await attempt(async () => {
      const reason = whyNoMoreCodeFlows(context);
      return reason ? skip(reason) : bySession(there, user, await nextResource(there, url));
    }),
  };
});

export async function allUserGrants(context: Context): Promise<UserGrants[]> {
  return successes(await mapAll(context, resourcesOf(context), (url) => attempt(() => userGrants(context, url))));
}

/** The tokens that the grants give for a resource. It blocks where there is none. */
export async function tokensFor(context: Context, url: string): Promise<Observed[]> {
  const [own, { signIn, refreshed }] = await Promise.all([clientGrant(context, url), userGrants(context, url)]);
  const results = [signIn, refreshed, own];
  if (successes(results)[0]) return successes(results);
  const reason = results.find((result) => isOutcome(result, "broken") || isOutcome(result, "blocked")) ?? own;
  const { message, detail } = reason as Outcome;
  blockedBy(detail.explainedBy ?? [], `No grant gave a token for ${url}. ${message}`);
}
