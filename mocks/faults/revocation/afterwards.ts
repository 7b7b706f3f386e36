import { nowInSeconds } from "../../../protocol/jwt.ts";
import { Refusal } from "../../net/handler.ts";
import { signOutSteps } from "../../reference/revocation/sign-out.ts";
import { authorizationSteps } from "../../reference/server/authorization.ts";
import { grantSteps } from "../../reference/server/grants.ts";
import type { Account, Grant } from "../../reference/server/model.ts";
import { tokenSteps } from "../../reference/server/tokens.ts";
import { type Change, configure, type Fault, replace } from "../fault.ts";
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

/** Revocation only marks the user, and what this store holds of a marked user is hidden until the next sign-in. */
function markedUntilSignIn(store: "refreshTokens" | "sessions", step: "revokeRefreshTokens" | "endSessions"): Change[] {
  const marked = new WeakSet<Account>();
  return [
    replace(signOutSteps, { [step]: (_: unknown, account: Account) => void marked.add(account) }),
    replace(authorizationSteps, (sound) => ({
      startSession(server, session) {
        marked.delete(session.account);
        return sound.startSession(server, session);
      },
    })),
    configure((_, { server }) => {
      const get = server[store].get.bind(server[store]);
      const unlessMarked = (key: string): unknown => {
        const found = get(key);
        return found?.account && marked.has(found.account) ? undefined : found;
      };
      Object.assign(server[store], { get: unlessMarked });
    }),
  ];
}

export const afterwardFaults: Fault[] = [
  {
    id: "revocation/revoked-on-next-use",
    description: "A refresh token works once more, however late.",
    caughtBy: ["revocation/effects/left-alone"],
    changes: revokedOnUse,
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
  {
    id: "revocation/mark-cleared-at-sign-in",
    description:
      "The user is marked as revoked, and the next sign-in clears the mark, so old refresh tokens work again.",
    caughtBy: ["revocation/effects/stays-revoked"],
    changes: markedUntilSignIn("refreshTokens", "revokeRefreshTokens"),
  },
  {
    id: "revocation/sessions-return-at-sign-in",
    description: "Old sessions work again once the user has signed in anywhere.",
    caughtBy: ["revocation/effects/stays-revoked"],
    changes: markedUntilSignIn("sessions", "endSessions"),
  },
];
