import { randomToken } from "../../../protocol/oauth.ts";
import { json, Refusal } from "../../net/handler.ts";
import { resourceSteps } from "../discovery/resource-indicators.ts";
import { authenticateClient } from "./client-auth.ts";
import { narrowedScopes } from "./grants.ts";
import type { AuthorizationServer, Client, TokenRequest } from "./model.ts";
import { pkceSteps } from "./pkce.ts";
import { redirectSteps } from "./redirect-uris.ts";

const LIFETIME = 60;

/** RFC 6749 section 4.1.2.1: these two errors are never sent to the redirect URI. */
export function requestingClient(server: AuthorizationServer, request: URLSearchParams): Client {
  const client = server.clients.get(request.get("client_id") ?? "");
  if (client && server.steps(redirectSteps).isOf(server, client, request.get("redirect_uri") ?? "")) return client;
  throw new Refusal(400, "invalid_request", "the client or its redirect_uri is unknown");
}

/** What a sound authorization request asks for, whether it was pushed or came through the browser. */
export function requestedAccess(
  server: AuthorizationServer,
  client: Client,
  request: URLSearchParams,
): { scopes: string[]; resources: string[] } {
  if (request.get("response_type") !== "code") throw new Refusal(400, "unsupported_response_type", "use code");
  server.steps(pkceSteps).checkChallenge(request, client);
  const scopes = narrowedScopes(request.get("scope"), client.scopes);
  return { scopes, resources: server.steps(resourceSteps).requested(server, request) };
}

/** RFC 9126. */
export const pushedRequestSteps = {
  /** Section 2. */
  async push(server: AuthorizationServer, pushed: TokenRequest): Promise<Response> {
    const { id } = await authenticateClient(server, pushed);
    const request = new URLSearchParams([...pushed.form].filter(([name]) => !name.startsWith("client_")));
    if (request.has("request_uri")) throw new Refusal(400, "invalid_request", "request_uri cannot be pushed");
    request.set("client_id", id);
    requestedAccess(server, requestingClient(server, request), request);
    const uri = `urn:ietf:params:oauth:request_uri:${randomToken()}`;
    server.pushedRequests.set(uri, request, LIFETIME, String(request).length);
    return json({ request_uri: uri, expires_in: LIFETIME }, 201);
  },

  /** Section 4: the parameters that the query at the authorization endpoint stands for. */
  resolve(server: AuthorizationServer, query: URLSearchParams): URLSearchParams {
    if (!query.has("request_uri")) {
      if (server.metadata.require_pushed_authorization_requests !== true) return query;
      throw new Refusal(400, "invalid_request", "the authorization request must be pushed");
    }
    const request = server.pushedRequests.take(query.get("request_uri"));
    if (request && request.get("client_id") === query.get("client_id")) return request;
    throw new Refusal(400, "invalid_request_uri", "request_uri is unknown, used or expired");
  },
};
