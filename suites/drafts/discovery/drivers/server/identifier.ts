import { isText } from "../../../../../protocol/json.ts";
import { resourceUriMismatch } from "../../../../../protocol/resource-uri.ts";
import { attempt, type Context, Outcome, orNothing, sharedBy, successes, valueOrThrow } from "../../../../kit/index.ts";
import { canSignIn } from "../../../../kit/oauth.ts";
import { settingsOf, traitsOf } from "../../settings.ts";
import { resourcesOf } from "../server.ts";
import { atServerOf } from "./authorization-servers.ts";
import { soleResourceUri } from "./links.ts";
import { isTrusted, mainDocument, statedIdentifier } from "./metadata.ts";
import { askAsClient, type TokenResponse, UserFlow, whyNoClientGrant } from "./token-requests.ts";
import { audienceOf, observeAudience } from "./tokens.ts";

/**
 * What the server may know a resource as, where that names itself wrongly. The name that it gives counts only if it is
 * a parent of the URL, or differs by a slash: a token for any other name could be replayed at the true owner.
 */
async function likelyIdentifiers(context: Context, url: string): Promise<string[]> {
  const stated = traitsOf(context).links
    ? await orNothing(soleResourceUri(context, url))
    : (await orNothing(mainDocument(context, url)))?.json?.resource;
  const isNear = isText(stated) && (stated === `${url}/` || !resourceUriMismatch(stated, url));
  return [...new Set([...(isNear ? [stated] : []), url])];
}

/** The first of them for which the server gives a token that the resource accepts. */
async function workingIdentifier(context: Context, url: string): Promise<string | undefined> {
  const candidates = await likelyIdentifiers(context, url);
  const firstBy = async (ask: (identifier: string) => Promise<TokenResponse>): Promise<string | undefined> => {
    for (const identifier of candidates) {
      const answer = await ask(identifier);
      const token = answer.accessToken ? await observeAudience(context, url, identifier, answer) : undefined;
      // 01 wants the very URI in aud, so a wrong guess would be blamed on the server.
      if (token?.accepted && (!traitsOf(context).exactAudience || (audienceOf(token)?.includes(identifier) ?? true)))
        return identifier;
    }
    return undefined;
  };
  const there = await atServerOf(context, url);
  const found = whyNoClientGrant(there)
    ? undefined
    : await firstBy((identifier) => askAsClient(context, url, identifier));
  if (found || !canSignIn(there)) return found;
  const flow = new UserFlow(context, (await context.lease(1))[0]);
  return firstBy((identifier) => flow.signIn(url, identifier));
}

/** The value of `resource` with which tokens are asked for. */
export const identifierOf = sharedBy(async (context, url): Promise<string> => {
  const stated = await attempt(() => statedIdentifier(context, url));
  if (!(stated instanceof Outcome) || !(await isTrusted(context, url))) return valueOrThrow(stated);
  return (await orNothing(workingIdentifier(context, url))) ?? valueOrThrow<string>(stated);
});

/** The identifiers of the target's other resources. Two URLs may belong to one resource. */
export async function otherIdentifiers(context: Context, own: string): Promise<string[]> {
  const found = await Promise.all(resourcesOf(context).map((url) => attempt(() => identifierOf(context, url))));
  const all = [...successes(found), ...(settingsOf(context).otherResources ?? [])];
  return [...new Set(all)].filter((identifier) => identifier !== own);
}
