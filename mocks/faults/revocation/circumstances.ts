import { nowInSeconds } from "../../../protocol/jwt.ts";
import { Refusal } from "../../net/handler.ts";
import { callerSteps, unauthorized } from "../../reference/revocation/caller.ts";
import { revocationSteps } from "../../reference/revocation/endpoint.ts";
import { signOutSteps } from "../../reference/revocation/sign-out.ts";
import { authorizationSteps } from "../../reference/server/authorization.ts";
import { grantSteps } from "../../reference/server/grants.ts";
import type { AuthorizationServer, Grant, Session, Tenant } from "../../reference/server/model.ts";
import { type Fault, replace } from "../fault.ts";
import { lag } from "../lag.ts";
import { isLowerCaseBearer } from "../spelling.ts";
import { success } from "./edits.ts";
/** Defects that show only for some spelling, size, number or timing. */
export const circumstanceFaults: Fault[] = [
  {
    id: "revocation/dead-refresh-token-is-invalid-request",
    description: "A refresh token that no longer works gets invalid_request.",
    caughtBy: ["revocation/effects/invalid-grant"],
    changes: [
      replace(grantSteps, (sound) => ({
        refreshToken(server, client, form) {
          if (!server.refreshTokens.get(form.get("refresh_token")))
            throw new Refusal(400, "invalid_request", "unknown token");
          return sound.refreshToken(server, client, form);
        },
      })),
    ],
  },
  {
    id: "revocation/first-fifty-revoked",
    description: "A user's first 50 refresh tokens are revoked, and the rest live.",
    caughtBy: ["revocation/effects/many-grants"],
    changes: [
      replace(signOutSteps, {
        revokeRefreshTokens({ refreshTokens }, account) {
          let listed = 0;
          refreshTokens.remove((grant) => grant.account === account && ++listed <= 50);
        },
      }),
    ],
  },
  {
    id: "revocation/first-hundred-sessions-ended",
    description: "A user's first 100 sessions are ended, and the rest live.",
    caughtBy: ["revocation/effects/many-grants"],
    changes: [
      replace(signOutSteps, {
        endSessions({ sessions }, account) {
          let listed = 0;
          sessions.remove((session) => session.account === account && ++listed <= 100);
        },
      }),
    ],
  },
  {
    id: "revocation/session-cache-refilled",
    description:
      "A revocation clears the session cache, and then deletes the session. A request between the two puts it back.",
    caughtBy: ["revocation/effects/session-race"],
    changes: (() => {
      const caches = new WeakMap<AuthorizationServer, Map<string, Session>>();
      const cacheOf = (server: AuthorizationServer): Map<string, Session> =>
        caches.get(server) ?? (caches.set(server, new Map()).get(server) as Map<string, Session>);
      return [
        replace(authorizationSteps, (sound) => ({
          findSession(server, request) {
            const id = /\bsession=([^;]*)/.exec(request.headers.get("cookie") ?? "")?.[1] ?? "";
            const session = cacheOf(server).get(id) ?? sound.findSession(server, request);
            if (session) cacheOf(server).set(id, session);
            return session;
          },
        })),
        replace(signOutSteps, (sound) => ({
          async signOut(service, account) {
            const cache = cacheOf(service.server);
            for (const [id, session] of cache) if (session.account === account) cache.delete(id);
            await lag(30);
            await sound.signOut(service, account);
          },
        })),
      ];
    })(),
  },
  {
    id: "revocation/nbf-ignored",
    description: "A JWT is accepted before its nbf.",
    caughtBy: ["revocation/jwt/not-yet-valid"],
    since: "06",
    changes: [replace(callerSteps, { checkStart() {} })],
  },
  {
    id: "revocation/large-body-dropped",
    description:
      "A request of over 4,096 bytes is checked and gets 204, and is then too large for the queue of sign-outs.",
    caughtBy: ["revocation/varied/good-requests"],
    changes: [
      replace(revocationSteps, (sound) => ({
        async handle(service, request) {
          if (Number(request.headers.get("content-length") ?? 0) <= 4096) return sound.handle(service, request);
          const tenant = await callerSteps.authenticate(service, request);
          sound.findAccount(service, sound.readSubject(await sound.readBody(request)), tenant);
          return success();
        },
      })),
    ],
  },
  {
    id: "revocation/lower-case-scheme-refused",
    description: "The scheme bearer is refused unless it is written Bearer.",
    caughtBy: ["revocation/varied/good-requests"],
    warns: true,
    changes: [
      replace(callerSteps, (sound) => ({
        authenticate: (service, request) =>
          isLowerCaseBearer(request)
            ? Promise.reject(unauthorized("no bearer token"))
            : sound.authenticate(service, request),
      })),
    ],
  },
  {
    id: "revocation/lower-case-scheme-not-verified",
    description: "A gateway verifies tokens that follow Bearer. The server behind it trusts any, and reads bearer too.",
    caughtBy: ["revocation/varied/bad-requests"],
    changes: [
      replace(callerSteps, (sound) => ({
        authenticate: async (service, request) =>
          isLowerCaseBearer(request) ? (service.server.tenants[0] as Tenant) : sound.authenticate(service, request),
      })),
    ],
  },
  {
    id: "revocation/jti-forgotten-at-exp",
    description: "A jti is kept until its JWT's exp, and the JWT is accepted for 30 s more.",
    caughtBy: ["revocation/jwt/replayed-at-expiry"],
    since: "06",
    changes: [
      replace(callerSteps, (sound) => ({
        checkReplay: async (service, jwt) =>
          Number(jwt.claims.exp) < nowInSeconds() ? undefined : sound.checkReplay(service, jwt),
      })),
    ],
  },
  {
    id: "revocation/grants-found-by-access-tokens",
    description:
      "The grants to end are found by the user's access tokens, so one whose access token was revoked lives on.",
    caughtBy: ["revocation/effects/many-grants"],
    changes: [
      replace(signOutSteps, {
        revokeRefreshTokens({ refreshTokens, accessTokens }, account) {
          const grants = new Set<Grant>();
          accessTokens.remove(({ grant }) => !grants.add(grant));
          refreshTokens.remove((grant) => grant.account === account && grants.has(grant));
        },
      }),
    ],
  },
];
