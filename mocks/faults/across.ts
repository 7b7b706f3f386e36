import { parseBearer } from "../../protocol/basic-auth.ts";
import { Refusal } from "../net/handler.ts";
import { accessSteps } from "../reference/discovery/resource.ts";
import { signOutSteps } from "../reference/revocation/sign-out.ts";
import type { Account, AuthorizationServer } from "../reference/server/model.ts";
import { configure, type Fault, replace } from "./fault.ts";

/** How often each account was signed out. */
const signOuts = new WeakMap<Account, number>();
const countSignOuts = replace(signOutSteps, (sound) => ({
  revokeEverything(server, account) {
    signOuts.set(account, (signOuts.get(account) ?? 0) + 1);
    sound.revokeEverything(server, account);
  },
}));

/** Bars a user whom the resource has served, from the next sign-out on. */
function barUsers({ accounts }: AuthorizationServer): (claims: Record<string, unknown>) => Promise<string | undefined> {
  const whenServed = new Map<Account, number>();
  return async ({ sub }) => {
    const account = accounts.find(({ id }) => id === sub);
    if (!account) return undefined;
    const count = signOuts.get(account) ?? 0;
    if (!whenServed.has(account)) whenServed.set(account, count);
    return whenServed.get(account) === count ? undefined : "the user was signed out";
  };
}

/** The tokens that each resource has taken. */
const served = new WeakMap<object, Set<string | undefined>>();

/** Defects that show only where the drafts meet. */
export const acrossFaults: Fault[] = [
  {
    id: "revocation/resource-ignores-status",
    description: "A resource takes a JWT without reading its status list.",
    caughtBy: ["revocation/across/resource-refuses"],
    changes: [configure((_, { resourceChecks }) => resourceChecks.splice(0))],
  },
  {
    id: "revocation/resource-bars-user",
    description: "A resource goes on refusing a revoked user after a fresh sign-in.",
    caughtBy: ["revocation/across/comeback"],
    changes: [countSignOuts, configure((_, { resourceChecks, server }) => resourceChecks.unshift(barUsers(server)))],
  },
  {
    id: "status-list/global-revocation-unlisted",
    description: "Global revocation ends access tokens, and leaves their entries VALID.",
    caughtBy: ["status-list/across/global-revocation"],
    changes: [
      replace(signOutSteps, {
        revokeAccessTokens: (server, account) =>
          void server.accessTokens.remove(({ grant }) => grant.account === account),
      }),
    ],
  },
  {
    id: "discovery/revoked-token-unchallenged",
    description: "A token that was good and is now revoked gets a bare 403.",
    caughtBy: ["discovery/across/revoked-token"],
    changes: [
      replace(accessSteps, (sound) => ({
        async serve(resource, request) {
          const known = served.get(resource) ?? new Set();
          const token = parseBearer(request.headers.get("authorization"));
          const response = await sound
            .serve(resource, request)
            .catch((error: unknown) =>
              Promise.reject(known.has(token) ? new Refusal(403, "access_denied", "revoked") : error),
            );
          served.set(resource, known.add(token));
          return response;
        },
      })),
    ],
  },
];
