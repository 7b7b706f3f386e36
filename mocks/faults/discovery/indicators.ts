import { Refusal } from "../../net/handler.ts";
import { resourceSteps } from "../../reference/discovery/resource-indicators.ts";
import { type Change, type Fault, replace } from "../fault.ts";

function refusingUnknown(refusal: () => Error): Change {
  return replace(resourceSteps, {
    lookUp(server, resource) {
      if (!server.resources.has(resource)) throw refusal();
      return resource;
    },
  });
}

/** Mends the value before it is judged. */
function repairing(repair: (resource: string, issuer: string) => string): Change {
  return replace(resourceSteps, (sound) => ({
    requested: (server, parameters) =>
      sound.requested(
        server,
        new URLSearchParams(parameters.getAll("resource").map((one) => ["resource", repair(one, server.issuer)])),
      ),
  }));
}

/** Issues a token for whatever is asked. RFC 8707 leaves that to the server's policy. */
export const anyResource: Change = replace(resourceSteps, { lookUp: (_, resource) => resource });

export const indicatorFaults: Fault[] = [
  {
    id: "discovery/unknown-resource-gets-default",
    description: "An unknown resource gets a token for the default one.",
    caughtBy: ["discovery/indicator/unknown"],
    changes: [
      replace(resourceSteps, {
        lookUp: (server, resource) => (server.resources.has(resource) ? resource : server.defaultResource),
      }),
    ],
  },
  {
    id: "discovery/unknown-resource-accepted",
    description: "Any resource at all gets a token, with that resource as its audience.",
    caughtBy: ["discovery/indicator/unknown"],
    warns: true,
    changes: [anyResource],
  },
  {
    id: "discovery/relative-resource-resolved",
    description: "A relative resource is resolved against the issuer.",
    caughtBy: ["discovery/indicator/relative"],
    since: "rfc9728",
    changes: [repairing((resource, issuer) => (resource.startsWith("/") ? issuer + resource : resource))],
  },
  {
    id: "discovery/resource-fragment-dropped",
    description: "A resource's fragment is cut off, and the rest accepted.",
    caughtBy: ["discovery/indicator/fragment"],
    since: "rfc9728",
    changes: [repairing((resource) => resource.replace(/#.*/, ""))],
  },
  {
    id: "discovery/wrong-resource-crashes",
    description: "An unknown resource is answered with 500.",
    caughtBy: ["discovery/indicator/error-response"],
    changes: [refusingUnknown(() => new Error("no such resource"))],
  },
  {
    id: "discovery/home-made-target-error",
    description: "An unknown resource is refused with an error code of the server's own.",
    caughtBy: ["discovery/indicator/invalid-target"],
    since: "rfc9728",
    changes: [refusingUnknown(() => new Refusal(400, "invalid_resource", "no such resource"))],
  },
];
