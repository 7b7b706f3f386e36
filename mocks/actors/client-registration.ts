import { type JsonObject, textOf } from "../../protocol/json.ts";
import { isHttpUrl } from "../../protocol/well-known.ts";
import { jsonOf, send } from "./client-http.ts";
import { type AuthorizationServer, type ClientSession, refuse } from "./client-session.ts";

/** How a client comes by its id at a server, in the order that MCP prefers. */
export const clientRegistration = {
  given: ({ credentials: { id, issuer } }: ClientSession, server: AuthorizationServer): string | undefined =>
    (issuer ?? server.issuer) === server.issuer ? id : undefined,

  byDocument: ({ credentials }: ClientSession, { metadata }: AuthorizationServer): string | undefined =>
    metadata.client_id_metadata_document_supported === true ? credentials.metadataUrl : undefined,

  /** RFC 6749 section 2.2: an id means nothing at another server. */
  remembered: ({ registered }: ClientSession, { issuer }: AuthorizationServer): string | undefined =>
    registered.get(issuer),

  metadata: (redirectUri: string): JsonObject => ({
    client_name: "oauth-conformance mock client",
    redirect_uris: [redirectUri],
    grant_types: ["authorization_code", "refresh_token"],
    token_endpoint_auth_method: "none",
    application_type: redirectUri.startsWith("https:") ? "web" : "native",
  }),

  readId: (answer: JsonObject): string =>
    textOf(answer.client_id) ?? refuse(`the registration was refused: ${answer.error}`),
};

export async function clientIdAt(session: ClientSession, server: AuthorizationServer): Promise<string> {
  const s = session.steps(clientRegistration);
  const known = s.given(session, server) ?? s.byDocument(session, server) ?? s.remembered(session, server);
  if (known !== undefined) return known;
  const endpoint = server.metadata.registration_endpoint;
  if (!session.user || !isHttpUrl(endpoint)) refuse(`the client has no id at ${server.issuer}`);
  const body = JSON.stringify(s.metadata(session.user.redirectUri));
  const response = await send(session, endpoint, {
    method: "POST",
    headers: { "content-type": "application/json" },
    body,
  });
  const id = s.readId((await jsonOf(response)) ?? {});
  session.registered.set(server.issuer, id);
  return id;
}
