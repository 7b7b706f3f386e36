import { privateJwk } from "../../../protocol/keys.ts";
import { json } from "../../net/handler.ts";
import { mockKey } from "../../net/mock-keys.ts";
import { authorizationSteps } from "../../reference/server/authorization.ts";
import { type Change, configure, type Fault, replace, wrap } from "../fault.ts";

/** The metadata's jwks_uri answers so. The resources have the keys from elsewhere. */
function keysAt(answer: () => Promise<Response>): Change[] {
  return [
    configure((_, { server }) => {
      server.metadata.jwks_uri = `${server.issuer}/certs`;
    }),
    wrap((next) => (request, connection) => (request.url.endsWith("/certs") ? answer() : next(request, connection))),
  ];
}

export const issuerFaults: Fault[] = [
  {
    id: "discovery/keys-not-served",
    description: "The metadata's jwks_uri is an old address, which answers 404.",
    caughtBy: ["discovery/issuer/keys"],
    changes: keysAt(async () => json({ error: "not_found" }, 404)),
  },
  {
    id: "discovery/private-key-published",
    description: "The JWK Set has a whole key, and not its public half.",
    caughtBy: ["discovery/issuer/keys"],
    changes: keysAt(async () => json({ keys: [privateJwk(await mockKey("published"))] })),
  },
  {
    id: "discovery/unknown-client-crashes",
    description: "The token endpoint answers 500 where it knows no client by that id.",
    caughtBy: ["discovery/issuer/token-error"],
    changes: [
      wrap((next, { server }) => async (request, connection) => {
        const id = request.url.endsWith("/token") && new URLSearchParams(await request.clone().text()).get("client_id");
        const response = await next(request, connection);
        return id && !server.clients.has(id) && !response.ok ? json({ error: "server_error" }, 500) : response;
      }),
    ],
  },
  {
    id: "discovery/state-cut-short",
    description: "state is stored in 16 characters, and comes back so.",
    caughtBy: ["discovery/grant/authorization-response"],
    changes: [
      replace(authorizationSteps, (sound) => ({ stateOf: (request) => sound.stateOf(request)?.slice(0, 16) ?? null })),
    ],
  },
  {
    id: "discovery/iss-gains-slash",
    description: "iss in an authorization response has a closing slash that the issuer lacks.",
    caughtBy: ["discovery/grant/authorization-response"],
    changes: [replace(authorizationSteps, { issuerIn: ({ issuer }) => `${issuer}/` })],
  },
];
