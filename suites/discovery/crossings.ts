import { scopesOf } from "../../protocol/oauth.ts";
import type { Issuer } from "../harness/oauth/issuer-metadata.ts";
import { attempt, type Context, needsExtra, orNothing, type Reply, sharedBy, show, skip } from "../kit/index.ts";
import { bearerParameter, isAdmitted, withBadTokens } from "./challenges.ts";
import { identifierOf, otherIdentifiers } from "./identifier.ts";
import { audienceOf, isTaken, type Observed, observeAudience } from "./observation.ts";
import { callResource, resourcesOf } from "./resources.ts";
import { atServerOf } from "./token-server.ts";
import { requireAdmitted, tokenSource } from "./token-source.ts";

/** A token for one resource, presented at another. */
export interface Crossing {
  /** The control: the same request, with a token that differs only in the resource that it was asked for. */
  own: Observed;
  foreign: Observed;
}

/** It is sent as a parameter, and never called. */
export const UNRELATED = "https://unrelated.example.test/api";

/** A server that issues a token for any resource at all can stand in for a second one. */
async function madeUpCrossing(context: Context, url: string, identifier: string): Promise<Crossing> {
  const ask = await tokenSource(context, url);
  const foreign = await observeAudience(context, url, UNRELATED, await ask(url, UNRELATED));
  if (!audienceOf(foreign)?.includes(UNRELATED)) skip("The token is not seen to be for that resource.");
  const own = await observeAudience(context, url, identifier, await ask(url, identifier));
  requireAdmitted(own);
  return { own, foreign };
}

/** Tokens for each of the other resources, presented at this one. */
export const crossingsAt = sharedBy(async (context, url): Promise<Crossing[]> => {
  const identifier = await identifierOf(context, url);
  const homes = new Map<unknown, string>();
  for (const one of resourcesOf(context)) homes.set(await attempt(() => identifierOf(context, one)), one);
  const others = await otherIdentifiers(context, identifier);
  if (others.length === 0) {
    for (const one of resourcesOf(context)) await identifierOf(context, one);
    return [
      (await orNothing(madeUpCrossing(context, url, identifier))) ??
        needsExtra("discovery.resources", "two different resources, or name a second one in discovery.otherResources"),
    ];
  }
  const ask = await tokenSource(context, url);
  const crossings: Crossing[] = [];
  for (const other of others) {
    // The scope of this resource comes first, so that a refusal cannot be for want of it.
    let answer = await ask(url, other);
    const home = homes.get(other);
    if (!answer.accessToken && home) answer = await ask(home, other);
    const foreign = await observeAudience(context, url, other, answer);
    if (home && isSameServer(foreign.server, (await atServerOf(context, home)).issuer))
      await requireLive(context, home, foreign);
    const own = await observeAudience(context, url, identifier, await ask(url, identifier));
    requireAdmitted(own);
    crossings.push({ own, foreign });
  }
  return crossings;
});

export async function takesForeignTokens(context: Context, url: string): Promise<boolean> {
  const crossings = (await orNothing(crossingsAt(context, url))) ?? [];
  return crossings.some(({ own, foreign }) => isTaken(foreign, own));
}

function isSameServer(one: Issuer, other: Issuer): boolean {
  return one.metadata?.issuer === other.metadata?.issuer;
}

/** A token that is good nowhere would be refused by any resource. 403 is no sign of that: its scope was another's. */
async function requireLive(context: Context, home: string, token: Observed): Promise<void> {
  const use: Reply = await callResource(context, home, token.accessToken);
  requireAdmitted({ ...token, use, admitted: use.status === 403 || (await isAdmitted(context, home, use)) });
}

/** Ends the check where the foreign token may have been refused for its scope, and not for its audience. */
export function requireSameScope({ own, foreign }: Crossing): void {
  const lacking = scopesOf(own.scope).filter((scope) => !scopesOf(foreign.scope).includes(scope));
  const error = bearerParameter(foreign.use, "error");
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
  return show([
    reply.status,
    error,
    error_description,
    ...["error", "error_description"].map((name) => bearerParameter(reply, name)),
  ]);
}

/**
 * A resource that reads only JWTs refuses every opaque token, and the reverse, whatever the audience. So a token of
 * the other format is evidence only if it is refused in other words than rubbish is. One from another issuer
 * is no evidence at all.
 */
export async function wasUnderstood(context: Context, url: string, { own, foreign }: Crossing): Promise<boolean> {
  if (isTaken(foreign, own)) return true;
  if (!isSameServer(own.server, foreign.server)) return false;
  if (Boolean(own.claims) === Boolean(foreign.claims)) return true;
  return (await withBadTokens(context, url)).every(({ reply }) => reasonOf(reply) !== reasonOf(foreign.use));
}
