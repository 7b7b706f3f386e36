import { FormatError } from "../../protocol/errors.ts";
import { type Link, linkTargets, parseLinks, RESOURCE_URI, SERVER_METADATA_URI } from "../../protocol/link.ts";
import { type Mismatch, resourceUriMismatch } from "../../protocol/resource-uri.ts";
import { attempt, broken, type Context, given, orEnd, successes } from "../kit/index.ts";
import { describe, type Probe, refusals } from "./challenges.ts";

export function linksOf(probe: Probe): Link[] {
  const actual = probe.reply.header("link");
  const expected = `<URI>; rel="${RESOURCE_URI}", <URI>; rel="${SERVER_METADATA_URI}"`;
  if (!actual) {
    const successor = /resource_metadata/i.test(probe.reply.header("www-authenticate") ?? "");
    const cause = successor ? "It has resource_metadata, as in RFC 9728; use --draft discovery=rfc9728." : undefined;
    broken(`${describe(probe)} with no Link header.`, { expected, actual: "nothing", cause });
  }
  try {
    return parseLinks(actual);
  } catch (error) {
    if (!(error instanceof FormatError)) throw error;
    const cause = /<[^>]*">/.test(actual) ? "The example in the draft has a stray quote; leave it out." : undefined;
    broken(`${describe(probe)} with a malformed Link header: ${error.message}.`, { expected, actual, cause });
  }
}

/** The targets of one relation type in each refusal whose links can be read. */
async function targetsOf(context: Context, url: string, relation: string): Promise<[Probe, string[]][]> {
  const probes = await refusals(context, url);
  const read = (probe: Probe): [Probe, string[]] => [probe, linkTargets(linksOf(probe), relation, url)];
  const results = await Promise.all(probes.map((probe) => attempt(() => given(() => read(probe)))));
  return successes(results)[0] ? successes(results) : results.map(orEnd);
}

function requireOneResourceUri(probe: Probe, targets: string[]): void {
  if (targets.length === 1) return;
  const actual = probe.reply.header("link") ?? "";
  broken(`${describe(probe)} with ${targets.length} ${RESOURCE_URI} links.`, { expected: "exactly one", actual });
}

function requireServerLink(probe: Probe, targets: string[]): void {
  if (targets.length > 0) return;
  const actual = probe.reply.header("link") ?? "";
  broken(`${describe(probe)} with no ${SERVER_METADATA_URI} link.`, { expected: "at least one", actual });
}

/** Every rule on which links there are, for one answer. */
export function requireLinks(probe: Probe): void {
  const links = linksOf(probe);
  requireOneResourceUri(probe, linkTargets(links, RESOURCE_URI, probe.reply.url));
  requireServerLink(probe, linkTargets(links, SERVER_METADATA_URI, probe.reply.url));
}

export async function soleResourceUri(context: Context, url: string): Promise<string> {
  const found = new Set<string>();
  for (const [probe, targets] of await targetsOf(context, url, RESOURCE_URI)) {
    requireOneResourceUri(probe, targets);
    found.add(targets.join());
  }
  const actual = [...found].join(" and ");
  if (found.size > 1)
    broken(`${url} names a different resource URI for different tokens.`, { expected: "one", actual });
  return actual;
}

export async function serverMetadataLinks(context: Context, url: string): Promise<string[]> {
  const found = await targetsOf(context, url, SERVER_METADATA_URI);
  for (const [probe, targets] of found) requireServerLink(probe, targets);
  return [...new Set(found.flatMap(([, targets]) => targets))];
}

/** The resource URI, if it keeps the named rules. It is never fetched, whether it does or not. */
export async function resourceUriKeeping(context: Context, url: string, rules: Mismatch["rule"][]): Promise<string> {
  const resourceUri = await given(() => soleResourceUri(context, url));
  const mismatch = resourceUriMismatch(resourceUri, url);
  if (mismatch && rules.includes(mismatch.rule)) {
    broken(`The resource URI of ${url} ${mismatch.reason}. Every client has to refuse it.`, {
      expected: `${url} or a parent of it`,
      actual: resourceUri,
      cause: mismatch.rule === "host" ? "Behind a proxy, a server may know only its internal name." : undefined,
    });
  }
  return resourceUri;
}
