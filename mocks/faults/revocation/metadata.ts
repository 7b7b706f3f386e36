import type { JsonObject } from "../../../protocol/json.ts";
import { type Change, configure, type Fault } from "../fault.ts";

function advertise(members: (endpoint: string) => JsonObject): Change {
  return configure((target, { server }) => {
    const endpoint = String(server.metadata.global_token_revocation_endpoint);
    Object.assign(target.revocation as JsonObject, { endpoint });
    Object.assign(server.metadata, members(endpoint));
  });
}

export const metadataFaults: Fault[] = [
  {
    id: "revocation/not-advertised",
    description: "The metadata lacks the endpoint.",
    caughtBy: ["revocation/metadata/advertised"],
    changes: [advertise(() => ({ global_token_revocation_endpoint: undefined }))],
  },
  {
    id: "revocation/relative-endpoint",
    description: "The metadata gives the endpoint as a path.",
    caughtBy: ["revocation/metadata/endpoint-url"],
    changes: [advertise((url) => ({ global_token_revocation_endpoint: new URL(url).pathname }))],
  },
  {
    id: "revocation/plain-http-endpoint",
    description: "The metadata gives the endpoint with the scheme http.",
    caughtBy: ["revocation/endpoint/https"],
    changes: [advertise((url) => ({ global_token_revocation_endpoint: url.replace("https:", "http:") }))],
  },
  {
    id: "revocation/auth-methods-as-string",
    description: "The metadata gives the authentication methods as one string.",
    caughtBy: ["revocation/metadata/auth-methods"],
    changes: [advertise(() => ({ global_token_revocation_endpoint_auth_methods_supported: "Bearer" }))],
  },
  {
    id: "revocation/endpoint-misnamed",
    description: "The metadata has the endpoint under a name in camel case.",
    caughtBy: ["revocation/metadata/advertised"],
    changes: [
      advertise((url) => ({ global_token_revocation_endpoint: undefined, globalTokenRevocationEndpoint: url })),
    ],
  },
];
