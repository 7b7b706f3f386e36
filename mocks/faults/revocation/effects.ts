import { parse as parseCookies } from "hono/utils/cookie";
import { ExpiringMap } from "../../net/expiring-map.ts";
import { signOutSteps } from "../../reference/revocation/sign-out.ts";
import { authorizationSteps } from "../../reference/server/authorization.ts";
import { deviceSteps } from "../../reference/server/device.ts";
import { grantSteps } from "../../reference/server/grants.ts";
import type { Grant, Session } from "../../reference/server/model.ts";
import { type Change, type Fault, replace, wrap } from "../fault.ts";

function sparing(spared: (grant: Grant) => boolean): Change {
  return replace(signOutSteps, {
    revokeRefreshTokens: (server, account) =>
      void server.refreshTokens.remove((grant) => grant.account === account && !spared(grant)),
  });
}

const refreshed = new WeakSet<Grant>();
const noteRefresh = replace(grantSteps, (sound) => ({
  refreshToken(server, client, form) {
    const grant = server.refreshTokens.get(form.get("refresh_token"));
    if (grant) refreshed.add(grant);
    return sound.refreshToken(server, client, form);
  },
}));

const ended = new WeakSet<Session>();
const silentSession = [
  replace(signOutSteps, {
    endSessions: (server, account) =>
      void server.sessions.remove((session) => session.account === account && !ended.add(session)),
  }),
  replace(authorizationSteps, (sound) => ({
    findSession(server, request) {
      const session = sound.findSession(server, request);
      return session && ended.has(session) && !request.url.includes("prompt=none") ? undefined : session;
    },
  })),
];

const ofDevices = new WeakSet<Grant>();
const noteDevices = replace(deviceSteps, (sound) => ({
  redeem(server, client, form) {
    const code = server.deviceCodes.get(form.get("device_code"));
    if (code) ofDevices.add(code.grant);
    return sound.redeem(server, client, form);
  },
}));

const ofSessions = new WeakSet<Grant>();
const usedSessions = new WeakSet<Session>();
const noteSessions = replace(authorizationSteps, (sound) => ({
  issueCode(server, interaction, session) {
    const response = sound.issueCode(server, interaction, session);
    const code = server.codes.get(new URL(response.headers.get("location") ?? "").searchParams.get("code"));
    if (code && usedSessions.has(session)) ofSessions.add(code.grant);
    usedSessions.add(session);
    return response;
  },
}));

function cookiesOf({ headers }: Request): Record<string, string | undefined> {
  return parseCookies(headers.get("cookie") ?? "");
}

/** A second record of each session, which no revocation reaches. `idIn` finds its id in a request. */
function outlivingSession(idIn: (request: Request) => string | undefined): Change {
  return replace(authorizationSteps, (sound) => {
    const copies = new ExpiringMap<Session>();
    return {
      startSession(server, session) {
        const id = sound.startSession(server, session);
        copies.set(id, session, 86_400);
        return id;
      },
      findSession: (server, request) => sound.findSession(server, request) ?? copies.get(idIn(request)),
    };
  });
}

const rememberMe = [
  outlivingSession((request) => (cookiesOf(request).session ? undefined : cookiesOf(request).remember)),
  wrap((next) => async (request, connection) => {
    const response = await next(request, connection);
    const session = response.headers.getSetCookie().find((cookie) => cookie.startsWith("session="));
    if (session) response.headers.append("set-cookie", `${session.replace("session", "remember")}; Max-Age=86400`);
    return response;
  }),
];

export const effectFaults: Fault[] = [
  {
    id: "revocation/only-newest-session-ends",
    description: "Of a user's sessions, only the newest is ended.",
    caughtBy: ["revocation/effects/session"],
    changes: [
      replace(signOutSteps, {
        endSessions({ sessions }, account) {
          const own: unknown[] = [];
          sessions.remove((session) => session.account === account && own.push(session) < 0);
          sessions.remove((session) => session === own.at(-1));
        },
      }),
    ],
  },
  {
    id: "revocation/nothing-revoked",
    description: "The answer is 204, and nothing is revoked.",
    caughtBy: ["revocation/effects/refresh-tokens", "revocation/effects/session", "revocation/effects/access-tokens"],
    changes: [replace(signOutSteps, { revokeEverything() {} })],
  },
  {
    id: "revocation/only-session-ends",
    description: "The session ends, and its tokens live.",
    caughtBy: ["revocation/effects/refresh-tokens", "revocation/effects/access-tokens"],
    changes: [replace(signOutSteps, { revokeRefreshTokens() {}, revokeAccessTokens() {} })],
  },
  {
    id: "revocation/offline-tokens-survive",
    description: "Refresh tokens with offline_access survive.",
    caughtBy: ["revocation/effects/refresh-tokens"],
    changes: [sparing(({ scopes }) => scopes.includes("offline_access"))],
  },
  {
    id: "revocation/rotated-tokens-survive",
    description: "Refresh tokens that came from a refresh survive.",
    caughtBy: ["revocation/effects/refresh-tokens"],
    changes: [noteRefresh, sparing((grant) => refreshed.has(grant))],
  },
  {
    id: "revocation/unused-tokens-survive",
    description: "Refresh tokens that were never used survive.",
    caughtBy: ["revocation/effects/refresh-tokens"],
    changes: [noteRefresh, sparing((grant) => !refreshed.has(grant))],
  },
  {
    id: "revocation/one-client-only",
    description: "Only the first client's refresh tokens are revoked.",
    caughtBy: ["revocation/effects/second-client"],
    changes: [sparing(({ client }) => client.id !== "app")],
  },
  {
    id: "revocation/access-tokens-survive",
    description: "Access tokens survive.",
    caughtBy: ["revocation/effects/access-tokens"],
    changes: [replace(signOutSteps, { revokeAccessTokens() {} })],
  },
  {
    id: "revocation/session-survives",
    description: "The session survives, and gets new tokens.",
    caughtBy: ["revocation/effects/session"],
    changes: [replace(signOutSteps, { endSessions() {} })],
  },
  {
    id: "revocation/silent-session-survives",
    description: "The old session still gets tokens with prompt=none.",
    caughtBy: ["revocation/effects/session"],
    changes: silentSession,
  },
  {
    id: "revocation/codes-survive",
    description: "A code from before the revocation can be redeemed.",
    caughtBy: ["revocation/effects/pending-code"],
    changes: [replace(signOutSteps, { revokeCodes() {} })],
  },
  {
    id: "revocation/everybody-signed-out",
    description: "Every user of the tenant is signed out.",
    caughtBy: ["revocation/effects/bystander"],
    changes: [
      replace(signOutSteps, (sound) => ({
        revokeEverything(server, { tenant }) {
          for (const account of server.accounts)
            if (account.tenant === tenant && !account.unrevocable) sound.revokeEverything(server, account);
        },
      })),
    ],
  },
  {
    id: "revocation/device-tokens-survive",
    description: "Refresh tokens of the device grant survive.",
    caughtBy: ["revocation/effects/device-tokens"],
    changes: [noteDevices, sparing((grant) => ofDevices.has(grant))],
  },
  {
    id: "revocation/device-codes-survive",
    description: "A device code that was approved before the revocation can be redeemed.",
    caughtBy: ["revocation/effects/pending-device-code"],
    changes: [replace(signOutSteps, { revokeDeviceCodes() {} })],
  },
  {
    id: "revocation/session-grants-survive",
    description: "Refresh tokens survive that were issued to an existing session, with no login.",
    caughtBy: ["revocation/effects/refresh-tokens"],
    changes: [noteSessions, sparing((grant) => ofSessions.has(grant))],
  },
  {
    id: "revocation/only-first-page-revoked",
    description: "Only the first ten refresh tokens that the store lists are revoked.",
    caughtBy: ["revocation/effects/many-grants"],
    changes: [
      replace(signOutSteps, {
        revokeRefreshTokens({ refreshTokens }, account) {
          let listed = 0;
          refreshTokens.remove((grant) => grant.account === account && ++listed <= 10);
        },
      }),
    ],
  },
  {
    id: "revocation/open-consent-survives",
    description: "A consent page that was shown before the revocation still gives a code.",
    caughtBy: ["revocation/effects/pending-consent"],
    changes: [
      outlivingSession((request) => (request.url.endsWith("/consent") ? cookiesOf(request).session : undefined)),
    ],
  },
  {
    id: "revocation/remember-me-survives",
    description: "A lasting cookie still signs in a browser that has no session cookie.",
    caughtBy: ["revocation/effects/session"],
    changes: rememberMe,
  },
];
