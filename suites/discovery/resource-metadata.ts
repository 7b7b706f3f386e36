import type { JsonObject } from "../../protocol/json.ts";
import { namesResource, resourceMetadataLocations } from "../../protocol/resource-location.ts";
import { resourceUriMismatch } from "../../protocol/resource-uri.ts";
import { isHttpUrl } from "../../protocol/well-known.ts";
import { resourceMetadataOf } from "../../protocol/www-authenticate.ts";
import {
  attempt,
  blocked,
  broken,
  type Context,
  given,
  orNothing,
  type Reply,
  sharedBy,
  show,
  successes,
} from "../kit/index.ts";
import { challengesOf, refusals } from "./challenges.ts";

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
  const probes = (await orNothing(refusals(context, url))) ?? [];
  const points = probes.some(({ reply }) => /resource_metadata/i.test(reply.header("www-authenticate") ?? ""));
  if (points || !probes[0] || isServed(await firstServed(context, resourceMetadataLocations(url)))) return url;
  for (const parent of parentsOf(url)) {
    const { ok, json } = await firstServed(context, resourceMetadataLocations(`${parent}/`));
    const named = [parent, `${parent}/`].find((spelling) => ok && json?.resource === spelling);
    if (named) return named;
  }
  return url;
});

export async function atWellKnown(context: Context, url: string): Promise<Reply> {
  return firstServed(context, resourceMetadataLocations(await describedUrl(context, url)));
}

/** Every `resource_metadata` that the resource's challenges name. */
export async function namedInChallenges(context: Context, url: string): Promise<string[]> {
  const probes = await refusals(context, url);
  const challenges = await given(() => probes.map(challengesOf));
  return [...new Set(challenges.flatMap((list) => resourceMetadataOf(list) ?? []))];
}

/** The documents that a client may come to: by the challenge, and by the well-known URL. */
export async function servedDocuments(context: Context, url: string): Promise<Reply[]> {
  const named = (await orNothing(namedInChallenges(context, url))) ?? [];
  const byChallenge = named.filter(isHttpUrl).map((location) => attempt(() => fetchDocument(context, location)));
  const replies = [...successes(await Promise.all(byChallenge)), await atWellKnown(context, url)];
  const served = [...new Set(replies.filter(isServed))];
  return served[0] ? served : blocked(`${url} has no metadata. See discovery/resource-metadata/well-known.`);
}

export function objectOf(reply: Reply): JsonObject {
  const actual = reply.json ? "" : reply.whyNotJson;
  return reply.json ?? broken(`The metadata at ${reply.url} is ${actual}.`, { expected: "a JSON object", actual });
}

export function requireJsonResponse(reply: Reply): void {
  objectOf(reply);
  if (reply.status === 200 && reply.mediaType === "application/json") return;
  const actual = `${reply.status} with ${reply.mediaType || "no media type"}`;
  broken(`${reply.url} answered ${actual}.`, { expected: "200 with application/json", actual });
}

function whyNot(resource: unknown, url: string): string | undefined {
  if (!isHttpUrl(resource)) return undefined;
  if (resource.replace(/\/$/, "") === url.replace(/\/$/, "")) return "They differ by a closing slash.";
  if (resourceUriMismatch(resource, url)) return undefined;
  if (new URL(resource).pathname === "/") return "It names only the origin. Each resource needs a document of its own.";
  return `If the resource is ${resource}, give that in discovery.resources.`;
}

export function requireSameResource(resource: unknown, url: string, where: string): string {
  if (namesResource(resource, url)) return resource;
  broken(`${where} describes ${show(resource)}, not ${url}. No client may use it.`, {
    expected: show(url),
    actual: show(resource),
    cause: whyNot(resource, url),
  });
}

export async function documentsOf(context: Context, url: string): Promise<JsonObject[]> {
  const replies = await servedDocuments(context, url);
  return given(() => replies.map(objectOf));
}

/** Section 3.3: nothing in a document may be used unless it describes this resource. */
export async function validMetadata(context: Context, url: string): Promise<JsonObject & { resource: string }> {
  const documents = await documentsOf(context, url);
  const described = await describedUrl(context, url);
  const document = documents.find(({ resource }) => namesResource(resource, described)) ?? documents[0];
  const resource = await given(() => requireSameResource(document?.resource, described, "The metadata"));
  return { ...document, resource };
}
