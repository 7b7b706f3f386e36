import { metadataLocations } from "../../../../protocol/well-known.ts";
import { clientDiscovery } from "../../../actors/client-discovery.ts";
import { firstDocument } from "../../../actors/client-http.ts";
import { refuse } from "../../../actors/client-session.ts";
import { clientSignedMetadata } from "../../../actors/client-signed-metadata.ts";
import { type Change, type Fault, replace } from "../../fault.ts";
import { editingDocument } from "../edits.ts";

function resourceMatches(matches: (resource: string, url: string) => boolean): Change {
  return replace(clientDiscovery, {
    confirmResource: ({ resource }, url) =>
      matches(String(resource), url) ? String(resource) : refuse("another resource"),
  });
}

function containedIf(contained: (resourceUri: string, url: string) => boolean): Change {
  return replace(clientDiscovery, {
    confirmContainment: (resourceUri, url) => void (contained(resourceUri, url) || refuse("another resource")),
  });
}

export const clientIdentityFaults: Fault[] = [
  {
    id: "discovery/client-trusts-resource-uri",
    description: "The client takes any resource URI.",
    caughtBy: ["discovery/client/impersonator-refused"],
    until: "rfc9728",
    changes: [replace(clientDiscovery, { confirmHost: () => {}, confirmContainment: () => {} })],
  },
  {
    id: "discovery/client-compares-only-paths",
    description: "The client compares only the path of the metadata's resource.",
    caughtBy: ["discovery/client/host-compared", "discovery/client/port-compared"],
    since: "rfc9728",
    changes: [resourceMatches((resource, url) => new URL(resource).pathname === new URL(url).pathname)],
  },
  {
    id: "discovery/client-trusts-well-known",
    description: "The client compares resource only where a challenge named the metadata.",
    caughtBy: ["discovery/client/resource-compared-at-well-known"],
    changes: [
      replace(clientDiscovery, ({ confirmResource, locateResourceMetadata }) => {
        const located = new Set<string>();
        return {
          locateResourceMetadata(url) {
            located.add(url);
            return locateResourceMetadata(url);
          },
          confirmResource: (metadata, url) => (located.delete(url) ? url : confirmResource(metadata, url)),
        };
      }),
    ],
  },
  {
    id: "discovery/client-compares-resource-late",
    description: "The client fetches the server's metadata before it compares resource.",
    caughtBy: ["discovery/client/compared-before-use"],

    changes: [
      replace(clientSignedMetadata, ({ apply }) => ({
        async apply(session, document) {
          await firstDocument(session, metadataLocations(String([document.authorization_servers].flat()[0]))).catch(
            () => undefined,
          );
          return apply(session, document);
        },
      })),
    ],
  },
  {
    id: "discovery/client-ignores-host",
    description: "The client never compares the resource URI's host.",
    caughtBy: ["discovery/client/host-compared"],
    until: "rfc9728",
    changes: [replace(clientDiscovery, { confirmHost: () => {} })],
  },
  {
    id: "discovery/client-host-as-substring",
    description: "The client looks for its host anywhere in the resource URI.",
    caughtBy: ["discovery/client/host-compared"],
    until: "rfc9728",
    changes: [
      replace(clientDiscovery, {
        confirmHost: (uri, url) => void (uri.includes(new URL(url).hostname) || refuse("another host")),
      }),
    ],
  },
  {
    id: "discovery/client-ignores-containment",
    description: "The client compares only the resource URI's host.",
    caughtBy: ["discovery/client/path-compared", "discovery/client/port-compared"],
    until: "rfc9728",
    changes: [containedIf(() => true)],
  },
  {
    id: "discovery/client-path-as-prefix",
    description: "The client takes any string prefix of the URL for its resource URI.",
    caughtBy: ["discovery/client/path-compared"],
    until: "rfc9728",
    changes: [containedIf((uri, url) => url.startsWith(uri))],
  },
  {
    id: "discovery/client-needs-whole-url",
    description: "The client refuses a resource URI that is a parent of the URL.",
    caughtBy: ["discovery/client/parent-accepted"],
    until: "rfc9728",
    changes: [containedIf((uri, url) => uri === url)],
  },
  {
    id: "discovery/client-ignores-resource",
    description: "The client never compares the metadata's resource.",
    caughtBy: ["discovery/client/impersonator-refused"],
    since: "rfc9728",
    changes: [resourceMatches(() => true)],
  },
  {
    id: "discovery/client-accepts-parent-resource",
    description: "The client takes metadata for a parent of the URL.",
    caughtBy: ["discovery/client/resource-identical"],
    changes: [resourceMatches((resource, url) => `${url}/`.startsWith(`${resource}/`))],
  },
  {
    id: "discovery/client-normalises-unicode",
    description: "The client normalises Unicode before it compares.",
    caughtBy: ["discovery/client/resource-not-normalised"],
    changes: [resourceMatches((resource, url) => resource.normalize() === url)],
  },
  {
    id: "discovery/client-keeps-json-escapes",
    description: "The client picks resource out of the JSON text with a pattern.",
    caughtBy: ["discovery/client/json-escapes-undone"],
    changes: [editingDocument((document, text) => ({ ...document, resource: /"resource":"([^"]*)"/.exec(text)?.[1] }))],
  },
];
