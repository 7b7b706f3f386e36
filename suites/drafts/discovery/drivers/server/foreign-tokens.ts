import { asList } from "../../../../../protocol/json.ts";
import { scopesOf } from "../../../../../protocol/oauth.ts";
import {
  type Context,
  needsExtra,
  Outcome,
  orNothing,
  type Reply,
  sharedBy,
  show,
  skip,
} from "../../../../kit/index.ts";
import { callResource, challengeParameters, isAccepted, resourcesOf, withBadTokens } from "../server.ts";
import { atServerOf, isSameServer } from "./authorization-servers.ts";
import { allUserGrants, inPlaceOf, tokensFor, userGrants } from "./grants.ts";
import { identifierOf } from "./identifier.ts";
import { neighboursOf, othersInTurn, shareOfOtherResources } from "./neighbours.ts";
import { hasSignInHook, type TokenResponse, whyNoMoreCodeFlows } from "./token-requests.ts";
import { requireSomeAccepted, tokenSource, userFlow } from "./token-source.ts";
import {
  audienceOf,
  isTaken,
  type Observed,
  observeAudience,
  type Presented,
  present,
  requireAccepted,
} from "./tokens.ts";
import { UNRELATED } from "./unrelated.ts";

/** A token for one resource, presented at another. */
export interface TokenPair {
  /** The control: the same request, with a token that differs only in the resource that it was asked for. */
  own: Observed;
  foreign: Observed;
}

/** A server that issues a token for any resource at all can stand in for a second one. */
async function madeUpPair(context: Context, url: string, identifier: string): Promise<TokenPair> {
  const ask = await tokenSource(context, url);
  const foreign = await observeAudience(context, url, UNRELATED, await ask(url, UNRELATED));
  if (!audienceOf(foreign)?.includes(UNRELATED)) skip("The token is not seen to be for that resource.");
  const own = await observeAudience(context, url, identifier, await ask(url, identifier));
  requireAccepted(own);
  return { own, foreign };
}

/** The neighbours, and one whose tokens have the same issuer and format where none of those has. See `wasUnderstood`. */
async function homesFor(context: Context, url: string): Promise<Map<string, string>> {
  const [neighbours, others] = [await neighboursOf(context, url), await othersInTurn(context, url)];
  if (others.length === neighbours.size) return neighbours;
  const kindAt = async (home: string): Promise<string> => {
    const [token] = (await orNothing(tokensFor(context, home))) ?? [];
    return `${token?.server.metadata?.issuer} ${token?.claims ? "JWT" : "opaque"}`;
  };
  const own = await kindAt(url);
  for (const [identifier, home] of [...neighbours, ...others])
    if ((await kindAt(home)) === own) return neighbours.set(identifier, home);
  return neighbours;
}

/** Tokens for other resources, presented at this one. */
export const tokenPairsAt = sharedBy(async (context, url): Promise<TokenPair[]> => {
  const identifier = await identifierOf(context, url);
  const homes = await homesFor(context, url);
  const others = [...new Set([...homes.keys(), ...shareOfOtherResources(context, url)])].filter(
    (one) => one !== identifier,
  );
  if (others.length === 0) {
    for (const one of resourcesOf(context)) await identifierOf(context, one);
    return [
      (await orNothing(madeUpPair(context, url, identifier))) ??
        needsExtra("discovery.resources", "two different resources, or name a second one in discovery.otherResources"),
    ];
  }
  const ask = await tokenSource(context, url);
  const pairs: TokenPair[] = [];
  for (const other of others) {
    // The scope of this resource comes first, so that a refusal cannot be for want of it.
    let answer = await ask(url, other);
    const home = homes.get(other);
    if (!answer.accessToken && home) answer = await ask(home, other);
    let foreign = await observeAudience(context, url, other, answer);
    if (home && isSameServer(foreign.server, (await atServerOf(context, home)).issuer)) {
      await requireLive(context, home, foreign);
      // Resources may share a cache of valid tokens, which knows this one now.
      const again = await present(context, url, other, foreign);
      if (again.use.ok) foreign = { ...foreign, ...again };
    }
    const own = await observeAudience(context, url, identifier, await ask(url, identifier));
    requireAccepted(own);
    pairs.push({ own, foreign });
  }
  return pairs;
});

export async function takesForeignTokens(context: Context, url: string): Promise<boolean> {
  const pairs = (await orNothing(tokenPairsAt(context, url))) ?? [];
  return pairs.some(({ own, foreign }) => isTaken(foreign, own));
}

/** A token that is good nowhere would be refused by any resource. 403 is no sign of that: its scope was another's. */
async function requireLive(context: Context, home: string, token: Observed): Promise<void> {
  const use: Reply = await callResource(context, home, token.accessToken);
  requireAccepted({ ...token, use, accepted: use.status === 403 || (await isAccepted(context, home, use)) });
}

/** Ends the check where the foreign token may have been refused for its scope, and not for its audience. */
export function requireSameScope({ own, foreign }: TokenPair): void {
  const lacking = scopesOf(own.scope).filter((scope) => !scopesOf(foreign.scope).includes(scope));
  const error = challengeParameters(foreign.use).error;
  const mayBeForScope = error === "insufficient_scope" || (foreign.use.status === 403 && error !== "invalid_token");
  if (!mayBeForScope || lacking.length === 0) return;
  needsExtra(
    "discovery.scope",
    `a scope that both resources have: ${foreign.use.url} answered ${foreign.use.status} to a token for ` +
      `${foreign.identifier} that also lacks the scope ${lacking.join(" ")}, which says nothing of the audience`,
  );
}

function reasonOf(reply: Reply): string {
  const { error, error_description } = reply.json ?? {};
  const challenge = challengeParameters(reply);
  return show([reply.status, error, error_description, challenge.error, challenge.error_description]);
}

/**
 * A resource that reads only JWTs refuses every opaque token, and the reverse, whatever the audience. So a token of
 * the other format is evidence only if it is refused in other words than a made-up token is. One from another issuer
 * is no evidence at all.
 */
export async function wasUnderstood(context: Context, url: string, { own, foreign }: TokenPair): Promise<boolean> {
  if (isTaken(foreign, own)) return true;
  if (!isSameServer(own.server, foreign.server)) return false;
  if (Boolean(own.claims) === Boolean(foreign.claims)) return true;
  return (await withBadTokens(context, url)).every(({ reply }) => reasonOf(reply) !== reasonOf(foreign.use));
}

/**
 * Users' tokens for other resources that this one took. A refusal of one proves nothing, since its user may not be
 * the control's.
 */
export async function userTokensTakenAt(context: Context, url: string): Promise<TokenPair[]> {
  const grants = await allUserGrants(context);
  const { signIn: own } = await userGrants(context, url);
  if (own instanceof Outcome) return [];
  const tokens = grants.flatMap(({ atOtherResources }) => atOtherResources?.get(url) ?? []);
  return tokens.filter((foreign) => isTaken(foreign, own)).map((foreign) => ({ own, foreign }));
}

/**
 * A token that was asked for no resource, if this one accepted it. Where audiences cannot be seen, it may have been
 * bound to a default, so none is asked for.
 */
export const untargetedTokenTakenAt = sharedBy(async (context, url): Promise<TokenPair | undefined> => {
  const accepted = await requireSomeAccepted(context, url);
  const own = accepted.find(({ step }) => step === "client_credentials grant") ?? accepted[0];
  if (!own || !audienceOf(own)?.length) return undefined;
  if (own.step !== "client_credentials grant" && hasSignInHook(context)) return undefined;
  const answer = await (await tokenSource(context, url))(url, undefined);
  if (!answer.accessToken) return undefined;
  const foreign = await observeAudience(context, url, "no resource", answer);
  return isTaken(foreign, own) ? { own, foreign } : undefined;
});

/** An ID token, if this resource accepted it. Where the client's scope gives none, one more code flow asks for it. */
export const idTokenTakenAt = sharedBy(
  async (context, url): Promise<{ own: Observed; token: Presented } | undefined> => {
    const { signIn: own } = await userGrants(context, url);
    if (own instanceof Outcome) return undefined;
    let answer: TokenResponse = own;
    const isOffered = asList(own.server.metadata?.scopes_supported).includes("openid");
    if (!own.idToken && isOffered && !whyNoMoreCodeFlows(context)) {
      const scope = [...new Set(["openid", ...scopesOf(own.requestedScope)])].join(" ");
      answer = await (await (await userFlow(context)).requestCode(url, own.identifier, scope))(own.identifier);
    }
    const token = await inPlaceOf(context, url, answer, answer.idToken);
    return token && isTaken(token, own) ? { own, token } : undefined;
  },
);
