import type { JsonObject } from "../../../protocol/json.ts";
import { publicJwk } from "../../../protocol/keys.ts";
import { metadataLocations } from "../../../protocol/well-known.ts";
import { ExpiringMap } from "../../net/expiring-map.ts";
import { json } from "../../net/handler.ts";
import type { Router } from "../../net/router.ts";
import { UsedIds } from "../../net/used-ids.ts";
import { authorizationEndpoint, consentEndpoint, idpCallback, loginEndpoint } from "./authorization.ts";
import { CLIENT_AUTH_METHODS } from "./client-auth.ts";
import { serveDeviceGrant } from "./device.ts";
import { standardGrants } from "./grants.ts";
import type { AccessToken, AuthorizationServer } from "./model.ts";
import { mountRegistration } from "./registration.ts";
import {
  introspectionEndpoint,
  pushEndpoint,
  revocationEndpoint,
  tokenEndpoint,
  userinfoEndpoint,
} from "./token-endpoints.ts";

export const metadataSteps = {
  /** RFC 8414 section 2. `location` is the URL that was asked for. */
  document(server: AuthorizationServer, _location: string): JsonObject {
    const { issuer, url } = server;
    return {
      issuer,
      authorization_endpoint: url("authorize"),
      token_endpoint: url("token"),
      introspection_endpoint: url("introspect"),
      revocation_endpoint: url("revoke"),
      userinfo_endpoint: url("userinfo"),
      pushed_authorization_request_endpoint: url("par"),
      registration_endpoint: url("register"),
      jwks_uri: url("jwks"),
      scopes_supported: ["openid", "offline_access", "read", "write"],
      response_types_supported: ["code"],
      grant_types_supported: [...server.grants.keys()],
      code_challenge_methods_supported: ["S256"],
      token_endpoint_auth_methods_supported: CLIENT_AUTH_METHODS,
      token_endpoint_auth_signing_alg_values_supported: ["ES256", "RS256"],
      subject_types_supported: ["public"],
      id_token_signing_alg_values_supported: [server.key.alg],
      authorization_response_iss_parameter_supported: true,
      client_id_metadata_document_supported: server.takesDocuments,
      ...server.metadata,
    };
  },
};

type Foundation = Pick<
  AuthorizationServer,
  "issuer" | "key" | "steps" | "fetch" | "takesDocuments" | "tenants" | "accounts" | "clients"
>;

/** An authorization server with none of the four drafts. Their parts add themselves to it. */
export function createAuthorizationServer(router: Router, foundation: Foundation): AuthorizationServer {
  const url = (path: string): string => `${foundation.issuer.replace(/\/$/, "")}/${path}`;
  // A token that is pushed out of the store could no longer be revoked, so it is revoked then.
  const evicted = (token: AccessToken): void => {
    for (const hear of server.onRevoked) hear(token);
  };
  const server: AuthorizationServer = {
    ...foundation,
    url,
    sessions: new ExpiringMap(),
    interactions: new ExpiringMap(),
    pushedRequests: new ExpiringMap(),
    codes: new ExpiringMap(),
    deviceCodes: new ExpiringMap(),
    userCodes: new ExpiringMap(),
    refreshTokens: new ExpiringMap(),
    accessTokens: new ExpiringMap(evicted),
    usedJwts: new UsedIds(),
    metadata: {},
    publishedKeys: [],
    grants: standardGrants(),
    resources: new Map(),
    defaultResource: foundation.issuer,
    claimSources: [],
    onRevoked: [],
    tokenChecks: [],
  };
  router
    .on("POST", url("token"), (request, connection) => tokenEndpoint(server, request, connection))
    .on("POST", url("introspect"), (request, connection) => introspectionEndpoint(server, request, connection))
    .on("POST", url("revoke"), (request, connection) => revocationEndpoint(server, request, connection))
    .on("POST", url("par"), (request, connection) => pushEndpoint(server, request, connection))
    .on("GET", url("authorize"), (request) => authorizationEndpoint(server, request))
    .on("POST", url("login"), (request) => loginEndpoint(server, request))
    .on("GET", url("idp-callback"), (request) => idpCallback(server, request))
    .on("POST", url("consent"), (request) => consentEndpoint(server, request))
    .on("GET", url("userinfo"), (request) => userinfoEndpoint(server, request))
    .on("GET", url("jwks"), () => json({ keys: [server.key, ...server.publishedKeys].map(publicJwk) }));
  mountRegistration(router, server);
  serveDeviceGrant(router, server);
  for (const location of metadataLocations(server.issuer)) {
    router.on("GET", location, () => json(server.steps(metadataSteps).document(server, location)));
  }
  return server;
}
