import { resourceSteps } from "../../reference/discovery/resource-indicators.ts";
import { grantSteps } from "../../reference/server/grants.ts";
import { endpointSteps } from "../../reference/server/token-endpoints.ts";
import { tokenSteps } from "../../reference/server/tokens.ts";
import { type Fault, replace } from "../fault.ts";

export const audienceFaults: Fault[] = [
  {
    id: "discovery/refresh-drops-audience",
    description: "A refreshed token has no audience, whatever the request names.",
    caughtBy: ["discovery/audience/jwt"],
    changes: [
      replace(resourceSteps, (sound) => ({
        audience: (server, grant, form) => (form.has("refresh_token") ? [] : sound.audience(server, grant, form)),
      })),
    ],
  },
  {
    id: "discovery/resource-ignored",
    description: "The resource parameter is ignored, and every token has the default audience.",
    caughtBy: ["discovery/audience/jwt"],
    changes: [replace(resourceSteps, { requested: () => [] })],
  },
  {
    id: "discovery/audience-is-client",
    description: "A token's aud is the client's id.",
    caughtBy: ["discovery/audience/jwt"],
    changes: [
      replace(grantSteps, (sound) => ({
        issue: (server, grant, scopes, _, nonce) => sound.issue(server, grant, scopes, [grant.client.id], nonce),
      })),
    ],
  },
  {
    id: "discovery/audience-is-every-resource",
    description: "A token's aud lists every resource that the server knows.",
    caughtBy: ["discovery/audience/jwt"],
    changes: [
      replace(tokenSteps, (sound) => ({
        accessTokenClaims: (server, grant, scopes) =>
          sound.accessTokenClaims(server, grant, scopes, [...server.resources.keys()]),
      })),
    ],
  },
  {
    id: "discovery/introspection-without-audience",
    description: "Introspection leaves aud out.",
    caughtBy: ["discovery/audience/introspection"],
    changes: [
      replace(endpointSteps, (sound) => ({
        introspect: (server, client, token) => ({ ...sound.introspect(server, client, token), aud: undefined }),
      })),
    ],
  },
];
