import { clientAccess } from "../../../actors/client.ts";
import { clientDiscovery } from "../../../actors/client-discovery.ts";
import { clientHttp } from "../../../actors/client-http.ts";
import { clientToken } from "../../../actors/client-token.ts";
import { type Fault, replace } from "../../fault.ts";
import { editingDocument, WELL_KNOWN } from "../edits.ts";

const KNOWN_MEMBERS = [
  "resource",
  "authorization_servers",
  "scopes_supported",
  "bearer_methods_supported",
  "resource_name",
  "signed_metadata",
];

export const clientFlowFaults: Fault[] = [
  {
    id: "discovery/client-assumes-same-origin",
    description: "The client asks the resource's own origin for a token.",
    caughtBy: ["discovery/client/fetches-resource"],
    changes: [
      replace(clientToken, {
        order: ({ url }, servers) => servers.map((one) => ({ ...one, tokenEndpoint: new URL("/token", url).href })),
      }),
    ],
  },
  {
    id: "discovery/client-posts-for-metadata",
    description: "The client asks for the resource's metadata with POST.",
    caughtBy: ["discovery/client/metadata-by-get"],
    changes: [
      replace(clientHttp, ({ transmit }) => ({
        transmit: (session, url, init) =>
          transmit(session, url, url.includes(WELL_KNOWN) ? { ...init, method: "POST" } : init),
      })),
    ],
  },
  {
    id: "discovery/client-appends-resource-well-known",
    description: "The client puts the well-known segment after the resource's path.",
    caughtBy: ["discovery/client/resource-well-known-inserted"],
    changes: [replace(clientDiscovery, { locateResourceMetadata: (url) => [url + WELL_KNOWN] })],
  },
  {
    id: "discovery/client-keeps-slash-after-host",
    description: "The client keeps the slash that follows the host.",
    caughtBy: ["discovery/client/resource-well-known-with-query"],
    changes: [
      replace(clientDiscovery, {
        locateResourceMetadata: (url) => [url.replace(new URL(url).origin, `$&${WELL_KNOWN}`)],
      }),
    ],
  },
  {
    id: "discovery/client-appends-issuer-well-known",
    description: "The client puts the well-known segment after the issuer's path.",
    caughtBy: ["discovery/client/issuer-well-known-inserted"],
    changes: [
      replace(clientDiscovery, {
        locateServerMetadata: (issuer) => [`${issuer.replace(/\/$/, "")}/.well-known/oauth-authorization-server`],
      }),
    ],
  },
  {
    id: "discovery/client-refuses-unknown-members",
    description: "The client refuses metadata with a member that it does not know.",
    caughtBy: ["discovery/client/unknown-members-ignored"],
    changes: [
      editingDocument((document) =>
        Object.keys(document).some((name) => !KNOWN_MEMBERS.includes(name)) ? {} : document,
      ),
    ],
  },
  {
    id: "discovery/client-discovers-once",
    description: "The client gives up at a second challenge.",
    caughtBy: ["discovery/client/follows-change"],
    changes: [replace(clientAccess, { shouldDiscoverAgain: () => false })],
  },
  {
    id: "discovery/client-picks-first-server",
    description: "The client always uses the first of the token endpoints.",
    caughtBy: ["discovery/client/server-picked-at-random"],
    changes: [replace(clientToken, { order: (_, servers) => servers })],
  },
];
