import type { Check } from "../../../kit/index.ts";
import {
  linksOf,
  proofOfLinks,
  resourceUriKeeping,
  serverMetadataLinks,
  soleResourceUri,
} from "../drivers/server/links.ts";
import { eachResource, refusals } from "../drivers/server.ts";

function hasTrailingDot(url: string): boolean {
  return new URL(url).hostname.endsWith(".");
}

export const linkChecks: Check[] = [
  {
    id: "discovery/links/syntax",
    title: "Every challenge comes with a well-formed Link header",
    requirements: ["discovery:link-header"],
    run: eachResource(async (context, url) => {
      const calls = await refusals(context, url);
      for (const call of calls) linksOf(call);
      return `The ${calls.length} challenges of ${url} have well-formed links.`;
    }),
  },
  {
    id: "discovery/links/one-resource-uri",
    title: "There is exactly one resource_uri link",
    requirements: ["discovery:one-resource-uri"],
    run: eachResource(async (context, url) => `${url} links to ${await soleResourceUri(context, url)}.`),
  },
  {
    id: "discovery/links/server-metadata",
    title: "There is a link to an authorization server's metadata",
    requirements: ["discovery:server-metadata-linked"],
    run: eachResource(
      async (context, url) => `${url} links to ${(await serverMetadataLinks(context, url)).join(" and ")}.`,
    ),
  },
  {
    id: "discovery/links/host",
    title: "The resource URI has the host that TLS confirmed",
    requirements: ["discovery:resource-uri-on-own-host"],
    run: eachResource(async (context, url) => {
      const resourceUri = await resourceUriKeeping(context, url, ["syntax", "host"]);
      if (hasTrailingDot(resourceUri) && !hasTrailingDot(url)) {
        context.warn(
          `The host of ${resourceUri} ends in a dot. It is the same host, but many clients will treat it as another.`,
          { proof: await proofOfLinks(context, url) },
        );
      }
      return `${resourceUri} is on ${new URL(url).hostname}.`;
    }),
  },
  {
    id: "discovery/links/path",
    title: "The resource URI is the URL called, or a parent of it",
    requirements: ["discovery:resource-uri-covers-url"],
    run: eachResource(async (context, url) => {
      await resourceUriKeeping(context, url, ["syntax", "host"]);
      return `${await resourceUriKeeping(context, url, ["containment"])} covers ${url}.`;
    }),
  },
];
