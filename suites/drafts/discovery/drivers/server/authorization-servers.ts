import { isStringArray } from "../../../../../protocol/json.ts";
import { isIssuerAt, issuerAt } from "../../../../../protocol/resource-location.ts";
import { isHttpUrl, metadataLocations } from "../../../../../protocol/well-known.ts";
import {
  attempt,
  blockedBy,
  broken,
  type Check,
  type Context,
  judgeEach,
  mapAll,
  Outcome,
  orNothing,
  type Proof,
  proves,
  type Reply,
  sharedBy,
  skip,
  successes,
  valueOrThrow,
} from "../../../../kit/index.ts";
import type { Issuer } from "../../../../kit/oauth.ts";
import { traitsOf } from "../../settings.ts";
import { isIssuerAlone, refusals, requireReached, resourcesOf } from "../server.ts";
import { serverMetadataLinks } from "./links.ts";
import {
  fetchDocument,
  firstServed,
  isServed,
  isTrusted,
  objectOf,
  proofOfDocument,
  servedDocuments,
  statedIdentifier,
  usableMetadata,
} from "./metadata.ts";

/** An authorization server as a resource names it: by its issuer in RFC 9728, and by its metadata's URL in 01. */
export interface NamedServer {
  name: string;
  locations: string[];
  /** The answer in which a resource names it. */
  namedIn?: Reply;
  /** Why it is not called. */
  untrusted?: Outcome;
}

function isConfiguredOrigin({ target }: Context, url: unknown): boolean {
  return isHttpUrl(url) && target.urls.configured.some((one) => new URL(one).origin === new URL(url).origin);
}

async function linkedServers(context: Context, url: string): Promise<NamedServer[]> {
  const [{ reply: namedIn }] = await refusals(context, url);
  return (await serverMetadataLinks(context, url)).map((name) => ({
    name,
    locations: [name],
    namedIn,
  }));
}

/** A client may read any of the resource's documents, so the servers in all of them count. */
async function listedServers(context: Context, url: string): Promise<NamedServer[]> {
  const { members } = await usableMetadata(context, url);
  const servers = new Map<string, NamedServer>();
  for (const namedIn of await servedDocuments(context, url)) {
    const { resource, authorization_servers: issuers } = objectOf(namedIn);
    if (issuers === undefined || resource !== members.resource) continue;
    if (!isStringArray(issuers) || issuers.length === 0 || !issuers.every(isHttpUrl)) {
      blockedBy("discovery/resource-metadata/members", `The authorization_servers of ${url} cannot be read.`);
    }
    for (const name of issuers) servers.set(name, { name, locations: metadataLocations(name), namedIn });
  }
  return servers.size > 0
    ? [...servers.values()]
    : skip(`The metadata of ${url} lists no authorization servers, which is optional.`);
}

/** Where a resource names itself wrongly, only well-known URLs on the origins of the target file are followed. */
export async function namedServers(context: Context, url: string): Promise<NamedServer[]> {
  const stated = await attempt(() => statedIdentifier(context, url));
  if (!(await isTrusted(context, url))) valueOrThrow(stated);
  const servers = await (traitsOf(context).links ? linkedServers : listedServers)(context, url);
  if (!(stated instanceof Outcome)) return servers;
  const isSafe = (location: string): boolean => isConfiguredOrigin(context, issuerAt(location));
  return servers.map((server) => (server.locations.every(isSafe) ? server : { ...server, untrusted: stated }));
}

export function proofOfNaming({ name, namedIn }: NamedServer): Proof[] {
  return namedIn ? [proves(namedIn, `the resource, which names ${name}`, "link", "authorization_servers")] : [];
}

export async function serverDocument(context: Context, server: NamedServer): Promise<Reply> {
  const { name, locations, untrusted } = server;
  if (untrusted) throw untrusted;
  const [proof, explainedBy] = [proofOfNaming(server), ["discovery/server-metadata/reachable"]];
  const expected = "200 with the server's metadata";
  if (!isHttpUrl(name))
    broken(`The link to ${name} is not an http or https URL.`, { explainedBy, expected, actual: name, proof });
  const reply = await firstServed(context, locations);
  if (isServed(reply)) return reply;
  requireReached(reply);
  const actual = `${reply.status} with ${reply.mediaType || "no media type"}`;
  const cause =
    locations[0] !== name && name.includes("/.well-known/") ? "List the issuer, not its metadata's URL." : undefined;
  broken(`There is no authorization server metadata at ${locations.join(" or ")}.`, {
    explainedBy,
    expected,
    actual,
    cause,
    proof: [...proof, ...proofOfDocument(reply)],
  });
}

/** Every document that a client may find for the server: the first, then any other that names the same issuer. */
export async function serverDocuments(context: Context, server: NamedServer): Promise<Reply[]> {
  const first = await serverDocument(context, server);
  const issuer = first.json?.issuer;
  if (!isHttpUrl(issuer) || !isIssuerAt(issuer, server.locations[0] ?? "")) return [first];
  const others = await mapAll(context, metadataLocations(issuer), (url) => attempt(() => fetchDocument(context, url)));
  return [...new Set([first, ...successes(others).filter(({ ok, json }) => ok && json?.issuer === issuer)])];
}

/** The target's issuer, named as a resource would name it. */
function ownServer(context: Context): NamedServer {
  const [name, location] = [String(context.issuer.metadata?.issuer), String(context.issuer.location)];
  return traitsOf(context).links
    ? { name: location, locations: [location] }
    : { name, locations: metadataLocations(name) };
}

/** The `run` of a check that holds for each authorization server that any resource names. */
export function eachServer(judge: (context: Context, server: NamedServer) => Promise<string>): Check["run"] {
  return async (context) => {
    if (isIssuerAlone(context)) return judge(context, ownServer(context));
    const found = await mapAll(context, resourcesOf(context), (url) => attempt(() => namedServers(context, url)));
    return judgeEach(context, found.flat(), (server) => judge(context, valueOrThrow(server)));
  };
}

async function validated(context: Context, server: NamedServer): Promise<Issuer[]> {
  const { json: metadata, url: location } = await serverDocument(context, server);
  const valid = traitsOf(context).links ? isIssuerAt(metadata?.issuer, server.name) : metadata?.issuer === server.name;
  return valid && isHttpUrl(metadata?.token_endpoint) ? [{ metadata, location, log: context.http.log }] : [];
}

/**
 * Where to ask for a resource's tokens: at the target's issuer, unless the resource names only others. Whichever it
 * is, credentials go only to an origin that the target file vouches for.
 */
const tokenServerOf = sharedBy(async (context, url): Promise<Issuer> => {
  const { settings } = context.target;
  if (settings.endpoints?.token) return context.issuer;
  const named = (await orNothing(namedServers(context, url))) ?? [];
  const isOwn = ({ locations }: NamedServer): boolean =>
    locations.some((location) => isIssuerAt(settings.issuer, location));
  if (named.some(isOwn)) return context.issuer;
  const found = successes(await Promise.all(named.map((server) => attempt(() => validated(context, server))))).flat();
  const trusted = found.find(({ metadata }) => isConfiguredOrigin(context, metadata?.token_endpoint));
  // With no issuer to fall back on, the request is tried, so that the refusal to send it names the origin.
  return trusted ?? (settings.issuer ? undefined : found[0]) ?? context.issuer;
});

/** The context in which the OAuth endpoints are those of the resource's authorization server. */
export async function atServerOf(context: Context, url: string): Promise<Context> {
  return { ...context, issuer: await tokenServerOf(context, url) };
}

export function isSameServer(one: Issuer, other: Issuer): boolean {
  return one.metadata?.issuer === other.metadata?.issuer;
}
