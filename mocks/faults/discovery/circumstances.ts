import { parseBearer } from "../../../protocol/basic-auth.ts";
import { nowInSeconds } from "../../../protocol/jwt.ts";
import { json } from "../../net/handler.ts";
import { challengeSteps } from "../../reference/discovery/challenge.ts";
import { accessSteps } from "../../reference/discovery/resource.ts";
import { resourceSteps } from "../../reference/discovery/resource-indicators.ts";
import type { Grant } from "../../reference/server/model.ts";
import { tokenSteps } from "../../reference/server/tokens.ts";
import { type Fault, replace } from "../fault.ts";
import { isLowerCaseBearer } from "../spelling.ts";
/** Defects that show only for some spelling, parameter, number or time. */
export const circumstanceFaults: Fault[] = [
  {
    id: "discovery/error-in-a-200",
    description: "A resource answers a bad token with 200 and an error in the body.",
    caughtBy: ["discovery/challenge/bad-token"],
    changes: [
      replace(accessSteps, (sound) => ({
        async handle(resource, request) {
          const response = await sound.handle(resource, request);
          return response.status === 401 && request.headers.has("authorization")
            ? json({ error: "invalid_token" })
            : response;
        },
      })),
    ],
  },
  {
    id: "discovery/lower-case-scheme-refused",
    description: "A resource takes Bearer and refuses bearer.",
    caughtBy: ["discovery/varied/good-tokens"],
    changes: [
      replace(accessSteps, (sound) => ({
        readToken: async (request) => (isLowerCaseBearer(request) ? undefined : sound.readToken(request)),
      })),
    ],
  },
  {
    id: "discovery/lower-case-scheme-not-verified",
    description:
      "A gateway verifies tokens that follow Bearer. The resource behind it trusts any, and reads bearer too.",
    caughtBy: ["discovery/varied/bad-tokens"],
    changes: [
      replace(accessSteps, (sound) => ({
        serve: async (resource, request) => (isLowerCaseBearer(request) ? json({}) : sound.serve(resource, request)),
      })),
    ],
  },
  {
    id: "discovery/token-echoed-in-challenge",
    description: "A challenge repeats the start of a bad token, with any quote that is in it.",
    caughtBy: ["discovery/challenge/syntax"],
    warns: true,
    changes: [
      replace(accessSteps, (sound) => ({
        async handle(resource, request) {
          const response = await sound.handle(resource, request);
          const start = parseBearer(request.headers.get("authorization"))?.slice(0, 4);
          const challenge = response.headers.get("www-authenticate");
          if (start && challenge)
            response.headers.set("www-authenticate", challenge.replace('error_description="', `$&${start}: `));
          return response;
        },
      })),
    ],
  },
  {
    id: "discovery/expired-token-is-500",
    description: "A token that has expired gets a 500.",
    caughtBy: ["discovery/challenge/bad-token"],
    changes: [
      replace(tokenSteps, (sound) => ({
        accessTokenClaims: (...given) => ({ ...sound.accessTokenClaims(...given), exp: nowInSeconds() + 8 }),
      })),
      replace(challengeSteps, (sound) => ({
        respond: (resource, refusal) =>
          refusal.message.includes("expired") ? json({}, 500) : sound.respond(resource, refusal),
      })),
    ],
  },
  {
    id: "discovery/refresh-with-scope-adds-audience",
    description: "A refresh that has a scope parameter gets a token for the default resource and the server.",
    caughtBy: ["discovery/varied/good-requests"],
    changes: [
      replace(resourceSteps, (sound) => ({
        audience: (server, grant, form) =>
          form.has("refresh_token") && form.has("scope")
            ? [server.defaultResource, server.issuer]
            : sound.audience(server, grant, form),
      })),
    ],
  },
  {
    id: "discovery/audience-grows-after-many-refreshes",
    description: "After 100 refreshes a grant is stored anew, and from then on its tokens are for the server too.",
    caughtBy: ["discovery/varied/many-tokens"],
    changes: [
      replace(resourceSteps, (sound) => {
        const counts = new WeakMap<Grant, number>();
        return {
          audience(server, grant, form) {
            counts.set(grant, (counts.get(grant) ?? 0) + 1);
            return [...sound.audience(server, grant, form), ...((counts.get(grant) ?? 0) > 100 ? [server.issuer] : [])];
          },
        };
      }),
    ],
  },
  {
    id: "discovery/device-grant-ignores-resource",
    description: "The device grant gives a token for the default resource, whatever was asked for.",
    caughtBy: ["discovery/grant/device"],
    changes: [
      replace(resourceSteps, (sound) => ({
        audience: (server, grant, form) =>
          form.has("device_code") ? [server.defaultResource] : sound.audience(server, grant, form),
      })),
    ],
  },
  {
    id: "discovery/refresh-narrows-grant",
    description: "A refresh that names one of the granted resources leaves only that one in the grant.",
    caughtBy: ["discovery/grant/one-of-several"],
    changes: [
      replace(resourceSteps, (sound) => ({
        audience(server, grant, form) {
          const audience = sound.audience(server, grant, form);
          if (form.has("refresh_token") && grant.resources[1]) grant.resources = audience;
          return audience;
        },
      })),
    ],
  },
];
