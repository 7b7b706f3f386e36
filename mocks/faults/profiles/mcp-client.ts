import { clientAccess } from "../../actors/client.ts";
import { clientCodeFlow } from "../../actors/client-code-flow.ts";
import { clientDiscovery } from "../../actors/client-discovery.ts";
import { send } from "../../actors/client-http.ts";
import { clientRegistration } from "../../actors/client-registration.ts";
import { clientToken } from "../../actors/client-token.ts";
import { type Change, type Fault, ofProfile, replace } from "../fault.ts";

/** Sets parameters of the authorization request. `undefined` drops one. */
function authorizationRequest(changes: Record<string, string | undefined>): Change {
  return replace(clientCodeFlow, (sound) => ({
    request: (...given) =>
      Object.fromEntries(
        Object.entries({ ...sound.request(...given), ...changes }).filter(
          (entry): entry is [string, string] => entry[1] !== undefined,
        ),
      ),
  }));
}

export const mcpClientFaults: Fault[] = ofProfile("mcp", "rfc9728", [
  {
    id: "discovery/mcp-client-ignores-challenge-url",
    description: "A client looks for metadata only at the well-known URLs.",
    caughtBy: ["discovery/mcp/client/metadata-by-challenge"],
    changes: [
      replace(clientDiscovery, (sound) => ({
        placesOfMetadata: (session) => sound.placesOfMetadata(session, undefined),
      })),
    ],
  },
  {
    id: "discovery/mcp-client-skips-root",
    description: "A client does not look for metadata at the root.",
    caughtBy: ["discovery/mcp/client/metadata-at-well-known"],
    changes: [
      replace(clientDiscovery, (sound) => ({
        placesOfMetadata: (session, named) => sound.placesOfMetadata({ ...session, mcp: false }, named),
      })),
    ],
  },
  {
    id: "discovery/mcp-client-no-openid-discovery",
    description: "A client looks for a server's metadata only by RFC 8414.",
    caughtBy: ["discovery/mcp/client/server-metadata-locations"],
    changes: [
      replace(clientDiscovery, (sound) => ({
        locateServerMetadata: (issuer) => sound.locateServerMetadata(issuer).slice(0, 1),
      })),
    ],
  },
  {
    id: "discovery/mcp-client-plain-pkce",
    description: "A client says that its code challenge is plain.",
    caughtBy: ["discovery/mcp/client/pkce"],
    changes: [authorizationRequest({ code_challenge_method: "plain" })],
  },
  {
    id: "discovery/mcp-client-assumes-pkce",
    description: "A client goes on where the server does not advertise PKCE.",
    caughtBy: ["discovery/mcp/client/pkce-support-verified"],
    changes: [replace(clientCodeFlow, { requirePkce() {} })],
  },
  {
    id: "discovery/mcp-client-resource-only-for-token",
    description: "A client leaves resource out of the authorization request.",
    caughtBy: ["discovery/mcp/client/resource-in-both-requests"],
    changes: [authorizationRequest({ resource: undefined })],
  },
  {
    id: "discovery/mcp-client-iss-optional",
    description: "A client compares iss only where the response has it.",
    caughtBy: ["discovery/mcp/client/iss-validated"],
    changes: [
      replace(clientCodeFlow, (sound) => ({
        confirmIssuer: (answer, server) => (answer.has("iss") ? sound.confirmIssuer(answer, server) : undefined),
      })),
    ],
  },
  {
    id: "discovery/mcp-client-ignores-state",
    description: "A client does not compare state.",
    caughtBy: ["discovery/mcp/client/state-checked"],
    changes: [replace(clientCodeFlow, { confirmState() {} })],
  },
  {
    id: "discovery/mcp-client-plain-http-redirect-uri",
    description: "A client's redirect URI has plain http, and is not on localhost.",
    caughtBy: ["discovery/mcp/client/secure-redirect-uri"],
    changes: [authorizationRequest({ redirect_uri: "http://client.example.test/callback" })],
  },
  {
    id: "discovery/mcp-client-closes-without-token",
    description: "A client ends its session by a request with no token.",
    caughtBy: ["discovery/mcp/client/token-in-every-request"],
    changes: [
      replace(clientAccess, (sound) => ({
        async presentToken(session, token) {
          const response = await sound.presentToken(session, token);
          if (response.ok) await (await send(session, session.url, { method: "DELETE" })).arrayBuffer();
          return response;
        },
      })),
    ],
  },
  {
    id: "discovery/mcp-client-filters-challenge-scope",
    description: "A client asks only for scopes that are in scopes_supported.",
    caughtBy: ["discovery/mcp/client/challenge-scope-trusted"],
    changes: [
      replace(clientToken, (sound) => ({
        chooseScope: (session, found) =>
          sound.chooseScope(session, { ...found, scope: found.scopesSupported?.find((one) => one === found.scope) }),
      })),
    ],
  },
  {
    id: "discovery/mcp-client-ignores-scopes-supported",
    description: "A client asks for no scope where the challenge names none.",
    caughtBy: ["discovery/mcp/client/scope-selected"],
    changes: [
      replace(clientToken, (sound) => ({
        chooseScope: (session, found) => sound.chooseScope({ ...session, mcp: false }, found),
      })),
    ],
  },
  {
    id: "discovery/mcp-client-drops-earlier-scope",
    description: "After insufficient_scope, a client asks for the new scope alone.",
    caughtBy: ["discovery/mcp/client/step-up"],
    changes: [
      replace(clientAccess, (sound) => ({
        stepUp: (had, response) => sound.stepUp(had, response) && sound.stepUp(undefined, response),
      })),
    ],
  },
  {
    id: "discovery/mcp-client-steps-up-for-ever",
    description: "A client authorizes again after every insufficient_scope.",
    caughtBy: ["discovery/mcp/client/step-up-limited"],
    changes: [
      replace(clientAccess, (sound) => ({
        stepUp: (had, response) => sound.stepUp(had, response) ?? (response.status === 403 ? had : undefined),
      })),
    ],
  },
  {
    id: "discovery/mcp-client-always-registers",
    description: "A client registers although it was given an id.",
    caughtBy: ["discovery/mcp/client/given-id-used"],
    changes: [replace(clientRegistration, { given: () => undefined })],
  },
  {
    id: "discovery/mcp-client-keeps-own-id",
    description: "A client registers, and goes on with the id that it chose itself.",
    caughtBy: ["discovery/mcp/client/id-obtained"],
    changes: [replace(clientRegistration, (sound) => ({ readId: (answer) => sound.readId(answer) && "my-client" }))],
  },
  {
    id: "discovery/mcp-client-no-document",
    description: "A client registers where it could use its document.",
    caughtBy: ["discovery/mcp/client/document-preferred"],
    changes: [replace(clientRegistration, { byDocument: () => undefined })],
  },
  {
    id: "discovery/mcp-client-document-without-path",
    description: "The URL of a client's document has no path.",
    caughtBy: ["discovery/mcp/client/document-url"],
    changes: [
      replace(clientRegistration, (sound) => ({
        byDocument: (...given) => sound.byDocument(...given)?.replace(/\/[^/]*$/, ""),
      })),
    ],
  },
  {
    id: "discovery/mcp-client-no-application-type",
    description: "A registration has no application_type.",
    caughtBy: ["discovery/mcp/client/application-type"],
    changes: [
      replace(clientRegistration, (sound) => ({
        metadata: (uri) => ({ ...sound.metadata(uri), application_type: undefined }),
      })),
    ],
  },
  {
    id: "discovery/mcp-client-ignores-refused-registration",
    description: "A client goes on after its registration was refused.",
    caughtBy: ["discovery/mcp/client/registration-refused"],
    changes: [replace(clientRegistration, { readId: (answer) => String(answer.client_id) })],
  },
  {
    id: "discovery/mcp-client-given-id-everywhere",
    description: "A client takes the credentials that it was given to any server.",
    caughtBy: ["discovery/mcp/client/credentials-by-issuer"],
    changes: [replace(clientRegistration, { given: ({ credentials }) => credentials.id })],
  },
  {
    id: "discovery/mcp-client-one-id-everywhere",
    description: "A client keeps one id, whichever server gave it.",
    caughtBy: ["discovery/mcp/client/credentials-by-issuer"],
    changes: [replace(clientRegistration, { remembered: ({ registered }) => [...registered.values()][0] })],
  },
]);
