import { Refusal } from "../../net/handler.ts";
import type { AuthorizationServer, Grant } from "../server/model.ts";

/** RFC 8707: how the authorization server turns `resource` into the audience of a token. */
export const resourceSteps = {
  /** Section 2: an absolute URI with no fragment. */
  checkSyntax(resource: string): void {
    if (!URL.canParse(resource) || resource.includes("#")) {
      throw new Refusal(400, "invalid_target", "resource must be an absolute URI without a fragment");
    }
  },

  /** RFC 3986 section 6.2.2.1: letter case means nothing in the scheme and the host. */
  normalise: (resource: string): string => resource.replace(/^[^/]*\/\/[^/?]*/, (start) => start.toLowerCase()),

  /** The registered identifier that the value stands for. */
  lookUp(server: AuthorizationServer, resource: string): string {
    if (!server.resources.has(resource)) throw new Refusal(400, "invalid_target", "the resource is unknown");
    // A copy, since a grant that kept the value itself would keep the whole request in memory.
    return structuredClone(resource);
  },

  /** The resources that an authorization request or a token request names. */
  requested(server: AuthorizationServer, parameters: URLSearchParams): string[] {
    const steps = server.steps(resourceSteps);
    return [...new Set(parameters.getAll("resource"))].map((resource) => {
      steps.checkSyntax(resource);
      return steps.lookUp(server, steps.normalise(resource));
    });
  },

  /** Section 2.2: a token request may narrow what was granted, and inherits it where it names nothing. */
  audience(server: AuthorizationServer, grant: Grant, form: URLSearchParams): string[] {
    const requested = server.steps(resourceSteps).requested(server, form);
    if (grant.resources.length === 0) return requested.length > 0 ? requested : [server.defaultResource];
    if (requested.some((resource) => !grant.resources.includes(resource))) {
      throw new Refusal(400, "invalid_target", "the resource is not part of the grant");
    }
    return requested.length > 0 ? requested : grant.resources;
  },
};
