import type { JsonObject } from "../../../protocol/json.ts";
import { signJwt } from "../../../protocol/jwt.ts";
import { publicJwk } from "../../../protocol/keys.ts";
import { resourceMetadataUrl } from "../../../protocol/resource-location.ts";
import { json } from "../../net/handler.ts";
import type { ResourceServer } from "./model.ts";

export function keysUrl({ identifier }: ResourceServer): string {
  return `${identifier.replace(/\/$/, "")}/jwks.json`;
}

/** RFC 9728. */
export const resourceMetadataSteps = {
  /** Section 3.1. */
  locations(resource: ResourceServer): string[] {
    return [resourceMetadataUrl(resource.identifier)];
  },

  /** Sections 2 and 2.1. */
  members(resource: ResourceServer): JsonObject {
    return {
      resource: resource.identifier,
      authorization_servers: resource.issuers,
      jwks_uri: keysUrl(resource),
      scopes_supported: resource.scopes,
      bearer_methods_supported: ["header"],
      resource_name: resource.name,
      "resource_name#en-GB": resource.name,
    };
  },

  /** Section 2.2. The resource attests to its own metadata. */
  sign(resource: ResourceServer, members: JsonObject): Promise<string | undefined> {
    return signJwt({ ...members, iss: resource.identifier }, resource.key);
  },

  /** Sections 3.2 and 7.10. */
  async respond(resource: ResourceServer): Promise<Response> {
    const steps = resource.steps(resourceMetadataSteps);
    const members = steps.members(resource);
    return json({ ...members, signed_metadata: await steps.sign(resource, members) }, 200, {
      "cache-control": "max-age=300",
    });
  },

  keys(resource: ResourceServer): JsonObject[] {
    return [publicJwk(resource.key)];
  },
};
