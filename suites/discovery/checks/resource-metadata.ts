import { namesResource, resourceMetadataUrl } from "../../../protocol/resource-location.ts";
import { isHttpUrl } from "../../../protocol/well-known.ts";
import {
  blocked,
  broken,
  type Check,
  type Context,
  given,
  orNothing,
  type Reply,
  show,
  skip,
} from "../../kit/index.ts";
import { requireReached, withoutToken } from "../challenges.ts";
import { requirements as r } from "../requirements.ts";
import {
  atWellKnown,
  describedUrl,
  fetchDocument,
  isServed,
  namedInChallenges,
  objectOf,
  requireJsonResponse,
  requireSameResource,
  servedDocuments,
  validMetadata,
} from "../resource-metadata.ts";
import { eachResource, judgeEach } from "../resources.ts";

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
    requirements: [r.metadataAtWellKnown],
    run: eachResource(async (context, url) => {
      const reply = await atWellKnown(context, url);
      if (isServed(reply)) {
        const described = await describedUrl(context, url);
        await given(() => requireSameResource(objectOf(reply).resource, described, `The metadata at ${reply.url}`));
        if (described !== url) {
          context.warn(
            `There is metadata only for ${described}. A client that knows no more than ${url} looks at ${resourceMetadataUrl(url)}.`,
          );
        }
        return `It is at ${reply.url}.`;
      }
      requireReached(reply);
      if ((await withoutToken(context, url)).reply.status === 404)
        blocked(`${url} answered 404. Correct discovery.resources.`);
      // A document for some other identifier is one defect, which the check of `resource` reports.
      for (const elsewhere of (await orNothing(servedDocuments(context, url))) ?? []) {
        if (namesResource(elsewhere.json?.resource, url)) continue;
        await given(() => requireSameResource(elsewhere.json?.resource, url, elsewhere.url));
      }
      broken(`There is no metadata at ${resourceMetadataUrl(url)}.`, {
        expected: "200 with a JSON object",
        actual: `${reply.status} with ${reply.mediaType || "no media type"}`,
        cause: await whereElse(context, url, reply),
      });
    }),
  },
  {
    id: "discovery/resource-metadata/in-challenge",
    title: "The challenge's resource_metadata leads to the metadata",
    requirements: [r.metadataUrlInChallenge],
    run: eachResource(async (context, url) => {
      const named = await namedInChallenges(context, url);
      if (named.length === 0) skip(`The challenges of ${url} have no resource_metadata, which is optional.`);
      return judgeEach(named, async (location) => {
        const expected = "the absolute URL of the metadata";
        if (!isHttpUrl(location))
          broken(`The resource_metadata of ${url} is no URL.`, { expected, actual: show(location) });
        const reply = await fetchDocument(context, location);
        if (isServed(reply)) return `It leads to ${location}.`;
        requireReached(reply);
        if (reply === (await atWellKnown(context, url)))
          blocked(`${location} serves nothing. See discovery/resource-metadata/well-known.`);
        broken(`The resource_metadata of ${url} is ${location}, which answered ${reply.status} and no metadata.`, {
          expected,
          actual: location,
        });
      });
    }),
  },
  {
    id: "discovery/resource-metadata/response",
    title: "The metadata is a JSON object, sent with 200 as application/json",
    requirements: [r.metadataResponse],
    run: eachResource(async (context, url) =>
      judgeEach(await servedDocuments(context, url), async (reply) => {
        requireJsonResponse(reply);
        await validMetadata(context, url);
        return `${reply.url} answered 200 with application/json.`;
      }),
    ),
  },
  {
    id: "discovery/resource-metadata/resource",
    title: "The metadata's resource is identical to the URL that it stands for",
    requirements: [r.resourceIdentical, r.identifierWithoutFragment],
    run: eachResource(async (context, url) =>
      judgeEach(await servedDocuments(context, url), async (reply) => {
        const { resource } = await given(() => objectOf(reply));
        return `It is ${requireSameResource(resource, await describedUrl(context, url), `The metadata at ${reply.url}`)}.`;
      }),
    ),
  },
];
