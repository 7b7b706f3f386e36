import { InputError, ifWellFormed } from "../../protocol/errors.ts";
import { parameterOf } from "../../protocol/http-grammar.ts";
import { asList, isText } from "../../protocol/json.ts";
import { decodeIfJwt } from "../../protocol/jwt.ts";
import { linkTargets, parseLinks, RESOURCE_URI, SERVER_METADATA_URI } from "../../protocol/link.ts";
import { MCP_PING } from "../../protocol/mcp.ts";
import { scopesOf } from "../../protocol/oauth.ts";
import {
  isIssuerAt,
  namesResource,
  resourceMetadataLocations,
  resourceMetadataUrl,
} from "../../protocol/resource-location.ts";
import { resourceUriMismatch } from "../../protocol/resource-uri.ts";
import { lenientClaim } from "../../protocol/status-list/lenient.ts";
import { MEDIA_TYPES } from "../../protocol/status-list/revisions.ts";
import { TOKEN_EXCHANGE } from "../../protocol/txn-token.ts";
import { isHttpUrl } from "../../protocol/well-known.ts";
import { parseChallenges, resourceMetadataOf } from "../../protocol/www-authenticate.ts";
import { quoted } from "../../reports/shell.ts";
import type { Http } from "../harness/http/client.ts";
import { MAX_ANSWER_BYTES } from "../harness/http/limits.ts";
import type { Reply } from "../harness/http/reply.ts";
import { EVENT_STREAM } from "../harness/http/reply.ts";
import { discoverIssuer, type Issuer } from "../harness/oauth/issuer-metadata.ts";
import { orNothing } from "../harness/shared-work.ts";

/** A resource may name many. The first few are tried. */
const MOST_ISSUERS = 3;

/** What a protected resource says of itself, in either revision. The discovery suite judges it; this only follows it. */
export interface Resource {
  url: string;
  /** The value for the `resource` parameter, where it gives one that fits its URL. */
  identifier?: string;
  issuers: string[];
  scopes: string[];
}

/** What is at a URL: an issuer, a resource with or without its issuer, a status list, or none of them. */
export interface Place {
  issuer?: Issuer & { url: string };
  resource?: Resource;
  isStatusList?: boolean;
  /** It answers a POST with an OAuth error. Alone, such an endpoint is most likely a Transaction Token Service. */
  isTokenEndpoint?: boolean;
  /** For none of the three: what was found. */
  found?: string;
}

const JSON_ONLY = { accept: "application/json" };

function isChallenge(reply: Reply): boolean {
  const named = `${reply.header("www-authenticate")} ${reply.header("link")}`;
  const isOAuth = new RegExp(`(^|,)\\s*(Bearer|DPoP)\\b|resource_metadata|${RESOURCE_URI}|${SERVER_METADATA_URI}`, "i");
  return !reply.ok && isOAuth.test(named);
}

/** An MCP server may answer GET with 405, another error or an event stream before it looks for a token. */
async function knock(http: Http, url: string, mayPost = true): Promise<Reply> {
  const reply = await http.send({ url, headers: JSON_ONLY });
  const mayWantPost = [400, 404, 405, 406].includes(reply.status) || reply.mediaType === EVENT_STREAM;
  if (!mayPost || isChallenge(reply) || !mayWantPost) return reply;
  const posted = await orNothing(http.send({ url, ...MCP_PING }));
  return posted && (isChallenge(posted) || posted.status === 401) ? posted : reply;
}

/** RFC 9728. Section 3.3: metadata that describes another resource is not used. */
async function byMetadata(
  http: Http,
  url: string,
  pointer?: string,
  atRoot: string[] = [],
): Promise<Resource | undefined> {
  for (const location of isHttpUrl(pointer) ? [pointer] : [...resourceMetadataLocations(url), ...atRoot]) {
    const reply = await orNothing(http.get(location, JSON_ONLY));
    const { resource, authorization_servers, scopes_supported } = (reply?.ok && reply.json) || {};
    if (!isText(resource)) continue;
    const fits = namesResource(resource, url) || (isHttpUrl(resource) && !resourceUriMismatch(resource, url));
    if (!fits) return { url, issuers: [], scopes: [] };
    const issuers = asList(authorization_servers).filter(isHttpUrl);
    return { url, identifier: resource, issuers, scopes: asList(scopes_supported).filter(isText) };
  }
  return undefined;
}

/** Distributed OAuth section 2. */
async function byLinks(http: Http, url: string, reply: Reply): Promise<Resource | undefined> {
  const links = ifWellFormed(() => parseLinks(reply.header("link") ?? "")) ?? [];
  const [identifier] = linkTargets(links, RESOURCE_URI, url);
  if (identifier === undefined || resourceUriMismatch(identifier, url)) return undefined;
  const issuers: string[] = [];
  for (const location of linkTargets(links, SERVER_METADATA_URI, url).slice(0, MOST_ISSUERS)) {
    const issuer = (await orNothing(http.get(location, JSON_ONLY)))?.json?.issuer;
    if (isIssuerAt(issuer, location)) issuers.push(issuer);
  }
  return { url, identifier, issuers, scopes: [] };
}

async function resourceBehind(http: Http, url: string, reply: Reply): Promise<Resource | undefined> {
  const challenges = ifWellFormed(() => parseChallenges(reply.header("www-authenticate") ?? "")) ?? [];
  const pointer = resourceMetadataOf(challenges);
  const linked = pointer === undefined ? await byLinks(http, url, reply) : undefined;
  // An MCP server may have its metadata at the root alone.
  const atRoot = isChallenge(reply) || reply.status === 401 ? [resourceMetadataUrl(new URL(url).origin)] : [];
  const described = linked ?? (await byMetadata(http, url, pointer, atRoot));
  if (!described) return isChallenge(reply) ? { url, issuers: [new URL(url).origin], scopes: [] } : undefined;
  const challenged = challenges.flatMap((challenge) => scopesOf(parameterOf(challenge, "scope")));
  return challenged[0] ? { ...described, scopes: challenged } : described;
}

export async function resourceAt(http: Http, url: string): Promise<Resource | undefined> {
  const reply = await orNothing(knock(http, url));
  return reply && resourceBehind(http, url, reply);
}

async function issuerOf(http: Http, { url, issuers }: Resource): Promise<Place["issuer"]> {
  // A resource over TLS cannot vouch for plain http.
  const usable = issuers.filter((one) => !/[?#]/.test(one) && (/^https:/i.test(one) || /^http:/i.test(url)));
  for (const named of usable.slice(0, MOST_ISSUERS)) {
    const issuer = await discoverIssuer(http, named).catch((error: unknown) =>
      error instanceof InputError ? undefined : Promise.reject(error),
    );
    if (issuer?.metadata) return { ...issuer, url: String(issuer.metadata.issuer) };
  }
  return undefined;
}

/** By its media type or by its content, since a half-built provider may have either wrong. */
async function isStatusList(http: Http, url: string): Promise<boolean> {
  const reply = await orNothing(http.get(url, { accept: Object.values(MEDIA_TYPES).join(", ") }));
  if (!reply?.ok) return false;
  const jwt = decodeIfJwt(reply.body.toString("latin1", 0, MAX_ANSWER_BYTES).trim());
  return reply.mediaType.includes("statuslist") || (jwt !== undefined && lenientClaim(jwt.claims) !== undefined);
}

async function isTokenEndpoint(http: Http, url: string): Promise<boolean> {
  const reply = await orNothing(http.send({ url, form: { grant_type: TOKEN_EXCHANGE } }));
  return /^(invalid_(request|client|grant)|unsupported_grant_type|unauthorized_client)$/.test(
    String(reply?.json?.error),
  );
}

function describe(reply: Reply): string {
  if (reply.location) return `a redirect to ${reply.location.replace(/[?#].*/s, "")}`;
  const scheme = /^[\w-]+/.exec(reply.header("www-authenticate") ?? "")?.[0];
  if (scheme) return `${reply.status} and a ${scheme} challenge`;
  return `${reply.status}${reply.mediaType && ` (${reply.mediaType})`} and no OAuth challenge`;
}

/** Throws an `InputError` where nothing answers. */
export async function locate(http: Http, url: string, mayPost: boolean): Promise<Place> {
  const bare = url.replace(/[?#].*/s, "");
  const own = await discoverIssuer(http, bare);
  if (own.metadata && bare === url) {
    // One URL may be both, as a small MCP server's is.
    const resource = await byMetadata(http, url);
    const isBoth = resource?.identifier !== undefined && (await orNothing(knock(http, url, mayPost)))?.status === 401;
    return { issuer: { ...own, url }, resource: isBoth ? resource : undefined };
  }
  const reply = await orNothing(knock(http, url, mayPost));
  const resource = reply && (await resourceBehind(http, url, reply));
  if (resource) return { resource, issuer: await issuerOf(http, resource) };
  if (reply && (await isStatusList(http, url))) return { isStatusList: true };
  if (own.metadata || own.problem || !reply) return { issuer: { ...own, url } };
  if (mayPost && (await isTokenEndpoint(http, url))) {
    return {
      isTokenEndpoint: true,
      found: `${url} is a token endpoint. To test it as a Transaction Token Service, a run needs a target file: write one with \`oauth-conformance init ${quoted(url)}\`.`,
    };
  }
  const found = `it has no metadata, and answers with ${describe(reply)}`;
  return {
    found: `${url} is neither an issuer nor a protected resource: ${found}.${mayPost ? "" : " Without --dry-run, a POST is tried too."}`,
  };
}
