import { signOutSteps } from "../../reference/revocation/sign-out.ts";
import { grantSteps } from "../../reference/server/grants.ts";
import type { Account, AuthorizationServer, Grant } from "../../reference/server/model.ts";
import { type Fault, replace } from "../fault.ts";
import { lag } from "../lag.ts";

/** The revocations that each server is at work on. */
const underWay = new WeakMap<AuthorizationServer, Promise<unknown>>();
const slowRefresh = [
  replace(signOutSteps, (sound) => ({
    signOut(service, account) {
      const answer = lag(100).then(() => sound.signOut(service, account));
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

/** Whoever the latest request named. */
const current = new WeakMap<AuthorizationServer, Account>();
const sharedVariable = replace(signOutSteps, (sound) => ({
  async signOut(service, account) {
    current.set(service.server, account);
    await lag(30);
    await sound.signOut(service, current.get(service.server) ?? account);
  },
}));

/** Each user's grants, in a list that is read, and written back after a wait. */
const indexes = new WeakMap<Account, Grant[]>();
const lossyIndex = [
  replace(grantSteps, (sound) => ({
    async issue(server, grant, ...rest) {
      const { account } = grant;
      const known = account && (indexes.get(account) ?? []);
      const answer = sound.issue(server, grant, ...rest);
      if (!known || known.includes(grant)) return answer;
      await lag(30);
      indexes.set(account, [...known, grant]);
      return answer;
    },
  })),
  replace(signOutSteps, {
    revokeRefreshTokens(server, account) {
      const known = indexes.get(account) ?? [];
      server.refreshTokens.remove((grant) => known.includes(grant));
    },
  }),
];

export const concurrencyFaults: Fault[] = [
  {
    id: "revocation/refresh-race",
    description: "A refresh that overlaps the revocation survives it.",
    caughtBy: ["revocation/effects/refresh-race"],
    changes: slowRefresh,
  },
  {
    id: "revocation/subject-in-shared-variable",
    description: "Requests that overlap all sign out the user whom the last of them names.",
    caughtBy: ["revocation/effects/at-once"],
    changes: [sharedVariable],
  },
  {
    id: "revocation/grant-index-race",
    description: "Of grants that are made at once, the user's index keeps one, and a revocation misses the others.",
    caughtBy: ["revocation/effects/at-once"],
    changes: lossyIndex,
  },
];
