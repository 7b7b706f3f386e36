import { Refusal } from "../../net/handler.ts";
import { resourceSteps } from "../../reference/discovery/resource-indicators.ts";
import { authorizationSteps } from "../../reference/server/authorization.ts";
import { grantSteps } from "../../reference/server/grants.ts";
import { pushedRequestSteps } from "../../reference/server/pushed-requests.ts";
import { type Change, type Fault, replace, wrap } from "../fault.ts";

/** The token endpoint does not know the parameter in this grant, and says so. */
function refusingResourceIn(grantType: string): Change {
  return replace(resourceSteps, (sound) => ({
    audience(server, grant, form) {
      if (form.get("grant_type") === grantType && form.has("resource")) {
        throw new Refusal(400, "invalid_request", "unknown parameter");
      }
      return sound.audience(server, grant, form);
    },
  }));
}

function droppingResource(when: "in a session" | "at a login"): Change {
  return wrap((next, { server }) => (request, connection) => {
    const hasSession = authorizationSteps.findSession(server, request) !== undefined;
    if (!request.url.startsWith(server.url("authorize")) || hasSession !== (when === "in a session"))
      return next(request, connection);
    const url = new URL(request.url);
    url.searchParams.delete("resource");
    return next(new Request(url, request), connection);
  });
}

/** A user's grant that names no resource is good for none. */
const refusingUngrantedResource: Change = replace(resourceSteps, (sound) => ({
  audience(server, grant, form) {
    if (grant.account && grant.resources.length === 0 && form.has("resource"))
      throw new Refusal(400, "invalid_target", "the resource is not part of the grant");
    return sound.audience(server, grant, form);
  },
}));

const droppingPushedResource: Change = replace(pushedRequestSteps, (sound) => ({
  push(server, pushed) {
    pushed.form.delete("resource");
    return sound.push(server, pushed);
  },
}));

export const grantFaults: Fault[] = [
  {
    id: "discovery/client-credentials-refuses-resource",
    description: "The client credentials grant refuses the resource parameter as unknown.",
    caughtBy: ["discovery/grant/client-credentials"],
    changes: [refusingResourceIn("client_credentials")],
  },
  {
    id: "discovery/code-exchange-refuses-resource",
    description: "The authorization code grant refuses the resource parameter as unknown.",
    caughtBy: ["discovery/grant/authorization-code"],
    changes: [refusingResourceIn("authorization_code")],
  },
  {
    id: "discovery/refresh-refuses-resource",
    description: "The refresh token grant refuses the resource parameter as unknown.",
    caughtBy: ["discovery/grant/refresh-token"],
    changes: [refusingResourceIn("refresh_token")],
  },
  {
    id: "discovery/refresh-forgets-resource",
    description: "A refresh that names no resource gets the default one, not that of its grant.",
    caughtBy: ["discovery/grant/refresh-keeps-resource"],
    changes: [
      replace(resourceSteps, (sound) => ({
        audience: (server, grant, form) =>
          sound.audience(server, form.has("resource") ? grant : { ...grant, resources: [] }, form),
      })),
    ],
  },
  {
    id: "discovery/whole-grant-in-token",
    description: "A token has every resource of its grant as audience, though the token request named one.",
    caughtBy: ["discovery/grant/one-of-several"],
    since: "rfc9728",
    changes: [
      replace(resourceSteps, (sound) => ({
        audience: (server, grant, form) => [...new Set([...sound.audience(server, grant, form), ...grant.resources])],
      })),
    ],
  },
  {
    id: "discovery/scope-narrowed-silently",
    description: "A token gets only the first scope that was asked for, and the response has no scope.",
    caughtBy: ["discovery/grant/effective-scope"],
    since: "rfc9728",
    changes: [
      replace(grantSteps, (sound) => ({
        issue: async (server, grant, scopes, audience, nonce) => ({
          ...(await sound.issue(server, grant, scopes.slice(0, 1), audience, nonce)),
          scope: undefined,
        }),
      })),
    ],
  },
  {
    id: "discovery/session-drops-resource",
    description:
      "An authorization request that finds a session loses its resource, so the code exchange gets invalid_target.",
    caughtBy: ["discovery/grant/existing-session"],
    changes: [droppingResource("in a session"), refusingUngrantedResource],
  },
  {
    id: "discovery/session-drops-resource-silently",
    description:
      "An authorization request that finds a session loses its resource, so a later refresh gets the default one.",
    caughtBy: ["discovery/grant/existing-session"],
    changes: [droppingResource("in a session")],
  },
  {
    id: "discovery/session-keeps-first-resource",
    description: "Every code of a session is for the resource of the session's first authorization request.",
    caughtBy: ["discovery/grant/existing-session"],
    changes: [
      replace(authorizationSteps, (sound) => {
        const first = new WeakMap<object, string[]>();
        return {
          issueCode(server, interaction, session) {
            const resources = first.get(session) ?? interaction.resources;
            first.set(session, resources);
            return sound.issueCode(server, { ...interaction, resources }, session);
          },
        };
      }),
    ],
  },
  {
    id: "discovery/login-drops-resource",
    description:
      "An authorization request that leads to a login loses its resource, so the code exchange gets invalid_target.",
    caughtBy: ["discovery/grant/authorization-code"],
    changes: [droppingResource("at a login"), refusingUngrantedResource],
  },
  {
    id: "discovery/code-forgets-resource",
    description: "A code exchange that names no resource gets the default one, not that of the authorization request.",
    caughtBy: ["discovery/grant/code-keeps-resource"],
    since: "rfc9728",
    changes: [
      replace(resourceSteps, (sound) => ({
        audience: (server, grant, form) =>
          sound.audience(server, form.has("code") && !form.has("resource") ? { ...grant, resources: [] } : grant, form),
      })),
    ],
  },
  {
    id: "discovery/pushed-request-drops-resource",
    description: "A pushed authorization request loses its resource, so its code gives a token for the default one.",
    caughtBy: ["discovery/grant/pushed-request"],
    since: "rfc9728",
    changes: [droppingPushedResource],
  },
  {
    id: "discovery/pushed-request-refuses-resource",
    description: "The endpoint for pushed authorization requests knows no resource, and says so.",
    caughtBy: ["discovery/grant/pushed-request"],
    since: "rfc9728",
    changes: [
      replace(pushedRequestSteps, (sound) => ({
        async push(server, pushed) {
          if (pushed.form.has("resource")) throw new Refusal(400, "invalid_target", "the resource is unknown");
          return sound.push(server, pushed);
        },
      })),
    ],
  },
];
