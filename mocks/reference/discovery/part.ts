import { randomToken } from "../../../protocol/oauth.ts";
import { mockKey } from "../../net/mock-keys.ts";
import type { Deployment, Part, Site } from "../deployment.ts";
import { clientProgram } from "./program.ts";
import { mountResourceServer } from "./resource.ts";

export interface Placement {
  name: string;
  identifier: string;
  site: Site;
  opaqueTokens: boolean;
}

export const layoutSteps = {
  /** One resource takes JWTs and the other opaque tokens, so that both ways to learn the audience are shown. */
  async placements({ main, second, resources }: Deployment): Promise<Placement[]> {
    return [
      { name: "Orders", identifier: resources[0], site: main, opaqueTokens: false },
      { name: "Billing", identifier: resources[1], site: second, opaqueTokens: true },
    ];
  },
};

/** Two protected resources, each of which takes the tokens of both authorization servers. */
export async function discoveryPart(deployment: Deployment): Promise<Part> {
  const { drafts, steps, fetch, directory, resourceChecks: checks } = deployment;
  const servers = [deployment.server, deployment.secondServer];
  const issuers = servers.map(({ issuer }) => issuer);
  const placements = await steps(layoutSteps).placements(deployment);
  for (const { name, identifier, site, opaqueTokens } of placements) {
    const client = { id: `${name.toLowerCase()}-resource`, secret: randomToken() };
    directory.clients.set(client.id, { ...client, grantTypes: [], scopes: [] });
    for (const server of servers) server.resources.set(identifier, { opaqueTokens });
    const key = await mockKey(`${name} resource`);
    mountResourceServer(site.router, {
      name,
      identifier,
      issuers,
      scopes: ["read", "write"],
      key,
      client,
      checks,
      fetch,
      steps,
    });
  }
  for (const server of servers) server.defaultResource = deployment.resources[0];
  return {
    target: { discovery: { draft: drafts.discovery, resources: placements.map(({ identifier }) => identifier) } },
    programs: { "discovery-client": clientProgram(deployment) },
  };
}
