import { resourceMetadataSteps } from "../../reference/discovery/metadata.ts";
import { type Change, type Fault, replace } from "../fault.ts";
import { challengeHeader, challengeParameters, resourceMembers, WELL_KNOWN } from "./edits.ts";

/** Serves the metadata elsewhere, and has the challenge point there. */
function metadataAt(locate: (identifier: string) => string): Change[] {
  return [
    replace(resourceMetadataSteps, { locations: ({ identifier }) => [locate(identifier)] }),
    challengeParameters(({ identifier }) => ({ resource_metadata: locate(identifier) })),
  ];
}

export const resourceMetadataFaults: Fault[] = [
  {
    id: "discovery/well-known-appended",
    description: "The well-known segment is put after the resource's path.",
    caughtBy: ["discovery/resource-metadata/well-known"],
    since: "rfc9728",
    changes: metadataAt((identifier) => identifier + WELL_KNOWN),
  },
  {
    id: "discovery/well-known-only-at-root",
    description: "A resource with a path serves its metadata only at the origin's well-known URL.",
    caughtBy: ["discovery/resource-metadata/well-known"],
    since: "rfc9728",
    changes: metadataAt((identifier) => new URL(identifier).origin + WELL_KNOWN),
  },
  {
    id: "discovery/challenge-leads-nowhere",
    description: "The challenge's resource_metadata leaves out the resource's path, and nothing is there.",
    caughtBy: ["discovery/resource-metadata/in-challenge"],
    since: "rfc9728",
    changes: [
      challengeParameters(({ identifier }) => ({ resource_metadata: new URL(identifier).origin + WELL_KNOWN })),
    ],
  },
  {
    id: "discovery/resource-metadata-as-text",
    description: "The metadata is sent as text/plain.",
    caughtBy: ["discovery/resource-metadata/response"],
    since: "rfc9728",
    changes: [
      replace(resourceMetadataSteps, (sound) => ({
        respond: async (resource) =>
          new Response(await (await sound.respond(resource)).text(), { headers: { "content-type": "text/plain" } }),
      })),
    ],
  },
  {
    id: "discovery/resource-names-only-origin",
    description: "The metadata's resource is the origin, without the path.",
    caughtBy: ["discovery/resource-metadata/resource"],
    since: "rfc9728",
    changes: [resourceMembers(({ identifier }) => ({ resource: new URL(identifier).origin }))],
  },
  {
    id: "discovery/resource-gains-slash",
    description: "The metadata's resource ends in a slash that the URL does not have.",
    caughtBy: ["discovery/resource-metadata/resource"],
    since: "rfc9728",
    changes: [resourceMembers(({ identifier }) => ({ resource: `${identifier}/` }))],
  },
  {
    id: "discovery/metadata-parameter-misnamed",
    description: "The challenge has resource_metadata_uri in place of resource_metadata.",
    caughtBy: ["discovery/resource-metadata/in-challenge"],
    since: "rfc9728",
    warns: true,
    changes: [
      challengeHeader("www-authenticate", (value) => value.replace("resource_metadata", "resource_metadata_uri")),
    ],
  },
];
