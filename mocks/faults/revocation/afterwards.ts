import { nowInSeconds } from "../../../protocol/jwt.ts";
import { Refusal } from "../../net/handler.ts";
import { revocationSteps } from "../../reference/revocation/endpoint.ts";
import { signOutSteps } from "../../reference/revocation/sign-out.ts";
import { grantSteps } from "../../reference/server/grants.ts";
import type { Account, AuthorizationServer, Grant } from "../../reference/server/model.ts";
import { tokenSteps } from "../../reference/server/tokens.ts";
import { type Fault, replace } from "../fault.ts";
import { lag } from "../lag.ts";

const doomed = new WeakSet<Grant>();
const revokedOnUse = [
  replace(signOutSteps, {
    revokeRefreshTokens(server, account) {
      server.refreshTokens.remove((grant) => {
        if (grant.account === account) doomed.add(grant);
        return false;
      });
    },
  }),
  replace(grantSteps, (sound) => ({
    refreshToken(server, client, form) {
      const grant = server.refreshTokens.get(form.get("refresh_token"));
      const answer = sound.refreshToken(server, client, form);
      if (grant && doomed.has(grant)) server.refreshTokens.remove((other) => other === grant);
      return answer;
    },
  })),
];

/** The revocations that each server is at work on. */
const underWay = new WeakMap<AuthorizationServer, Promise<unknown>>();
const slowRefresh = [
  replace(revocationSteps, (sound) => ({
    handle(service, request) {
      const answer = lag(100).then(() => sound.handle(service, request));
      underWay.set(
        service.server,
        Promise.allSettled([underWay.get(service.server), answer]).then(() => undefined),
      );
      return answer;
    },
  })),
  replace(grantSteps, (sound) => ({
    async refreshToken(server, client, form) {
      const token = form.get("refresh_token") ?? "";
      const grant = server.refreshTokens.take(token);
      await underWay.get(server);
      if (grant) server.refreshTokens.set(token, grant, 600);
      return sound.refreshToken(server, client, form);
    },
  })),
];

/** A cut-off also catches the first sign-in after it where a busy machine has put that into a later second. */
const cutOffs = new WeakMap<Account, { second: number; recent: boolean }>();
const wholeSecondCutOff = [
  replace(signOutSteps, (sound) => ({
    revokeEverything(server, account) {
      const cutOff = { second: nowInSeconds() + 1, recent: true };
      cutOffs.set(account, cutOff);
      void lag(1000).then(() => Object.assign(cutOff, { recent: false }));
      sound.revokeEverything(server, account);
    },
  })),
  replace(tokenSteps, (sound) => ({
    issueRefreshToken(server, grant) {
      const cutOff = grant.account && cutOffs.get(grant.account);
      if (cutOff && (cutOff.recent || Number(grant.authTime) <= cutOff.second)) {
        cutOff.recent = false;
        throw new Refusal(400, "invalid_grant", "the sign-in predates a revocation");
      }
      return sound.issueRefreshToken(server, grant);
    },
  })),
];

const flagged = new WeakSet<Account>();
const staleFlag = replace(signOutSteps, (sound) => ({
  revokeEverything(server, account) {
    const signedIn = server.sessions.remove((session) => session.account === account).length > 0;
    if (!signedIn) flagged.add(account);
    if (!signedIn || !flagged.delete(account)) sound.revokeEverything(server, account);
  },
}));

export const afterwardFaults: Fault[] = [
  {
    id: "revocation/revoked-on-next-use",
    description: "A refresh token works once more, however late.",
    caughtBy: ["revocation/effects/left-alone"],
    changes: revokedOnUse,
  },
  {
    id: "revocation/refresh-race",
    description: "A refresh that overlaps the revocation survives it.",
    caughtBy: ["revocation/effects/refresh-race"],
    changes: slowRefresh,
  },
  {
    id: "revocation/whole-second-cut-off",
    description: "A cut-off that is rounded up to a whole second refuses a fresh sign-in.",
    caughtBy: ["revocation/effects/fresh-sign-in"],
    changes: wholeSecondCutOff,
  },
  {
    id: "revocation/stale-revoked-flag",
    description: "After revoking a user who was not signed in, the next revocation leaves the tokens alone.",
    caughtBy: ["revocation/generated/sequences"],
    changes: [staleFlag],
  },
];
