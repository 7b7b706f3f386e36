import {
  namesResource,
  resourceMetadataLocations,
  resourceMetadataUrl,
} from "../../../../protocol/resource-location.ts";
import { isHttpUrl } from "../../../../protocol/well-known.ts";
import {
  blocked,
  blockedBy,
  broken,
  type Check,
  type Context,
  foundNearby,
  judgeEach,
  orNothing,
  type Reply,
  show,
  skip,
} from "../../../kit/index.ts";
import {
  atWellKnown,
  describedUrl,
  fetchDocument,
  isServed,
  isTrusted,
  namedInChallenges,
  objectOf,
  proofOfDocument,
  requireJsonResponse,
  requireSameResource,
  servedDocuments,
  usableMetadata,
} from "../drivers/server/metadata.ts";
import {
  challengeParameters,
  eachResource,
  proofOfCall,
  refusals,
  requireReached,
  withoutToken,
} from "../drivers/server.ts";

const SEGMENT = "/.well-known/oauth-protected-resource";

/** Looks where metadata is often put by mistake. */
async function whereElse(context: Context, url: string, refused: Reply): Promise<string | undefined> {
  const { origin, pathname } = new URL(url);
  const mistakes = {
    [`${origin}${pathname.replace(/\/$/, "")}${SEGMENT}`]: "The segment is appended to the path. It belongs before it.",
    [`${origin}${SEGMENT}`]: "It is served only at the root, which stands for the origin. Add the resource's path.",
  };
  for (const [location, cause] of Object.entries(mistakes)) {
    const reply = await orNothing(fetchDocument(context, location));
    if (reply && isServed(reply)) return cause;
  }
  if ((await withoutToken(context, url)).reply.header("link")?.includes("resource_uri")) {
    return "The challenge has the links of Distributed OAuth; use --draft discovery=01.";
  }
  return refused.status === 401 ? "The metadata is behind the token check. It has to be public." : undefined;
}

export const resourceMetadataChecks: Check[] = [
  {
    id: "discovery/resource-metadata/well-known",
    title: "The metadata is at the well-known URL made from the resource identifier",
    requirements: ["discovery:metadata-at-well-known"],
    run: eachResource(async (context, url) => {
      const reply = await atWellKnown(context, url);
      if (isServed(reply)) {
        const described = await describedUrl(context, url);
        await usableMetadata(context, url);
        if (described !== url) {
          context.warn(
            `There is metadata only for ${described}. A client that knows no more than ${url} looks at ${resourceMetadataUrl(url)}.`,
            { proof: proofOfDocument(reply, "resource") },
          );
        }
        return `The metadata is at ${reply.url}.`;
      }
      requireReached(reply);
      if ((await withoutToken(context, url)).reply.status === 404)
        blocked(`${url} answered 404. Correct discovery.resources.`);
      // A document for some other identifier is one defect, which the check of `resource` reports.
      for (const elsewhere of (await orNothing(servedDocuments(context, url))) ?? []) {
        const stated = elsewhere.json?.resource;
        if (namesResource(stated, url)) continue;
        const isAtOwnLocation = isHttpUrl(stated) && resourceMetadataLocations(stated).includes(elsewhere.url);
        if (isAtOwnLocation && (await isTrusted(context, url)))
          return `The metadata is at ${elsewhere.url}, the location for ${stated}.`;
        requireSameResource(elsewhere, url);
      }
      broken(`There is no metadata at ${resourceMetadataUrl(url)}.`, {
        expected: "200 with a JSON object",
        actual: `${reply.status} with ${reply.mediaType || "no media type"}`,
        cause: await whereElse(context, url, reply),
        proof: proofOfDocument(reply),
      });
    }),
  },
  {
    id: "discovery/resource-metadata/in-challenge",
    title: "The challenge's resource_metadata leads to the metadata",
    requirements: ["discovery:metadata-url-in-challenge"],
    run: eachResource(async (context, url) => {
      const named = await namedInChallenges(context, url);
      const [call] = await refusals(context, url);
      const proof = proofOfCall(call);
      if (named.length === 0) {
        const { headers, json } = call.reply;
        const cause = foundNearby("resource_metadata", {
          "the challenge": challengeParameters(call.reply),
          "the headers": headers,
          "the body": json,
        });
        const message = `The challenges of ${url} have no resource_metadata, which is optional.`;
        if (!cause) skip(message);
        context.warn(`${message} Clients will not see what stands in its place.`, { cause, proof });
        return message;
      }
      return judgeEach(context, named, async (location) => {
        const expected = "the absolute URL of the metadata";
        if (!isHttpUrl(location))
          broken(`The resource_metadata of ${url} is not a URL.`, { expected, actual: show(location), proof });
        const reply = await fetchDocument(context, location);
        if (isServed(reply)) return `The challenge leads to ${location}.`;
        requireReached(reply);
        if (reply === (await atWellKnown(context, url)))
          blockedBy("discovery/resource-metadata/well-known", `${location} serves nothing.`);
        broken(`The resource_metadata of ${url} is ${location}, which answered ${reply.status} and no metadata.`, {
          expected,
          actual: location,
          proof: [...proof, ...proofOfDocument(reply)],
        });
      });
    }),
  },
  {
    id: "discovery/resource-metadata/response",
    title: "The metadata is a JSON object, sent with 200 as application/json",
    requirements: ["discovery:metadata-response"],
    run: eachResource(async (context, url) =>
      judgeEach(context, await servedDocuments(context, url), async (reply) => {
        requireJsonResponse(reply);
        await usableMetadata(context, url);
        return `${reply.url} answered 200 with application/json.`;
      }),
    ),
  },
  {
    id: "discovery/resource-metadata/resource",
    title: "The metadata's resource is identical to the URL that it stands for",
    requirements: ["discovery:resource-identical", "discovery:identifier-without-fragment"],
    run: eachResource(async (context, url) =>
      judgeEach(context, await servedDocuments(context, url), async (reply) => {
        objectOf(reply);
        return `The resource is ${requireSameResource(reply, await describedUrl(context, url))}.`;
      }),
    ),
  },
];
