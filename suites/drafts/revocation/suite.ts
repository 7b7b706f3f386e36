import { isNear } from "../../../protocol/nearest.ts";
import { ifRaised, listed, ofRole, type Suite } from "../../kit/index.ts";
import { metadataOf } from "../../kit/oauth.ts";
import { nameOf } from "../../kit/settings.ts";
import { afterwardChecks } from "./checks/afterwards.ts";
import { authenticationChecks } from "./checks/authentication.ts";
import { answerChecks } from "./checks/caller/answers.ts";
import { claimChecks } from "./checks/caller/claims.ts";
import { credentialChecks } from "./checks/caller/credential.ts";
import { endpointChecks } from "./checks/caller/endpoint.ts";
import { requestChecks as callerRequestChecks } from "./checks/caller/request.ts";
import { concurrencyChecks } from "./checks/concurrency.ts";
import { effectChecks } from "./checks/effects.ts";
import { errorChecks } from "./checks/errors.ts";
import { eventChecks } from "./checks/events.ts";
import { generatedBodies } from "./checks/generated-bodies.ts";
import { generatedSequences } from "./checks/generated-sequences.ts";
import { grantChecks } from "./checks/grants.ts";
import { jwtChecks } from "./checks/jwt.ts";
import { manyGrantsCheck } from "./checks/many-grants.ts";
import { metadataChecks } from "./checks/metadata.ts";
import { raceChecks } from "./checks/races.ts";
import { replayChecks } from "./checks/replay.ts";
import { requestChecks } from "./checks/request.ts";
import { foreignIssuerCheck, formatsTested, subjectChecks } from "./checks/subjects.ts";
import { variedChecks } from "./checks/varied.ts";
import { AUTH_METHODS, DEFAULT_SETTLE_SECONDS, ENDPOINT } from "./drivers/server/endpoint.ts";
import { revoker } from "./drivers/server/revoker.ts";
import { ledger } from "./requirements/all.ts";
import { settings, settingsOf } from "./settings.ts";

export const revocation: Suite = {
  ...ledger,
  title: "Global Token Revocation",

  // The long checks stand early, because checks get their users in this order.
  checks: [
    ...metadataChecks,
    generatedSequences,
    ...concurrencyChecks,
    ...raceChecks,
    ...afterwardChecks,
    ...effectChecks,
    ...grantChecks,
    manyGrantsCheck,
    ...eventChecks,
    ...requestChecks,
    ...variedChecks,
    ...subjectChecks,
    ...errorChecks,
    foreignIssuerCheck,
    generatedBodies,
    ...authenticationChecks,
    ...jwtChecks,
    ...replayChecks,
    ...ofRole("revocation-caller", endpointChecks, callerRequestChecks, credentialChecks, claimChecks, answerChecks),
  ],
  concurrencyChecks: [
    "revocation/effects/at-once",
    "revocation/effects/refresh-race",
    "revocation/effects/session-race",
    "revocation/jwt/concurrent-jti",
  ],
  roles: {
    server: {
      whenAbsent: "The target does not advertise Global Token Revocation. If it has it, set revocation.endpoint.",
    },
    "revocation-caller": "program",
  },
  settings,
  revoker,
  features: {
    refresh_tokens: { extras: ["client.scope", "secondClient.scope"], shownBy: "revocation/effects/refresh-tokens" },
    other_clients: { extras: ["secondClient"], shownBy: "revocation/effects/second-client" },
    other_tenants: { extras: ["revocation.otherTenantUser"], shownBy: "revocation/auth/other-tenant" },
    underprivileged_credentials: { extras: ["revocation.underprivileged"], shownBy: "revocation/auth/underprivileged" },
    unrevocable_users: { extras: ["revocation.unrevocableUser"], shownBy: "revocation/errors/unrevocable-user" },
  },
  narrowedBy: (context, results) => [
    ...formatsTested(results),
    ...ifRaised("settle", settingsOf(context).settle, DEFAULT_SETTLE_SECONDS),
  ],
  effects(context) {
    const { otherTenantUser, unrevocableUser } = settingsOf(context);
    const others = [otherTenantUser, unrevocableUser].flatMap((user) => (user ? nameOf(user) : []));
    return others[0] ? [`try to sign out ${listed(others)}, which the server should refuse`] : [];
  },
  async survey(context) {
    const { draft: _, ...configured } = settingsOf(context);
    if (Object.keys(configured)[0]) return { roles: ["server"] };
    const metadata = metadataOf(context);
    if (metadata?.[ENDPOINT] !== undefined) return { roles: ["server"] };
    // Under a near name, the server means to have the draft, and no caller can find it.
    const named = Object.keys(metadata ?? {}).some((name) => name !== AUTH_METHODS && isNear(name, ENDPOINT));
    return { roles: named ? ["server"] : [] };
  },
};
