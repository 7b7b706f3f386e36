import { parseBearer } from "../../../protocol/basic-auth.ts";
import { scopesOf } from "../../../protocol/oauth.ts";
import { json } from "../../net/handler.ts";
import type { Router } from "../../net/router.ts";
import { verificationSteps } from "./access-token.ts";
import { challengeSteps } from "./challenge.ts";
import { keysUrl, resourceMetadataSteps } from "./metadata.ts";
import { InvalidToken, type ResourceServer } from "./model.ts";

/**
 * A protected resource: start reading here. The authorization server's side of discovery is in resource-indicators.ts.
 */
export const accessSteps = {
  async handle(resource: ResourceServer, request: Request): Promise<Response> {
    try {
      return await resource.steps(accessSteps).serve(resource, request);
    } catch (error) {
      if (error instanceof InvalidToken) return resource.steps(challengeSteps).respond(resource, error);
      throw error;
    }
  },

  async serve(resource: ResourceServer, request: Request): Promise<Response> {
    const token = await resource.steps(accessSteps).readToken(request);
    if (token === undefined) throw new InvalidToken("missing", "there is no access token in the Authorization header");
    const { sub, scope } = await resource.steps(verificationSteps).verify(resource, token);
    if (!scopesOf(scope).some((one) => resource.scopes.includes(one)))
      return resource.steps(challengeSteps).insufficientScope(resource);
    return json({ resource: resource.identifier, sub, scope });
  },

  /** Distributed OAuth section 5: the header, and neither the query nor the body. */
  async readToken(request: Request): Promise<string | undefined> {
    return parseBearer(request.headers.get("authorization"));
  },
};

/** Serves a protected resource at its identifier and below, for every method. Its metadata is public. */
export function mountResourceServer(router: Router, resource: ResourceServer): void {
  const metadata = resource.steps(resourceMetadataSteps);
  for (const location of metadata.locations(resource)) router.on("GET", location, () => metadata.respond(resource));
  router
    .on("GET", keysUrl(resource), () => json({ keys: metadata.keys(resource) }))
    .on("ALL", `${resource.identifier.replace(/\/$/, "")}/*`, (request) =>
      resource.steps(accessSteps).handle(resource, request),
    );
}
