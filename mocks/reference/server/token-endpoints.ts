import { parseBearer } from "../../../protocol/basic-auth.ts";
import { isObject, type JsonObject } from "../../../protocol/json.ts";
import { mediaTypeOf } from "../../../protocol/text.ts";
import { type Connection, json, Refusal, readForm } from "../../net/handler.ts";
import { authenticateClient } from "./client-auth.ts";
import { learnClient } from "./client-documents.ts";
import type { AuthorizationServer, Client, TokenRequest } from "./model.ts";
import { pushedRequestSteps } from "./pushed-requests.ts";
import { tokenSteps } from "./tokens.ts";

export const endpointSteps = {
  async readRequest(request: Request, connection: Connection): Promise<TokenRequest> {
    if (mediaTypeOf(request.headers.get("content-type")) !== "application/x-www-form-urlencoded") {
      throw new Refusal(400, "invalid_request", "the body must be application/x-www-form-urlencoded");
    }
    return { request, connection, form: await readForm(request) };
  },

  /** RFC 6749 section 3.2. */
  token(server: AuthorizationServer, request: TokenRequest): Promise<Response> {
    const [type, repeated] = request.form.getAll("grant_type");
    if (!type || repeated !== undefined) throw new Refusal(400, "invalid_request", "grant_type must be given once");
    const grant = server.grants.get(type);
    if (!grant) throw new Refusal(400, "unsupported_grant_type", "the grant type is not supported");
    return grant(server, request);
  },

  /** RFC 7662 section 2.2. */
  introspect(server: AuthorizationServer, client: Client, value: string): JsonObject {
    // Anybody can be a public client.
    if (client.isPublic) return { active: false };
    const token = server.steps(tokenSteps).findAccessToken(server, value);
    if (token)
      return {
        active: true,
        token_type: isObject(token.claims.cnf) && token.claims.cnf.jkt ? "DPoP" : "Bearer",
        ...token.claims,
      };
    const grant = server.refreshTokens.get(value);
    if (grant?.client !== client) return { active: false };
    return {
      active: true,
      iss: server.issuer,
      sub: grant.account?.id,
      client_id: client.id,
      scope: grant.scopes.join(" "),
    };
  },

  /** RFC 7009 section 2.1: a refresh token takes the access tokens of its grant with it. */
  revoke(server: AuthorizationServer, client: Client, value: string): void {
    const grant = server.refreshTokens.get(value);
    if (grant?.client === client) server.refreshTokens.delete(value);
    server
      .steps(tokenSteps)
      .revokeAccessTokens(
        server,
        (token) => token.grant.client === client && (token.value === value || token.grant === grant),
      );
  },
};

async function aboutToken(
  server: AuthorizationServer,
  request: Request,
  connection: Connection,
): Promise<[Client, string]> {
  const tokenRequest = await server.steps(endpointSteps).readRequest(request, connection);
  const client = await authenticateClient(server, tokenRequest);
  const token = tokenRequest.form.get("token");
  if (!token) throw new Refusal(400, "invalid_request", "token is missing");
  return [client, token];
}

export async function tokenEndpoint(
  server: AuthorizationServer,
  request: Request,
  connection: Connection,
): Promise<Response> {
  const steps = server.steps(endpointSteps);
  return steps.token(server, await steps.readRequest(request, connection));
}

export async function pushEndpoint(
  server: AuthorizationServer,
  request: Request,
  connection: Connection,
): Promise<Response> {
  const pushed = await server.steps(endpointSteps).readRequest(request, connection);
  await learnClient(server, pushed.form.get("client_id"));
  return server.steps(pushedRequestSteps).push(server, pushed);
}

export async function introspectionEndpoint(
  server: AuthorizationServer,
  request: Request,
  connection: Connection,
): Promise<Response> {
  return json(server.steps(endpointSteps).introspect(server, ...(await aboutToken(server, request, connection))));
}

export async function revocationEndpoint(
  server: AuthorizationServer,
  request: Request,
  connection: Connection,
): Promise<Response> {
  server.steps(endpointSteps).revoke(server, ...(await aboutToken(server, request, connection)));
  return new Response(null, { status: 200 });
}

export function userinfoEndpoint(server: AuthorizationServer, { headers }: Request): Response {
  const account = server.steps(tokenSteps).findAccessToken(server, parseBearer(headers.get("authorization")) ?? "")
    ?.grant.account;
  if (account) return json({ sub: account.id, email: account.email });
  throw new Refusal(401, "invalid_token", "the token is not in force", {
    "www-authenticate": 'Bearer error="invalid_token"',
  });
}
