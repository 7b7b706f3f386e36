import type { Parameter } from "../../../protocol/http-grammar.ts";
import { formatLinks, type Link, link, RESOURCE_URI, SERVER_METADATA_URI } from "../../../protocol/link.ts";
import { resourceMetadataUrl } from "../../../protocol/resource-location.ts";
import { insertWellKnown } from "../../../protocol/well-known.ts";
import { formatChallenges } from "../../../protocol/www-authenticate.ts";
import { json } from "../../net/handler.ts";
import type { InvalidToken, ResourceServer } from "./model.ts";

/** How a resource tells a client where to get a token. It speaks both revisions at once. */
export const challengeSteps = {
  /**
   * Distributed OAuth section 2 names the error even where no token came, which RFC 6750 section 3.1 would not.
   * RFC 9728 section 5.1 adds `resource_metadata`.
   */
  parameters(resource: ResourceServer, refusal: InvalidToken): Parameter[] {
    return [
      ["realm", resource.name],
      ["error", "invalid_token"],
      // RFC 6750 section 3 allows neither quotes nor backslashes here.
      ["error_description", refusal.message.replace(/[^ !#-[\]-~]/g, "'")],
      ["resource_metadata", resourceMetadataUrl(resource.identifier)],
      ["scope", resource.scopes[0] ?? ""],
    ];
  },

  /** RFC 6750 section 3.1. It names all that is needed, so that one more authorization will do. */
  insufficientScope({ identifier, scopes: [scope = ""] }: ResourceServer): Response {
    const parameters = Object.entries({
      error: "insufficient_scope",
      scope,
      resource_metadata: resourceMetadataUrl(identifier),
    });
    return json({ error: "insufficient_scope" }, 403, {
      "www-authenticate": formatChallenges([{ scheme: "Bearer", parameters }]),
    });
  },

  /** From its configuration, never from the request: a `Host` header is whatever the caller says. */
  resourceUri(resource: ResourceServer): string {
    return resource.identifier;
  },

  /** Distributed OAuth section 2. */
  links(resource: ResourceServer): Link[] {
    return [
      link(resource.steps(challengeSteps).resourceUri(resource), RESOURCE_URI),
      ...resource.issuers.map((issuer) =>
        link(insertWellKnown(issuer, "oauth-authorization-server"), SERVER_METADATA_URI),
      ),
    ];
  },

  headers(resource: ResourceServer, refusal: InvalidToken): Record<string, string> {
    const steps = resource.steps(challengeSteps);
    return {
      "www-authenticate": formatChallenges([{ scheme: "Bearer", parameters: steps.parameters(resource, refusal) }]),
      link: formatLinks(steps.links(resource)),
    };
  },

  respond(resource: ResourceServer, refusal: InvalidToken): Response {
    return json({ error: "invalid_token" }, 401, resource.steps(challengeSteps).headers(resource, refusal));
  },
};
