import { isStringArray } from "../../protocol/json.ts";
import { isHttpUrl } from "../../protocol/well-known.ts";
import type { HttpRequest } from "../harness/http/client.ts";
import { attempt, blocked, type Context, isOutcome, type Outcome, type Reply, successes } from "../kit/index.ts";
import { revisionOf, settingsOf } from "./settings.ts";

/** An issuer may list hundreds. Two are enough for every check. */
const ADVERTISED_LIMIT = 2;

export function advertisedResources({ issuer }: Context): string[] {
  const listed = issuer.metadata?.protected_resources;
  return isStringArray(listed) ? listed.filter(isHttpUrl).slice(0, ADVERTISED_LIMIT) : [];
}

/** The URLs to call. A fragment is never sent, so it is no part of one. */
export function resourcesOf(context: Context): string[] {
  const urls = settingsOf(context).resources ?? advertisedResources(context);
  if (urls.length === 0) blocked("Set discovery.resources to the URLs of two protected resources.");
  return [...new Set(urls.map((url) => url.replace(/#.*/s, "")))];
}

export function isDraft01({ drafts }: Context): boolean {
  return revisionOf({ drafts }) === "01";
}

/**
 * Judges every item. Broken outweighs blocked, which outweighs the want of an extra, which outweighs a pass.
 * An item that does not apply counts only where none does.
 */
export async function judgeEach<T>(items: T[], judge: (item: T) => string | Promise<string>): Promise<string> {
  const results: (string | Outcome)[] = [];
  for (const item of items) {
    const result = await attempt(() => judge(item));
    if (isOutcome(result, "broken")) throw result;
    results.push(result);
  }
  const seen = successes(results);
  const stop =
    results.find((result) => isOutcome(result, "blocked")) ??
    results.find((result) => isOutcome(result, "skip") && result.detail.missing);
  if (stop || seen.length === 0) throw stop ?? results[0] ?? new Error("there was nothing to judge");
  return [...new Set(seen)].join(" ");
}

/** The `run` of a check that holds for each resource. */
export function eachResource(
  judge: (context: Context, url: string) => Promise<string>,
): (context: Context) => Promise<string> {
  return (context) => judgeEach(resourcesOf(context), (url) => judge(context, url));
}

/** The request that the target file describes for a resource, with any token in the header. */
export function resourceRequest({ target }: Context, url: string, token?: string): HttpRequest {
  const { method, headers = {}, body } = settingsOf({ target }).request ?? {};
  const named = Object.fromEntries(Object.entries(headers).map(([name, value]) => [name.toLowerCase(), value]));
  const authorization = token && `Bearer ${token}`;
  return { url, method, json: body, headers: { accept: "application/json", ...named, authorization } };
}

export function callResource(context: Context, url: string, token?: string): Promise<Reply> {
  return context.http.send(resourceRequest(context, url, token));
}
