import { verificationSteps } from "../../reference/discovery/access-token.ts";
import { resourceSteps } from "../../reference/discovery/resource-indicators.ts";
import { type Change, type Fault, replace } from "../fault.ts";

const lookingUpByPrefix: Change = replace(resourceSteps, (sound) => ({
  lookUp: (server, resource) =>
    sound.lookUp(server, [...server.resources.keys()].find((known) => resource.startsWith(known)) ?? resource),
}));

export const lookAlikeFaults: Fault[] = [
  {
    id: "discovery/unparsable-resource-crashes",
    description: "A resource that a URL parser refuses is answered with 500.",
    caughtBy: ["discovery/audience/look-alike"],
    until: "rfc9728",
    changes: [replace(resourceSteps, { checkSyntax: (resource) => void new URL(resource) })],
  },
  {
    id: "discovery/resource-looked-up-by-prefix",
    description: "The server takes any value that begins with a known resource for that resource.",
    caughtBy: ["discovery/audience/look-alike"],
    until: "rfc9728",
    changes: [lookingUpByPrefix],
  },
  {
    id: "discovery/resource-mapped-by-prefix",
    description: "The server gives a known resource as audience to any value that begins with it.",
    caughtBy: ["discovery/audience/look-alike"],
    since: "rfc9728",
    warns: true,
    changes: [lookingUpByPrefix],
  },
  {
    id: "discovery/audience-taken-as-prefix",
    description: "The resources take any audience that their URI begins with, and the server knows such resources.",
    caughtBy: ["discovery/audience/look-alike"],
    changes: [
      replace(resourceSteps, (sound) => ({
        lookUp: (server, resource) =>
          server.defaultResource.startsWith(resource) && URL.canParse(resource)
            ? resource
            : sound.lookUp(server, resource),
      })),
      replace(verificationSteps, {
        isOwnAudience: ({ identifier }, audience) => audience.some((one) => identifier.startsWith(String(one))),
      }),
    ],
  },
  {
    id: "discovery/audience-compared-by-prefix",
    description: "The resources take any audience that begins with their URI, and the server knows such resources.",
    caughtBy: ["discovery/audience/look-alike"],
    changes: [
      replace(resourceSteps, (sound) => ({
        lookUp: (server, resource) =>
          resource.startsWith(server.defaultResource) ? resource : sound.lookUp(server, resource),
      })),
      replace(verificationSteps, {
        isOwnAudience: ({ identifier }, audience) => audience.some((one) => String(one).startsWith(identifier)),
      }),
    ],
  },
];
