import { isStringArray } from "../../../../protocol/json.ts";
import { isMap } from "../../../../protocol/status-list/codec.ts";
import { isUri } from "../../../../protocol/status-list/reference.ts";
import { isHttpUrl } from "../../../../protocol/well-known.ts";
import {
  blockedBy,
  broken,
  type Check,
  type Context,
  foundNearby,
  judgeEach,
  mapAll,
  orNothing,
  proves,
  type Reply,
  show,
  skip,
} from "../../../kit/index.ts";
import { metadataOf, provesMetadata } from "../../../kit/oauth.ts";
import {
  AGGREGATED_LISTS_TRIED,
  advertisedAggregation,
  ask,
  hasToken,
  served,
  whyNoList,
} from "../drivers/provider.ts";

const ABSENT = "The provider offers no aggregation.";

async function linkedFromLists(context: Context): Promise<string[]> {
  return (await context.use(served)).flatMap(({ token }) => {
    const claim = token?.claims.status_list;
    return isMap(claim) && isHttpUrl(claim.aggregation_uri) ? [claim.aggregation_uri] : [];
  });
}

async function aggregations(context: Context): Promise<Reply[]> {
  const advertised = advertisedAggregation(context);
  // Without any list, there is still the aggregation that should have named one.
  const linked = await linkedFromLists(context).catch((error) => (advertised ? [] : Promise.reject(error)));
  const urls = [...new Set([advertised, ...linked].filter(isHttpUrl))];
  const replies = await mapAll(context, urls, (url) => context.http.get(url, { accept: "application/json" }));
  return replies.length > 0 ? replies : skip(ABSENT);
}

function listedUris(reply: Reply): string[] {
  const expected = "a JSON object whose status_lists is an array of URIs";
  const proof = [proves(reply, "the aggregation", "status_lists")];
  if (!reply.ok)
    broken(`The aggregation at ${reply.url} answered ${reply.summary}.`, { expected, actual: reply.summary, proof });
  if (!reply.json) broken(`The aggregation is ${reply.whyNotJson}.`, { expected, actual: reply.whyNotJson, proof });
  const uris = reply.json.status_lists;
  if (isStringArray(uris) && uris.every(isUri)) return uris;
  broken("status_lists is missing, or is not an array of URIs.", {
    expected,
    actual: show(uris),
    cause: foundNearby("status_lists", { "the body": reply.json }),
    proof,
  });
}

async function tryListed(context: Context, uri: string): Promise<void> {
  const asJwt = await ask(context, uri, "jwt");
  const answer = hasToken(asJwt) ? asJwt : await ask(context, uri, "cwt");
  if (hasToken(answer)) return;
  // Section 9 expects that some lists fail, and one may have been retired a moment ago.
  context.warn(`The aggregation names a URI that gives no list. ${whyNoList(asJwt)}`, {
    proof: [proves(asJwt.reply, "a URI from the aggregation, which gave no list")],
  });
}

export const aggregationChecks: Check[] = [
  {
    id: "status-list/aggregation/metadata",
    title: "An authorization server names its aggregation in its metadata",
    requirements: ["status-list:aggregation-metadata"],
    async run(context) {
      const metadata = metadataOf(context) ?? skip("The provider has no authorization server metadata.");
      const url = metadata.status_list_aggregation_endpoint;
      if (isHttpUrl(url)) return `status_list_aggregation_endpoint is ${url}.`;
      if (url === undefined && (await linkedFromLists(context)).length === 0) skip(ABSENT);
      const expected = "a URL in status_list_aggregation_endpoint";
      broken("The metadata does not link to the aggregation.", {
        expected,
        actual: show(url),
        cause: foundNearby("status_list_aggregation_endpoint", { "the metadata": metadata }),
        proof: [provesMetadata(context.issuer, "status_list_aggregation_endpoint")],
      });
    },
  },
  {
    id: "status-list/aggregation/content-type",
    title: "The aggregation is served as application/json",
    requirements: ["status-list:aggregation-media-type"],
    run: async (context) =>
      judgeEach(context, await context.use(aggregations), (reply) => {
        if (!reply.ok)
          blockedBy(
            "status-list/aggregation/status-lists",
            `The aggregation at ${reply.url} answered ${reply.summary}.`,
          );
        if (reply.mediaType === "application/json") return "Content-Type is application/json.";
        const actual = show(reply.header("content-type"));
        broken(`The aggregation at ${reply.url} has another media type.`, {
          expected: "application/json",
          actual,
          proof: [proves(reply, "the aggregation", "content-type")],
        });
      }),
  },
  {
    id: "status-list/aggregation/status-lists",
    title: "The aggregation gives the URIs of lists in status_lists",
    requirements: ["status-list:aggregation-lists"],
    run: async (context) =>
      judgeEach(context, await context.use(aggregations), async (reply) => {
        const uris = listedUris(reply);
        const known = ((await orNothing(context.use(served))) ?? []).map(({ uri }) => uri);
        const others = uris.filter((uri) => isHttpUrl(uri) && !known.includes(uri));
        await mapAll(context, others.slice(-AGGREGATED_LISTS_TRIED), (uri) => tryListed(context, uri));
        return `status_lists has ${uris.length} ${uris.length === 1 ? "URI" : "URIs"}.`;
      }),
  },
];
