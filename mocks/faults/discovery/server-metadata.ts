import { asList, parseJsonObject } from "../../../protocol/json.ts";
import { link, SERVER_METADATA_URI } from "../../../protocol/link.ts";
import { resourceMetadataUrl } from "../../../protocol/resource-location.ts";
import { json } from "../../net/handler.ts";
import { challengeSteps } from "../../reference/discovery/challenge.ts";
import { type Fault, replace, wrap } from "../fault.ts";
import { challengeParameters, resourceMembers, secondServerMembers, WELL_KNOWN } from "./edits.ts";

export const serverMetadataFaults: Fault[] = [
  {
    id: "discovery/names-absent-server",
    description: "The resources name one more authorization server, which serves no metadata.",
    caughtBy: ["discovery/server-metadata/reachable"],
    changes: [
      resourceMembers(({ issuers }) => ({ authorization_servers: [...issuers, `${issuers[0]}/retired`] })),
      replace(challengeSteps, (sound) => ({
        links: (resource) => [
          ...sound.links(resource),
          link(`${resource.issuers[0]}/.well-known/oauth-authorization-server/retired`, SERVER_METADATA_URI),
        ],
      })),
    ],
  },
  {
    id: "discovery/no-token-endpoint",
    description: "An authorization server's metadata has no token_endpoint.",
    caughtBy: ["discovery/server-metadata/members"],
    changes: [secondServerMembers(() => ({ token_endpoint: undefined }))],
  },
  {
    id: "discovery/server-member-empty",
    description: "An authorization server's metadata has an empty scopes_supported.",
    caughtBy: ["discovery/server-metadata/members"],
    changes: [secondServerMembers(() => ({ scopes_supported: [] }))],
  },
  {
    id: "discovery/protected-resources-relative",
    description: "An authorization server lists its protected resources by their paths.",
    caughtBy: ["discovery/server-metadata/members"],
    since: "rfc9728",
    changes: [secondServerMembers(() => ({ protected_resources: ["/orders", "/billing"] }))],
  },
  {
    id: "discovery/issuer-without-path",
    description: "An authorization server with a path gives only its origin as issuer.",
    caughtBy: ["discovery/server-metadata/issuer"],
    changes: [secondServerMembers((issuer) => ({ issuer: new URL(issuer).origin }))],
  },
  {
    id: "discovery/listed-issuer-gains-slash",
    description: "The resources list each issuer with a closing slash that its own metadata does not have.",
    caughtBy: ["discovery/server-metadata/issuer"],
    since: "rfc9728",
    changes: [resourceMembers(({ issuers }) => ({ authorization_servers: issuers.map((issuer) => `${issuer}/`) }))],
  },
  {
    id: "discovery/issuer-differs-between-documents",
    description: "A server's OpenID metadata has the issuer with a closing slash, and its OAuth metadata without.",
    caughtBy: ["discovery/server-metadata/issuer"],
    changes: [secondServerMembers((issuer, location) => (location.includes("openid") ? { issuer: `${issuer}/` } : {}))],
  },
  {
    id: "discovery/second-document-names-absent-server",
    description:
      "The document that the challenge points to names a server that serves no metadata. The one at the well-known URL is right.",
    caughtBy: ["discovery/server-metadata/reachable"],
    since: "rfc9728",
    changes: [
      challengeParameters(({ identifier }) => ({ resource_metadata: `${resourceMetadataUrl(identifier)}?copy` })),
      wrap((next) => async (request, connection) => {
        const response = await next(request, connection);
        if (!request.url.includes(WELL_KNOWN) || !request.url.endsWith("?copy")) return response;
        const members = parseJsonObject(await response.text());
        return json({ ...members, authorization_servers: [`${asList(members.authorization_servers)[0]}/retired`] });
      }),
    ],
  },
];
