import { once } from "node:events";
import { createServer, type RequestListener, type Server } from "node:http";
import type { AddressInfo } from "node:net";
import { InvalidTokenError } from "@modelcontextprotocol/sdk/server/auth/errors.js";
import { requireBearerAuth } from "@modelcontextprotocol/sdk/server/auth/middleware/bearerAuth.js";
import {
  getOAuthProtectedResourceMetadataUrl,
  mcpAuthMetadataRouter,
} from "@modelcontextprotocol/sdk/server/auth/router.js";
import { McpServer } from "@modelcontextprotocol/sdk/server/mcp.js";
import { StreamableHTTPServerTransport } from "@modelcontextprotocol/sdk/server/streamableHttp.js";
import express from "express";
import { fetchServerConfig, MCPAuth } from "mcp-auth";
import Provider, { errors } from "oidc-provider";
import { mockKey } from "../../../../mocks/net/mock-keys.ts";
import { privateJwk } from "../../../../protocol/keys.ts";

const SECRET = "a-secret-for-this-test-only";
const REDIRECT_URI = "http://127.0.0.1/cb";

/** The provider issues tokens for these too. They are never called. */
export const OTHER_RESOURCES = { "https://calendar.example.test/": "jwt", "https://mail.example.test/": "opaque" };

export interface PeerOptions {
  /** Leaves out each library's option that checks the audience. */
  ignoreAudience?: boolean;
  /** Leaves out the client credentials grant. */
  usersOnly?: boolean;
}

async function open(): Promise<{ server: Server; origin: string }> {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  return { server, origin: `http://127.0.0.1:${(server.address() as AddressInfo).port}` };
}

async function provider(
  issuer: string,
  formats: Record<string, string>,
  { usersOnly }: PeerOptions,
): Promise<RequestListener> {
  const client = { client_secret: SECRET, redirect_uris: [REDIRECT_URI] };
  const grants = ["authorization_code", "refresh_token", ...(usersOnly ? [] : ["client_credentials"])];
  const lifetimes = ["AccessToken", "ClientCredentials", "Grant", "IdToken", "Interaction", "RefreshToken", "Session"];
  return new Provider(issuer, {
    ttl: Object.fromEntries(lifetimes.map((name) => [name, 600])),
    clients: [
      { ...client, client_id: "app", grant_types: grants },
      { ...client, client_id: "mcp" },
    ],
    jwks: { keys: [privateJwk(await mockKey("idp", "RS256"))] },
    cookies: { keys: [SECRET] },
    findAccount: (_: unknown, accountId: string) => ({ accountId, claims: () => ({ sub: accountId }) }),
    features: {
      clientCredentials: { enabled: !usersOnly },
      introspection: { enabled: true, allowedPolicy: () => true },
      resourceIndicators: {
        getResourceServerInfo(_: unknown, resource: string) {
          if (!formats[resource]) throw new errors.InvalidTarget();
          return { scope: "read", accessTokenFormat: formats[resource] };
        },
      },
    },
  }).callback();
}

async function withMcpAuth(
  issuer: string,
  resource: string,
  { ignoreAudience }: PeerOptions,
): Promise<RequestListener> {
  const authorizationServers = [await fetchServerConfig(issuer, { type: "oidc" })];
  const metadata = { resource, authorizationServers, scopesSupported: ["read"], resourceName: "Notes" };
  const auth = new MCPAuth({ protectedResources: { metadata } });
  const guard = auth.bearerAuth("jwt", {
    resource,
    audience: ignoreAudience ? undefined : resource,
    requiredScopes: ["read"],
  });
  return express()
    .use(auth.protectedResourceMetadataRouter())
    .all("/notes", guard, (_: unknown, response: express.Response) => response.json({ notes: [] }));
}

async function withSdk(issuer: string, resource: string, { ignoreAudience }: PeerOptions): Promise<RequestListener> {
  const oauthMetadata = await (await fetch(`${issuer}/.well-known/openid-configuration`)).json();
  const url = new URL(resource);
  const verifier = {
    async verifyAccessToken(token: string) {
      const headers = { authorization: `Basic ${btoa(`mcp:${SECRET}`)}` };
      const answer = await fetch(oauthMetadata.introspection_endpoint, {
        method: "POST",
        headers,
        body: new URLSearchParams({ token }),
      });
      const { active, client_id: clientId, scope = "", exp: expiresAt, aud } = await answer.json();
      if (!active) throw new InvalidTokenError("The token is not active");
      return { token, clientId, scopes: scope.split(" "), expiresAt, resource: aud && new URL(aud) };
    },
  };
  const guard = requireBearerAuth({
    verifier,
    requiredScopes: ["read"],
    resourceMetadataUrl: getOAuthProtectedResourceMetadataUrl(url),
    expectedResource: ignoreAudience ? undefined : url,
  });
  return express()
    .use(
      mcpAuthMetadataRouter({
        oauthMetadata,
        resourceServerUrl: url,
        scopesSupported: ["read"],
        resourceName: "Tools",
      }),
    )
    .all("/mcp", guard, async (request: express.Request, response: express.Response) => {
      const transport = new StreamableHTTPServerTransport({ sessionIdGenerator: undefined, enableJsonResponse: true });
      await new McpServer({ name: "tools", version: "1" }).connect(transport);
      await transport.handleRequest(request, response);
    });
}

/** oidc-provider, with JWTs for a resource made with mcp-auth and opaque tokens for an MCP server made with the SDK. */
export async function startPeers(options: PeerOptions = {}) {
  const sites = await Promise.all([open(), open(), open()]);
  const [as, first, second] = sites;
  const [notes, tools] = [`${first.origin}/notes`, `${second.origin}/mcp`];
  as.server.on(
    "request",
    await provider(as.origin, { [notes]: "jwt", [tools]: "opaque", ...OTHER_RESOURCES }, options),
  );
  first.server.on("request", await withMcpAuth(as.origin, notes, options));
  second.server.on("request", await withSdk(as.origin, tools, options));
  return {
    notes,
    tools,
    target: {
      issuer: as.origin,
      client: { id: "app", secret: SECRET, redirectUri: REDIRECT_URI, scope: "read offline_access" },
      users: ["one", "two"].map((login) => ({ id: login, form: { login, password: "any password" } })),
    },
    close() {
      for (const { server } of sites) server.close().closeAllConnections();
    },
  };
}
