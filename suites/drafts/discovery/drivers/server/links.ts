import { FormatError } from "../../../../../protocol/errors.ts";
import {
  type Link,
  linkTargets,
  parseLinks,
  RESOURCE_URI,
  relationsOf,
  SERVER_METADATA_URI,
} from "../../../../../protocol/link.ts";
import { type Mismatch, resourceUriMismatch } from "../../../../../protocol/resource-uri.ts";
import {
  attempt,
  broken,
  type Context,
  foundNearby,
  type Proof,
  successes,
  valueOrThrow,
} from "../../../../kit/index.ts";
import { challengeParameters, proofOfCall, type ResourceCall, refusals, wrongAnswer } from "../server.ts";

export function linksOf(call: ResourceCall): Link[] {
  const actual = call.reply.header("link");
  const expected = `<URI>; rel="${RESOURCE_URI}", <URI>; rel="${SERVER_METADATA_URI}"`;
  if (!actual) {
    const successor = /resource_metadata/i.test(call.reply.header("www-authenticate") ?? "");
    const { headers, json } = call.reply;
    const cause =
      foundNearby("link", { "the headers": headers, "the body": json }) ??
      (successor ? "It has resource_metadata, as in RFC 9728; use --draft discovery=rfc9728." : undefined);
    wrongAnswer(
      call,
      "no Link header",
      { explainedBy: ["discovery/links/syntax"], expected, actual: "nothing", cause },
      "link",
    );
  }
  try {
    return parseLinks(actual);
  } catch (error) {
    if (!(error instanceof FormatError)) throw error;
    const cause = /<[^>]*">/.test(actual) ? "The example in the draft has a stray quote; leave it out." : undefined;
    wrongAnswer(
      call,
      `a malformed Link header: ${error.message}`,
      { explainedBy: ["discovery/links/syntax"], expected, actual, cause },
      "link",
    );
  }
}

/** The targets of one relation type in each refusal whose links can be read. */
async function targetsOf(context: Context, url: string, relation: string): Promise<[ResourceCall, string[]][]> {
  const calls = await refusals(context, url);
  const read = (call: ResourceCall): [ResourceCall, string[]] => [call, linkTargets(linksOf(call), relation, url)];
  const results = await Promise.all(calls.map((call) => attempt(() => read(call))));
  return successes(results)[0] ? successes(results) : results.map(valueOrThrow);
}

function wrongLinks(call: ResourceCall, relation: string, count: number, expected: string): never {
  const relations = Object.fromEntries(
    linksOf(call)
      .flatMap(relationsOf)
      .map((name) => [name, true]),
  );
  const places = {
    "the relation types": relations,
    "the challenge": challengeParameters(call.reply),
    "the body": call.reply.json,
  };
  const cause = count === 0 ? foundNearby(relation, places) : undefined;
  wrongAnswer(
    call,
    `${count || "no"} ${relation} links`,
    {
      explainedBy: [relation === RESOURCE_URI ? "discovery/links/one-resource-uri" : "discovery/links/server-metadata"],
      expected,
      actual: call.reply.header("link") ?? "",
      cause,
    },
    "link",
  );
}

function requireOneResourceUri(call: ResourceCall, targets: string[]): void {
  if (targets.length !== 1) wrongLinks(call, RESOURCE_URI, targets.length, "exactly one");
}

function requireServerLink(call: ResourceCall, targets: string[]): void {
  if (targets.length === 0) wrongLinks(call, SERVER_METADATA_URI, 0, "at least one");
}

/** Every rule on which links there are, for one answer. */
export function requireLinks(call: ResourceCall): void {
  const links = linksOf(call);
  requireOneResourceUri(call, linkTargets(links, RESOURCE_URI, call.reply.url));
  requireServerLink(call, linkTargets(links, SERVER_METADATA_URI, call.reply.url));
}

export async function proofOfLinks(context: Context, url: string): Promise<Proof[]> {
  return proofOfCall((await refusals(context, url))[0], "link");
}

export async function soleResourceUri(context: Context, url: string): Promise<string> {
  const found = new Map<string, ResourceCall>();
  for (const [call, targets] of await targetsOf(context, url, RESOURCE_URI)) {
    requireOneResourceUri(call, targets);
    found.set(targets.join(), call);
  }
  const actual = [...found.keys()].join(" and ");
  if (found.size > 1)
    broken(`${url} names a different resource URI for different tokens.`, {
      explainedBy: ["discovery/links/one-resource-uri"],
      expected: "one",
      actual,
      proof: [...found.values()].flatMap((call) => proofOfCall(call, "link")),
    });
  return actual;
}

export async function serverMetadataLinks(context: Context, url: string): Promise<string[]> {
  const found = await targetsOf(context, url, SERVER_METADATA_URI);
  for (const [call, targets] of found) requireServerLink(call, targets);
  return [...new Set(found.flatMap(([, targets]) => targets))];
}

/** The resource URI, if it follows the named rules. It is never fetched, whether it does or not. */
export async function resourceUriKeeping(context: Context, url: string, rules: Mismatch["rule"][]): Promise<string> {
  const resourceUri = await soleResourceUri(context, url);
  const mismatch = resourceUriMismatch(resourceUri, url);
  if (mismatch && rules.includes(mismatch.rule)) {
    broken(`The resource URI of ${url} ${mismatch.reason}. Every client has to refuse it.`, {
      explainedBy: [mismatch.rule === "containment" ? "discovery/links/path" : "discovery/links/host"],
      expected: `${url} or a parent of it`,
      actual: resourceUri,
      proof: await proofOfLinks(context, url),
      cause: mismatch.rule === "host" ? "Behind a proxy, a server may know only its internal name." : undefined,
    });
  }
  return resourceUri;
}
