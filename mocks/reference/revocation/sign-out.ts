import type { Account, AuthorizationServer } from "../server/model.ts";
import { tokenSteps } from "../server/tokens.ts";
import type { RevocationService } from "./service.ts";
import { transmitterSteps } from "./transmitter.ts";

/** Section 3.3. */
export const signOutSteps = {
  /** Section 5: the event comes last, because it says that all the rest is done. */
  async signOut(service: RevocationService, account: Account): Promise<void> {
    const { server } = service;
    server.steps(signOutSteps).revokeEverything(server, account);
    await server.steps(transmitterSteps).announce(service, account);
  },

  /** Nothing is awaited here, so no refresh can slip in between. */
  revokeEverything(server: AuthorizationServer, account: Account): void {
    const steps = server.steps(signOutSteps);
    steps.endSessions(server, account);
    steps.revokeCodes(server, account);
    steps.revokeDeviceCodes(server, account);
    steps.revokeRefreshTokens(server, account);
    steps.revokeAccessTokens(server, account);
  },

  endSessions(server: AuthorizationServer, account: Account): void {
    server.sessions.remove((session) => session.account === account);
  },

  /** A code would give new tokens to a user who has not authenticated again. */
  revokeCodes(server: AuthorizationServer, account: Account): void {
    server.codes.remove(({ grant }) => grant.account === account);
  },

  /** So would one that the user has approved, and the device has not yet redeemed. */
  revokeDeviceCodes(server: AuthorizationServer, account: Account): void {
    server.deviceCodes.remove(({ grant }) => grant.account === account);
  },

  /** Whatever their client, grant or scope. */
  revokeRefreshTokens(server: AuthorizationServer, account: Account): void {
    server.refreshTokens.remove((grant) => grant.account === account);
  },

  revokeAccessTokens(server: AuthorizationServer, account: Account): void {
    server.steps(tokenSteps).revokeAccessTokens(server, ({ grant }) => grant.account === account);
  },
};
