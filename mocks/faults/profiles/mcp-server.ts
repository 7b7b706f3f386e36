import type { JsonObject } from "../../../protocol/json.ts";
import { verificationSteps } from "../../reference/discovery/access-token.ts";
import { challengeSteps } from "../../reference/discovery/challenge.ts";
import { resourceMetadataSteps } from "../../reference/discovery/metadata.ts";
import { accessSteps } from "../../reference/discovery/resource.ts";
import { resourceSteps } from "../../reference/discovery/resource-indicators.ts";
import { authorizationSteps } from "../../reference/server/authorization.ts";
import { clientDocumentSteps } from "../../reference/server/client-documents.ts";
import { grantSteps } from "../../reference/server/grants.ts";
import type { Client } from "../../reference/server/model.ts";
import { pkceSteps } from "../../reference/server/pkce.ts";
import { redirectSteps } from "../../reference/server/redirect-uris.ts";
import { metadataSteps } from "../../reference/server/server.ts";
import { answering, challengeParameters, resourceMembers } from "../discovery/edits.ts";
import { type Change, configure, type Fault, ofProfile, replace } from "../fault.ts";

function serverMembers(members: JsonObject): Change {
  return replace(metadataSteps, (sound) => ({ document: (...given) => ({ ...sound.document(...given), ...members }) }));
}

function scopeChallenge(status: number, parameters: string): Change {
  return replace(challengeSteps, {
    insufficientScope: () => new Response(null, { status, headers: { "www-authenticate": `Bearer ${parameters}` } }),
  });
}

/** PKCE is checked only where the client has sent both of its halves. */
function pkceOptionalFor(isLax: (client: Client) => boolean): Change {
  return replace(pkceSteps, (sound) => ({
    checkChallenge: (request, client) => (isLax(client) ? undefined : sound.checkChallenge(request, client)),
    isVerified: (request, verifier, client) =>
      (isLax(client) && !(verifier && request.has("code_challenge"))) || sound.isVerified(request, verifier, client),
  }));
}

/** The refresh token of a public client stays in force. */
function oldRefreshTokenKept(answer: (body: JsonObject) => JsonObject): Change {
  return replace(grantSteps, (sound) => ({
    async refreshToken(server, client, form) {
      const token = form.get("refresh_token") ?? "";
      const grant = server.refreshTokens.get(token);
      const body = await sound.refreshToken(server, client, form);
      if (!grant || !client.isPublic) return body;
      server.refreshTokens.set(token, grant, 600);
      return answer(body);
    },
  }));
}

/** The one resource has no second beside it, and its server gives a token with no audience for any. */
const noAudienceAnywhere: Change[] = [
  replace(resourceSteps, { lookUp: (_, resource) => resource, audience: () => [] }),
  replace(verificationSteps, { checkAudience() {} }),
  configure((target, { resources }) => {
    Object.assign(target.discovery as object, { resources: resources.slice(0, 1) });
  }),
];

export const mcpServerFaults: Fault[] = ofProfile("mcp", "rfc9728", [
  {
    id: "discovery/mcp-no-metadata",
    description: "The metadata is neither named in the challenge nor at a well-known URL.",
    caughtBy: ["discovery/mcp/metadata-found"],
    changes: [
      replace(resourceMetadataSteps, { locations: () => [] }),
      challengeParameters(() => ({ resource_metadata: undefined })),
    ],
  },
  {
    id: "discovery/mcp-no-authorization-servers",
    description: "The metadata names no authorization server.",
    caughtBy: ["discovery/mcp/authorization-servers"],
    changes: [resourceMembers(() => ({ authorization_servers: undefined }))],
  },
  {
    id: "discovery/mcp-other-audience-gets-403",
    description: "A token for another resource gets 403.",
    caughtBy: ["discovery/mcp/status-401"],
    changes: [answering("other audience", (headers) => new Response(null, { status: 403, headers }))],
  },
  {
    id: "discovery/mcp-no-audience",
    description: "Tokens have no audience, and the one MCP server takes those that were asked for any resource.",
    caughtBy: ["discovery/mcp/unrelated-audience"],
    changes: [...noAudienceAnywhere],
  },
  {
    id: "discovery/mcp-token-in-query",
    description: "A token in the query is accepted, as the metadata says.",
    caughtBy: ["discovery/mcp/token-in-query"],
    changes: [
      resourceMembers(() => ({ bearer_methods_supported: ["header", "query"] })),
      replace(accessSteps, (sound) => ({
        readToken: async (request) =>
          (await sound.readToken(request)) ?? new URL(request.url).searchParams.get("access_token") ?? undefined,
      })),
    ],
  },
  {
    id: "discovery/mcp-no-scope-in-challenge",
    description: "The challenge of a 401 names no scope.",
    caughtBy: ["discovery/mcp/scope-in-challenge"],
    changes: [challengeParameters(() => ({ scope: undefined }))],
  },
  {
    id: "discovery/mcp-offline-access-listed",
    description: "offline_access is among the resource's scopes.",
    caughtBy: ["discovery/mcp/no-offline-access"],
    changes: [resourceMembers(({ scopes }) => ({ scopes_supported: [...scopes, "offline_access"] }))],
  },
  {
    id: "discovery/mcp-insufficient-scope-gets-401",
    description: "A token with too little scope gets 401.",
    caughtBy: ["discovery/mcp/status-403"],
    changes: [scopeChallenge(401, 'error="invalid_token"')],
  },
  {
    id: "discovery/mcp-scope-challenge-bare",
    description: "The challenge of a 403 does not say which scope is needed.",
    caughtBy: ["discovery/mcp/scope-challenge"],
    changes: [scopeChallenge(403, 'error="insufficient_scope"')],
  },
  {
    id: "discovery/mcp-no-code-flow",
    description: "The authorization server offers only client credentials.",
    caughtBy: ["discovery/mcp/code-flow"],
    changes: [serverMembers({ grant_types_supported: ["client_credentials"], authorization_endpoint: undefined })],
  },
  {
    id: "discovery/mcp-pkce-not-advertised",
    description: "The metadata has no code_challenge_methods_supported.",
    caughtBy: ["discovery/mcp/pkce-advertised"],
    changes: [serverMembers({ code_challenge_methods_supported: undefined })],
  },
  {
    id: "discovery/mcp-pkce-optional",
    description: "PKCE is checked only where a challenge and a verifier both came.",
    caughtBy: ["discovery/mcp/pkce-enforced"],
    changes: [pkceOptionalFor(() => true)],
  },
  {
    id: "discovery/mcp-pkce-optional-for-public-clients",
    description: "The same, for public clients alone, which have a code path of their own.",
    caughtBy: ["discovery/mcp/pkce-for-public-clients"],
    changes: [pkceOptionalFor(({ isPublic }) => Boolean(isPublic))],
  },
  {
    id: "discovery/mcp-code-reusable",
    description: "A code is not ended when it is used.",
    caughtBy: ["discovery/mcp/code-bound"],
    changes: [
      replace(grantSteps, (sound) => ({
        authorizationCode(server, client, form) {
          const value = form.get("code") ?? "";
          const code = server.codes.get(value);
          const body = sound.authorizationCode(server, client, form);
          if (code) server.codes.set(value, code, 60);
          return body;
        },
      })),
    ],
  },
  {
    id: "discovery/mcp-redirect-uri-by-prefix",
    description: "A redirect URI need only start like a registered one.",
    caughtBy: ["discovery/mcp/exact-redirect-uri"],
    changes: [replace(redirectSteps, { matches: (registered, requested) => requested.startsWith(registered) })],
  },
  {
    id: "discovery/mcp-plain-http-redirect-uri",
    description: "A new client may have any redirect URI.",
    caughtBy: ["discovery/mcp/secure-redirect-uri"],
    changes: [replace(redirectSteps, { isAcceptable: (uri): uri is string => URL.canParse(String(uri)) })],
  },
  {
    id: "discovery/mcp-resource-case-matters",
    description: "A resource with an upper-case scheme is unknown.",
    caughtBy: ["discovery/mcp/resource-in-upper-case"],
    changes: [replace(resourceSteps, { normalise: (resource) => resource })],
  },
  {
    id: "discovery/mcp-no-iss",
    description: "An authorization response has no iss.",
    caughtBy: ["discovery/mcp/iss-in-response"],
    changes: [
      replace(authorizationSteps, { issuerIn: () => null }),
      serverMembers({ authorization_response_iss_parameter_supported: undefined }),
    ],
  },
  {
    id: "discovery/mcp-iss-not-advertised",
    description: "iss is sent, and the metadata does not say so.",
    caughtBy: ["discovery/mcp/iss-advertised"],
    changes: [serverMembers({ authorization_response_iss_parameter_supported: undefined })],
  },
  {
    id: "discovery/mcp-no-iss-in-errors",
    description: "iss is advertised, and missing from an error response.",
    caughtBy: ["discovery/mcp/iss-advertised"],
    changes: [replace(authorizationSteps, { issuerIn: ({ issuer }, { error }) => (error ? null : issuer) })],
  },
  {
    id: "discovery/mcp-no-rotation",
    description: "A public client's refresh token is never replaced.",
    caughtBy: ["discovery/mcp/refresh-rotation"],
    changes: [oldRefreshTokenKept((body) => ({ ...body, refresh_token: undefined }))],
  },
  {
    id: "discovery/mcp-old-refresh-token-lives",
    description: "A public client gets a new refresh token, and the old one still works.",
    caughtBy: ["discovery/mcp/refresh-rotation"],
    changes: [oldRefreshTokenKept((body) => body)],
  },
  {
    id: "discovery/mcp-no-client-documents",
    description: "Client ID Metadata Documents are not supported.",
    caughtBy: ["discovery/mcp/client-document"],
    changes: [serverMembers({ client_id_metadata_document_supported: undefined })],
  },
  {
    id: "discovery/mcp-document-for-any-client",
    description: "A document's client_id is not compared with its URL.",
    caughtBy: ["discovery/mcp/client-document-validated"],
    changes: [replace(clientDocumentSteps, { checkIdentity() {} })],
  },
  {
    id: "discovery/mcp-document-host-trusted",
    description: "A client with a document may use any redirect URI on the document's origin.",
    caughtBy: ["discovery/mcp/client-document-redirect-uri"],
    changes: [
      replace(redirectSteps, (sound) => ({
        isOf: (server, client, requested) =>
          sound.isOf(server, client, requested) ||
          (client.document !== undefined && requested.startsWith(new URL("/", client.id).href)),
      })),
    ],
  },
  {
    id: "discovery/mcp-document-never-cached",
    description: "A document is fetched for every authorization request.",
    caughtBy: ["discovery/mcp/client-document-cached"],
    changes: [replace(clientDocumentSteps, { secondsFresh: () => 0 })],
  },
  {
    id: "discovery/mcp-redirect-host-hidden",
    description: "The consent page does not say where the code will go.",
    caughtBy: ["discovery/mcp/redirect-host-shown"],
    changes: [replace(authorizationSteps, { question: ({ scopes }) => `Allow access to ${scopes.join(", ")}?` })],
  },
]);
