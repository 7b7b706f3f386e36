import type { JsonObject } from "../../../../../protocol/json.ts";
import {
  namesResource,
  resourceMetadataLocations,
  resourceMetadataUrl,
} from "../../../../../protocol/resource-location.ts";
import { resourceUriMismatch } from "../../../../../protocol/resource-uri.ts";
import { isHttpUrl } from "../../../../../protocol/well-known.ts";
import { resourceMetadataOf } from "../../../../../protocol/www-authenticate.ts";
import {
  attempt,
  blockedBy,
  broken,
  type Context,
  foundNearby,
  isWaived,
  orNothing,
  type Proof,
  proves,
  type Reply,
  sharedBy,
  show,
  successes,
} from "../../../../kit/index.ts";
import { traitsOf } from "../../settings.ts";
import { challengesOf, refusals } from "../server.ts";
import { resourceUriKeeping } from "./links.ts";

export const fetchDocument = sharedBy((context, url) => context.http.get(url, { accept: "application/json" }));

/** Something was served that is meant as a document, and not a web app's answer to any path. */
export function isServed(reply: Reply): boolean {
  return reply.ok && (reply.json !== undefined || reply.mediaType.includes("json"));
}

/** The first answer that serves a document, or else the first answer. */
export async function firstServed(context: Context, [location = "", ...others]: string[]): Promise<Reply> {
  const reply = await fetchDocument(context, location);
  if (isServed(reply) || others.length === 0) return reply;
  const next = await firstServed(context, others);
  return isServed(next) ? next : reply;
}

/** A profile may let the one document at the root stand for a resource with a path. */
function rootFor(context: Context, url: string): string[] {
  return isWaived(context, "discovery:metadata-at-well-known") ? [resourceMetadataUrl(new URL(url).origin)] : [];
}

async function pointsToMetadata(context: Context, url: string): Promise<boolean> {
  const calls = (await orNothing(refusals(context, url))) ?? [];
  return calls.some(({ reply }) => /resource_metadata/i.test(reply.header("www-authenticate") ?? ""));
}

function parentsOf(url: string): string[] {
  const { origin, pathname } = new URL(url);
  const segments = pathname.split("/").slice(1);
  return segments.map((_, at) => [origin, ...segments.slice(0, at)].join("/")).reverse();
}

/**
 * The identifier that the metadata has to name. Section 3.3 makes it the URL called only where a challenge points to
 * the metadata. Otherwise that URL may lie inside a resource, whose document is at a well-known URL of its own.
 */
export const describedUrl = sharedBy(async (context, url): Promise<string> => {
  const calls = (await orNothing(refusals(context, url))) ?? [];
  const [root] = rootFor(context, url);
  if (root && (await orNothing(namedInChallenges(context, url)))?.includes(root)) {
    const named = (await fetchDocument(context, root)).json?.resource;
    if (namesResource(named, new URL(url).origin)) return named;
  }
  if (
    (await pointsToMetadata(context, url)) ||
    !calls[0] ||
    isServed(await firstServed(context, resourceMetadataLocations(url)))
  )
    return url;
  for (const parent of parentsOf(url)) {
    const { ok, json } = await firstServed(context, resourceMetadataLocations(`${parent}/`));
    const named = [parent, `${parent}/`].find((spelling) => ok && json?.resource === spelling);
    if (named) return named;
  }
  return url;
});

export async function atWellKnown(context: Context, url: string): Promise<Reply> {
  // Where the challenge names a document, the one at the root may be another resource's.
  const root = rootFor(context, url)[0] && !(await pointsToMetadata(context, url)) ? rootFor(context, url) : [];
  return firstServed(context, [...resourceMetadataLocations(await describedUrl(context, url)), ...root]);
}

/** Every `resource_metadata` that the resource's challenges name. */
export async function namedInChallenges(context: Context, url: string): Promise<string[]> {
  const calls = await refusals(context, url);
  const challenges = calls.map(challengesOf);
  return [...new Set(challenges.flatMap((list) => resourceMetadataOf(list) ?? []))];
}

/** The documents that a client may come to: by the challenge, and by the well-known URL. */
export async function servedDocuments(context: Context, url: string): Promise<[Reply, ...Reply[]]> {
  const named = (await orNothing(namedInChallenges(context, url))) ?? [];
  const byChallenge = named.filter(isHttpUrl).map((location) => attempt(() => fetchDocument(context, location)));
  const replies = [...successes(await Promise.all(byChallenge)), await atWellKnown(context, url)];
  const [first, ...more] = new Set(replies.filter(isServed));
  return first
    ? [first, ...more]
    : blockedBy(["discovery/resource-metadata/well-known", "discovery/mcp/metadata-found"], `${url} has no metadata.`);
}

export function proofOfDocument(reply: Reply, ...marks: string[]): Proof[] {
  return [proves(reply, `the request for the document, answered ${reply.status}`, ...marks)];
}

/** For the cause of a missing member. A longer name that a standard defines is no misspelling of it. */
export function memberNearby(name: string, document: JsonObject): string | undefined {
  const isStandard = (member: string): boolean =>
    /^(resource_(name|doc|policy|tos|signing)|token_endpoint_auth|pushed_|device_)/.test(member);
  return foundNearby(name, {
    "the metadata": Object.fromEntries(Object.entries(document).filter(([member]) => !isStandard(member))),
  });
}

export function objectOf(reply: Reply): JsonObject {
  const actual = reply.json ? "" : reply.whyNotJson;
  return (
    reply.json ??
    broken(`The metadata at ${reply.url} is ${actual}.`, {
      explainedBy: ["discovery/resource-metadata/response", "discovery/server-metadata/reachable"],
      expected: "a JSON object",
      actual,
      proof: proofOfDocument(reply),
    })
  );
}

export function requireJsonResponse(reply: Reply): void {
  objectOf(reply);
  if (reply.status === 200 && reply.mediaType === "application/json") return;
  const actual = `${reply.status} with ${reply.mediaType || "no media type"}`;
  broken(`${reply.url} answered ${actual}.`, {
    expected: "200 with application/json",
    actual,
    proof: proofOfDocument(reply, "content-type"),
  });
}

function whyNot(resource: unknown, url: string): string | undefined {
  if (!isHttpUrl(resource)) return undefined;
  if (resource.replace(/\/$/, "") === url.replace(/\/$/, "")) return "They differ by a trailing slash.";
  if (resourceUriMismatch(resource, url)) return undefined;
  if (new URL(resource).pathname === "/") return "It names only the origin. Each resource needs a document of its own.";
  return `If the resource is ${resource}, give that in discovery.resources.`;
}

/** `resource` is that of the document in `reply`, unless it is given. */
export function requireSameResource(
  reply: Reply,
  url: string,
  resource = objectOf(reply).resource,
  where = `The metadata at ${reply.url}`,
): string {
  if (namesResource(resource, url)) return resource;
  broken(`${where} describes ${show(resource)}, not ${url}. No client may use it.`, {
    explainedBy: ["discovery/resource-metadata/resource"],
    expected: show(url),
    actual: show(resource),
    cause: resource === undefined ? memberNearby("resource", objectOf(reply)) : whyNot(resource, url),
    proof: proofOfDocument(reply, "resource"),
  });
}

/**
 * Whether to go on where a resource names itself wrongly. A client has to stop there. The suite need not, where the
 * target file vouches for the issuer, and for a resource that does ask for tokens.
 */
export async function isTrusted(context: Context, url: string): Promise<boolean> {
  const { issuer, endpoints } = context.target.settings;
  return Boolean((issuer ?? endpoints?.token) && (await orNothing(refusals(context, url))));
}

/** Of the documents that are served, the one that describes the resource, or else the first. */
export async function mainDocument(context: Context, url: string): Promise<Reply> {
  const replies = await servedDocuments(context, url);
  replies.forEach(objectOf);
  const described = await describedUrl(context, url);
  return replies.find(({ json }) => namesResource(json?.resource, described)) ?? replies[0];
}

/** What a client would send as `resource`. It ends the check where a client would have refused the resource. */
export async function statedIdentifier(context: Context, url: string): Promise<string> {
  if (traitsOf(context).links) return resourceUriKeeping(context, url, ["syntax", "host", "containment"]);
  return requireSameResource(await mainDocument(context, url), await describedUrl(context, url));
}

/** Section 3.3: nothing in a document may be used unless it describes this resource, or the target file vouches. */
export async function usableMetadata(context: Context, url: string): Promise<{ reply: Reply; members: JsonObject }> {
  if (!(await isTrusted(context, url))) await statedIdentifier(context, url);
  const reply = await mainDocument(context, url);
  return { reply, members: objectOf(reply) };
}
