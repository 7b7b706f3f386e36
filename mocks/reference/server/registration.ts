import { parseBearer } from "../../../protocol/basic-auth.ts";
import { ifWellFormed } from "../../../protocol/errors.ts";
import { asList, type JsonObject, parseJsonObject, textOf } from "../../../protocol/json.ts";
import { keysOfJwks } from "../../../protocol/keys.ts";
import { randomToken, scopesOf } from "../../../protocol/oauth.ts";
import { json, Refusal } from "../../net/handler.ts";
import type { Router } from "../../net/router.ts";
import { isSameSecret } from "./client-auth.ts";
import type { AuthorizationServer, Client } from "./model.ts";
import { redirectSteps } from "./redirect-uris.ts";
import { tokenSteps } from "./tokens.ts";

/** Anybody may register, so past this number the oldest client goes. */
const MOST_CLIENTS = 1000;
const LONGEST_REQUEST = 16 * 1024;
const GRANT_TYPES = ["authorization_code", "refresh_token", "client_credentials"];
export const SCOPES = ["openid", "offline_access", "read", "write"];

function invalidMetadata(description: string): Refusal {
  return new Refusal(400, "invalid_client_metadata", description);
}

function credentialFor(method: unknown, jwks: unknown): Pick<Client, "secret" | "key" | "isPublic"> {
  if (method === "none") return { isPublic: true };
  if (method === "client_secret_basic" || method === "client_secret_post") return { secret: randomToken() };
  const [key] = ifWellFormed(() => keysOfJwks(jwks)) ?? [];
  if (method === "private_key_jwt" && key?.key.type === "public") return { key };
  throw invalidMetadata("a client needs a secret, private_key_jwt with jwks, or the method none");
}

const registrationSteps = {
  /** RFC 7591 section 3. It takes one redirect URI, and leaves out the grants and scopes that are not for anybody. */
  register(server: AuthorizationServer, asked: JsonObject): { client: Client; registered: JsonObject } {
    const { token_endpoint_auth_method: method = "client_secret_basic", grant_types = "authorization_code" } = asked;
    const [redirectUri] = asList(asked.redirect_uris);
    const { isAcceptable } = server.steps(redirectSteps);
    if (!isAcceptable(redirectUri)) {
      throw new Refusal(
        400,
        "invalid_redirect_uri",
        "redirect_uris needs an absolute URI without a fragment, and plain http only on loopback",
      );
    }
    const client: Client = {
      id: `registered-${randomToken()}`,
      ...credentialFor(method, asked.jwks),
      redirectUris: [redirectUri],
      grantTypes: GRANT_TYPES.filter(
        (type) => asList(grant_types).includes(type) && (method !== "none" || type !== "client_credentials"),
      ),
      scopes: SCOPES.filter((scope) => !textOf(asked.scope) || scopesOf(asked.scope).includes(scope)),
    };
    server.clients.set(client.id, client);
    const registered = {
      client_id: client.id,
      ...(client.secret && { client_secret: client.secret, client_secret_expires_at: 0 }),
      token_endpoint_auth_method: method,
      redirect_uris: [redirectUri],
      grant_types: client.grantTypes,
      scope: client.scopes.join(" "),
    };
    return { client, registered };
  },
};

/** Open registration, and deletion by RFC 7592 section 2.3. */
export function mountRegistration(router: Router, server: AuthorizationServer): void {
  const accessTokens = new Map<string, string>();
  const remove = (id: string): void => {
    accessTokens.delete(id);
    server.clients.delete(id);
    server.steps(tokenSteps).revokeAccessTokens(server, ({ grant }) => grant.client.id === id);
  };
  router.on("POST", server.url("register"), async (request) => {
    const text = await request.text();
    const asked = text.length > LONGEST_REQUEST ? undefined : ifWellFormed(() => parseJsonObject(text));
    if (!asked) throw invalidMetadata("the body must be a small JSON object");
    const { client, registered } = server.steps(registrationSteps).register(server, asked);
    const token = randomToken();
    if (accessTokens.set(client.id, token).size > MOST_CLIENTS) remove(accessTokens.keys().next().value as string);
    const uri = server.url(`register/${client.id}`);
    return json({ ...registered, registration_access_token: token, registration_client_uri: uri }, 201);
  });
  router.on("DELETE", server.url("register/:id"), ({ headers }, _, { id = "" }) => {
    const token = accessTokens.get(id);
    if (!token || !isSameSecret(parseBearer(headers.get("authorization")) ?? "", token)) {
      throw new Refusal(401, "invalid_token", "the registration access token is wrong", {
        "www-authenticate": 'Bearer error="invalid_token"',
      });
    }
    remove(id);
    return new Response(null, { status: 204 });
  });
}
