import { DISCOVERY_TRAITS } from "../../protocol/discovery.ts";
import { FormatError } from "../../protocol/errors.ts";
import { parameterOf } from "../../protocol/http-grammar.ts";
import { isStringArray, type JsonObject } from "../../protocol/json.ts";
import { type Link, linkTargets, parseLinks, RESOURCE_URI, SERVER_METADATA_URI } from "../../protocol/link.ts";
import {
  isIssuerAt,
  namesResource,
  resourceMetadataLocations,
  resourceMetadataUrl,
} from "../../protocol/resource-location.ts";
import { calledUri, containmentMismatch, hostMismatch, parseResourceUri } from "../../protocol/resource-uri.ts";
import { isHttpUrl, metadataLocations } from "../../protocol/well-known.ts";
import {
  bearerChallenge,
  type Challenge,
  parseChallenges,
  resourceMetadataOf,
} from "../../protocol/www-authenticate.ts";
import { firstDocument } from "./client-http.ts";
import {
  type AuthorizationServer,
  ClientRefusal,
  type ClientSession,
  type Discovered,
  refuse,
} from "./client-session.ts";
import { clientSignedMetadata } from "./client-signed-metadata.ts";

function reading<T>(what: string, parse: () => T): T {
  try {
    return parse();
  } catch (error) {
    if (error instanceof FormatError) refuse(`${what} ${error.message}`);
    throw error;
  }
}

export const clientDiscovery = {
  readChallenges(field: string): Challenge[] {
    return reading("WWW-Authenticate is malformed:", () => parseChallenges(field));
  },

  readLinks(field: string): Link[] {
    return reading("Link is malformed:", () => parseLinks(field));
  },

  /** Distributed OAuth section 2. */
  soleResourceUri(targets: string[]): string {
    const [resourceUri, ...more] = targets;
    if (resourceUri === undefined || more.length > 0) refuse(`there are ${targets.length} resource_uri links, not one`);
    return resourceUri;
  },

  /** Sections 2 and 6.2. */
  confirmHost(resourceUri: string, url: string): void {
    const resource = reading("the resource URI", () => parseResourceUri(resourceUri));
    const mismatch = hostMismatch(resource, calledUri(url));
    if (mismatch) refuse(`the resource URI ${mismatch}`);
  },

  /** Section 2. */
  confirmContainment(resourceUri: string, url: string): void {
    if (!isHttpUrl(resourceUri)) refuse("the resource URI is not an http or https URL");
    const mismatch = containmentMismatch(calledUri(resourceUri), calledUri(url));
    if (mismatch) refuse(`the resource URI ${mismatch}`);
  },

  /** RFC 9728 section 3.1. */
  locateResourceMetadata(url: string): string[] {
    return resourceMetadataLocations(url);
  },

  /** RFC 9728 section 5.1. MCP adds the root. */
  placesOfMetadata({ url, mcp, steps }: ClientSession, named: string | undefined): string[] {
    if (named) return [named];
    return [
      ...steps(clientDiscovery).locateResourceMetadata(url),
      ...(mcp ? [resourceMetadataUrl(new URL(url).origin)] : []),
    ];
  },

  /** RFC 9728 section 3.3. Returns the identifier as the resource spells it. */
  confirmResource(metadata: JsonObject, url: string): string {
    if (!namesResource(metadata.resource, url))
      refuse(`the metadata describes ${metadata.resource ?? "nothing"}, not ${url}`);
    return metadata.resource;
  },

  /** RFC 8414 section 3.1. */
  locateServerMetadata(issuer: string): string[] {
    return metadataLocations(issuer);
  },

  /** RFC 8414 section 3.3, where the resource named the issuer. */
  confirmIssuer(metadata: JsonObject, issuer: string): void {
    if (metadata.issuer !== issuer) refuse(`the metadata of ${issuer} names the issuer ${metadata.issuer}`);
  },

  /** The same, where the resource linked to the document. */
  confirmIssuerAt(metadata: JsonObject, location: string): void {
    if (!isIssuerAt(metadata.issuer, location)) refuse(`${location} cannot speak for the issuer ${metadata.issuer}`);
  },
};

function serverOf(metadata: JsonObject): AuthorizationServer {
  if (!isHttpUrl(metadata.token_endpoint)) refuse(`${metadata.issuer} has no token_endpoint`);
  return { issuer: String(metadata.issuer), tokenEndpoint: metadata.token_endpoint, metadata };
}

/** A server that is down or misdescribed is left out, as long as another remains. */
async function usable(attempts: Promise<AuthorizationServer>[]): Promise<AuthorizationServer[]> {
  const servers: AuthorizationServer[] = [];
  const reasons: string[] = [];
  for (const attempt of await Promise.allSettled(attempts)) {
    if (attempt.status === "fulfilled") servers.push(attempt.value);
    else if (attempt.reason instanceof ClientRefusal) reasons.push(attempt.reason.message);
    else throw attempt.reason;
  }
  return servers.length > 0 ? servers : refuse(reasons.join("; ") || "the resource names no authorization server");
}

async function followLinks(session: ClientSession, links: Link[]): Promise<Discovered> {
  const s = session.steps(clientDiscovery);
  const resource = s.soleResourceUri(linkTargets(links, RESOURCE_URI, session.url));
  s.confirmHost(resource, session.url);
  s.confirmContainment(resource, session.url);
  const servers = linkTargets(links, SERVER_METADATA_URI, session.url).map(async (location) => {
    const metadata = await firstDocument(session, [location]);
    s.confirmIssuerAt(metadata, location);
    return serverOf(metadata);
  });
  return { resource, servers: await usable(servers) };
}

async function followMetadata(session: ClientSession, named: string | undefined): Promise<Discovered> {
  const s = session.steps(clientDiscovery);
  const fetched = await firstDocument(session, s.placesOfMetadata(session, named));
  const document = await session.steps(clientSignedMetadata).apply(session, fetched);
  const resource = s.confirmResource(document, session.url);
  const issuers = isStringArray(document.authorization_servers) ? document.authorization_servers : [];
  const servers = issuers.filter(isHttpUrl).map(async (issuer) => {
    const metadata = await firstDocument(session, s.locateServerMetadata(issuer));
    s.confirmIssuer(metadata, issuer);
    return serverOf(metadata);
  });
  const scopesSupported = isStringArray(document.scopes_supported) ? document.scopes_supported : undefined;
  return { resource, scopesSupported, servers: await usable(servers) };
}

/** Learns from a resource's refusal where to ask for a token, and for which resource. Sends no credential. */
export async function discover(session: ClientSession, { headers }: Response): Promise<Discovered> {
  const s = session.steps(clientDiscovery);
  const challenges = s.readChallenges(headers.get("www-authenticate") ?? "");
  const named = resourceMetadataOf(challenges);
  const mustLink = session.draft && DISCOVERY_TRAITS[session.draft].links;
  const mayLink = mustLink ?? named === undefined;
  const links = mayLink ? s.readLinks(headers.get("link") ?? "") : [];
  const linked = mustLink || linkTargets(links, RESOURCE_URI, session.url).length > 0;
  const found = await (linked ? followLinks(session, links) : followMetadata(session, named));
  const bearer = bearerChallenge(challenges);
  return { ...found, scope: bearer && parameterOf(bearer, "scope") };
}
