import type { JsonObject } from "../../../protocol/json.ts";
import { signJwt } from "../../../protocol/jwt.ts";
import { SET_TYPE } from "../../../protocol/revocation.ts";
import { mockKey } from "../../net/mock-keys.ts";
import { signOutSteps } from "../../reference/revocation/sign-out.ts";
import { transmitterSteps } from "../../reference/revocation/transmitter.ts";
import { grantSteps } from "../../reference/server/grants.ts";
import type { Account } from "../../reference/server/model.ts";
import { configure, type Fault, replace } from "../fault.ts";
import { lag } from "../lag.ts";

const LAG_MS = 400;
/** Long enough that even a very busy machine tries the token before the deadline ends the wait. */
const SETTLE_MS = 6000;

/** Revocations that are yet to be carried out. A refresh is served and then ends the wait, so none misses a deadline. */
const pending = new WeakMap<Account, { finish(): void; dueAt: number }>();
const lateRevocation = [
  replace(signOutSteps, (sound) => ({
    revokeEverything(server, account) {
      if (pending.has(account)) return;
      const finish = (): void => {
        if (pending.get(account)?.finish !== finish) return;
        pending.delete(account);
        sound.revokeEverything(server, account);
      };
      pending.set(account, { finish, dueAt: performance.now() + SETTLE_MS - 10 });
      void lag(LAG_MS).then(finish);
    },
  })),
  replace(grantSteps, (sound) => ({
    refreshToken(server, client, form) {
      const account = server.refreshTokens.get(form.get("refresh_token"))?.account;
      const late = account && pending.get(account);
      if (late && performance.now() >= late.dueAt) late.finish();
      const answer = sound.refreshToken(server, client, form);
      late?.finish();
      return answer;
    },
  })),
  configure((target) => Object.assign(target.revocation as JsonObject, { settle: SETTLE_MS / 1000 })),
];

export const eventFaults: Fault[] = [
  {
    id: "revocation/no-event",
    description: "No event is sent on the stream.",
    caughtBy: ["revocation/events/delivered", "revocation/across/event"],
    since: "06",
    changes: [replace(transmitterSteps, { async announce() {} })],
  },
  {
    id: "revocation/event-typed-jwt",
    description: "The event's typ is JWT.",
    caughtBy: ["revocation/events/well-formed"],
    since: "06",
    changes: [replace(transmitterSteps, { sign: ({ key }, claims) => signJwt(claims, key, { typ: "JWT" }) })],
  },
  {
    id: "revocation/event-with-unpublished-key",
    description: "The event is signed with a key that is not published.",
    caughtBy: ["revocation/events/signature"],
    since: "06",
    changes: [
      replace(transmitterSteps, {
        sign: async ({ key: { kid } }, claims) =>
          signJwt(claims, { ...(await mockKey("stranger")), kid }, { typ: SET_TYPE }),
      }),
    ],
  },
  {
    id: "revocation/event-about-the-caller",
    description: "The event's subject is the caller, not the user.",
    caughtBy: ["revocation/events/subject"],
    since: "06",
    changes: [
      replace(transmitterSteps, (sound) => ({
        claims: (server, account) => sound.claims(server, { ...account, idpSubject: account.tenant.idpClientId }),
      })),
    ],
  },
  {
    id: "revocation/event-before-revocation",
    description: "The event is sent at once, and the tokens are revoked later.",
    caughtBy: ["revocation/events/after-revocation"],
    since: "06",
    changes: lateRevocation,
  },
];
