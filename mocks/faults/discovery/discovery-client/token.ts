import { clientBasicAuthorization } from "../../../../protocol/basic-auth.ts";
import { withQuery } from "../../../../protocol/oauth.ts";
import { clientAccess } from "../../../actors/client.ts";
import { send } from "../../../actors/client-http.ts";
import { refuse } from "../../../actors/client-session.ts";
import { clientToken } from "../../../actors/client-token.ts";
import { type Fault, replace } from "../../fault.ts";

export const clientTokenFaults: Fault[] = [
  {
    id: "discovery/client-omits-resource",
    description: "The client sends no resource parameter.",
    caughtBy: ["discovery/client/resource-sent"],
    changes: [replace(clientToken, { indicateResource: () => ({}) })],
  },
  {
    id: "discovery/client-adds-slash-to-resource",
    description: "The client normalises the identifier, which adds a slash.",
    caughtBy: ["discovery/client/resource-kept-as-written"],
    changes: [replace(clientToken, { indicateResource: ({ resource }) => ({ resource: new URL(resource).href }) })],
  },
  {
    id: "discovery/client-sends-path-as-resource",
    description: "The client sends only the path as resource.",
    caughtBy: ["discovery/client/resource-well-formed", "discovery/client/resource-sent"],
    since: "rfc9728",
    changes: [replace(clientToken, { indicateResource: ({ resource }) => ({ resource: new URL(resource).pathname }) })],
  },
  {
    id: "discovery/client-asks-for-every-scope",
    description: "The client asks for all of scopes_supported.",
    caughtBy: ["discovery/client/scope-limited"],
    changes: [
      replace(clientToken, { chooseScope: (_, { scopesSupported = [] }) => ({ scope: scopesSupported.join(" ") }) }),
    ],
  },
  {
    id: "discovery/client-sends-secret",
    description: "The client gives its secret to any server that a resource names.",
    caughtBy: ["discovery/client/proof-of-possession"],
    changes: [
      replace(clientToken, {
        authenticate: async ({ credentials: { id = "", secret } }) => ({
          headers: { authorization: clientBasicAuthorization(id, secret?.value ?? "") },
        }),
      }),
    ],
  },
  {
    id: "discovery/client-asserts-for-token-endpoint",
    description: "The client makes its assertion out to the token endpoint.",
    caughtBy: ["discovery/client/proof-of-possession"],
    changes: [replace(clientToken, { assertionAudience: ({ tokenEndpoint }) => tokenEndpoint })],
  },
  {
    id: "discovery/client-token-type-case-sensitive",
    description: "The client knows the type Bearer in that spelling only.",
    caughtBy: ["discovery/client/token-type-any-case"],
    changes: [
      replace(clientToken, { confirmTokenType: (type) => void (type === "Bearer" || refuse("an unknown token type")) }),
    ],
  },
  {
    id: "discovery/client-token-in-query",
    description: "The client sends the token in the query as well.",
    caughtBy: ["discovery/client/token-only-in-header"],
    changes: [
      replace(clientAccess, {
        presentToken: (session, token) =>
          send(session, withQuery(session.url, { access_token: token }), {
            headers: { authorization: `Bearer ${token}` },
          }),
      }),
    ],
  },
];
