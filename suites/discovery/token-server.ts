import { isIssuerAt } from "../../protocol/resource-location.ts";
import { isHttpUrl } from "../../protocol/well-known.ts";
import type { Issuer } from "../harness/oauth/issuer-metadata.ts";
import { attempt, type Context, orNothing, sharedBy, successes } from "../kit/index.ts";
import { isDraft01 } from "./resources.ts";
import { type NamedServer, namedServers, serverDocument } from "./servers.ts";

async function validated(context: Context, server: NamedServer): Promise<Issuer[]> {
  const { json: metadata, url: location } = await serverDocument(context, server);
  const valid = isDraft01(context) ? isIssuerAt(metadata?.issuer, server.name) : metadata?.issuer === server.name;
  return valid && isHttpUrl(metadata?.token_endpoint) ? [{ metadata, location, log: context.http.log }] : [];
}

/**
 * Where to ask for a resource's tokens: at the target's issuer, unless the resource names only others. Whichever it
 * is, credentials go only to an origin that the target file vouches for.
 */
const tokenServerOf = sharedBy(async (context, url): Promise<Issuer> => {
  const { settings, urls } = context.target;
  if (settings.endpoints?.token) return context.issuer;
  const named = (await orNothing(namedServers(context, url))) ?? [];
  const isOwn = ({ locations }: NamedServer): boolean =>
    locations.some((location) => isIssuerAt(settings.issuer, location));
  if (named.some(isOwn)) return context.issuer;
  const found = successes(await Promise.all(named.map((server) => attempt(() => validated(context, server))))).flat();
  const origins = urls.configured.map((one) => new URL(one).origin);
  const trusted = found.find(({ metadata }) => origins.includes(new URL(String(metadata?.token_endpoint)).origin));
  // With no issuer to fall back on, the request is tried, so that the refusal to send it names the origin.
  return trusted ?? (settings.issuer ? undefined : found[0]) ?? context.issuer;
});

/** The context in which the OAuth endpoints are those of the resource's authorization server. */
export async function atServerOf(context: Context, url: string): Promise<Context> {
  return { ...context, issuer: await tokenServerOf(context, url) };
}
