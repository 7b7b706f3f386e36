import type { JsonObject } from "../../../protocol/json.ts";
import { scopesOf } from "../../../protocol/oauth.ts";
import { json, Refusal } from "../../net/handler.ts";
import { resourceSteps } from "../discovery/resource-indicators.ts";
import { authenticateClient } from "./client-auth.ts";
import type { AuthorizationServer, Client, Grant, GrantHandler, TokenRequest } from "./model.ts";
import { pkceSteps } from "./pkce.ts";
import { ACCESS_TOKEN_LIFETIME, tokenSteps } from "./tokens.ts";

/** RFC 6749 section 3.3: no more than is allowed, and all of it where nothing is asked for. */
export function narrowedScopes(requested: string | null, allowed: string[]): string[] {
  const scopes = scopesOf(requested);
  if (scopes.some((scope) => !allowed.includes(scope)))
    throw new Refusal(400, "invalid_scope", "the scope is wider than is allowed");
  // The server's own strings, once each: a grant that kept the caller's would keep the whole request in memory.
  return scopes.length > 0 ? allowed.filter((scope) => scopes.includes(scope)) : allowed;
}

export const grantSteps = {
  authorizationCode(server: AuthorizationServer, client: Client, form: URLSearchParams): Promise<JsonObject> {
    const code = server.codes.take(form.get("code"));
    if (
      code?.grant.client !== client ||
      code.request.get("redirect_uri") !== form.get("redirect_uri") ||
      !server.steps(pkceSteps).isVerified(code.request, form.get("code_verifier"), client)
    ) {
      throw new Refusal(400, "invalid_grant", "the code is unknown or used, or does not fit this request");
    }
    const { grant, request } = code;
    const audience = server.steps(resourceSteps).audience(server, grant, form);
    return server.steps(grantSteps).issue(server, grant, grant.scopes, audience, request.get("nonce") ?? undefined);
  },

  /** Each refresh token works once. */
  refreshToken(server: AuthorizationServer, client: Client, form: URLSearchParams): Promise<JsonObject> {
    const token = form.get("refresh_token") ?? "";
    const grant = server.refreshTokens.get(token);
    if (grant?.client !== client)
      throw new Refusal(400, "invalid_grant", "the refresh token is unknown, used or revoked");
    const scopes = narrowedScopes(form.get("scope"), grant.scopes);
    const audience = server.steps(resourceSteps).audience(server, grant, form);
    server.refreshTokens.delete(token);
    return server.steps(grantSteps).issue(server, grant, scopes, audience);
  },

  clientCredentials(server: AuthorizationServer, client: Client, form: URLSearchParams): Promise<JsonObject> {
    const forUsers = ["openid", "offline_access"];
    const scopes = narrowedScopes(form.get("scope"), client.scopes).filter((scope) => !forUsers.includes(scope));
    const grant: Grant = { client, scopes, resources: [] };
    return server
      .steps(grantSteps)
      .issue(server, grant, scopes, server.steps(resourceSteps).audience(server, grant, form));
  },

  /** The body of a token response. */
  async issue(
    server: AuthorizationServer,
    grant: Grant,
    scopes: string[],
    audience: string[],
    nonce?: string,
  ): Promise<JsonObject> {
    const steps = server.steps(tokenSteps);
    const refreshToken = grant.account && steps.issueRefreshToken(server, grant);
    const { value } = await steps.issueAccessToken(server, grant, scopes, audience);
    return {
      access_token: value,
      token_type: "Bearer",
      expires_in: ACCESS_TOKEN_LIFETIME,
      scope: scopes.join(" "),
      refresh_token: refreshToken,
      id_token: scopes.includes("openid") ? await steps.issueIdToken(server, grant, nonce) : undefined,
    };
  },
};

/** What every grant does before its own step. */
export function grantHandler(redeem: typeof grantSteps.refreshToken): GrantHandler {
  return async (server: AuthorizationServer, request: TokenRequest): Promise<Response> => {
    const { form } = request;
    // RFC 6749 section 3.2. RFC 8707 makes an exception for resource.
    const repeated = [...form.keys()].find((key) => key !== "resource" && form.getAll(key).length > 1);
    if (repeated) throw new Refusal(400, "invalid_request", `${repeated} is given more than once`);
    const client = await authenticateClient(server, request);
    if (!client.grantTypes.includes(form.get("grant_type") ?? "")) {
      throw new Refusal(400, "unauthorized_client", "the client may not use this grant");
    }
    return json(await redeem(server, client, form));
  };
}

export function standardGrants(): Map<string, GrantHandler> {
  const handlerOf = (name: "authorizationCode" | "refreshToken" | "clientCredentials"): GrantHandler =>
    grantHandler((server, client, form) => server.steps(grantSteps)[name](server, client, form));
  return new Map([
    ["authorization_code", handlerOf("authorizationCode")],
    ["refresh_token", handlerOf("refreshToken")],
    ["client_credentials", handlerOf("clientCredentials")],
  ]);
}
