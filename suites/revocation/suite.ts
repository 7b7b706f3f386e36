import { DRAFTS } from "../../protocol/drafts.ts";
import { metadataOf } from "../harness/oauth/issuer.ts";
import type { Suite } from "../kit/index.ts";
import { callerChecks, callerRequirements } from "./caller/all.ts";
import { aftermathChecks } from "./checks/afterwards.ts";
import { authenticationChecks } from "./checks/authentication.ts";
import { effectChecks } from "./checks/effects.ts";
import { errorChecks } from "./checks/errors.ts";
import { eventChecks } from "./checks/events.ts";
import { generatedBodies } from "./checks/generated-bodies.ts";
import { generatedSequences } from "./checks/generated-sequences.ts";
import { jwtChecks } from "./checks/jwt.ts";
import { metadataChecks } from "./checks/metadata.ts";
import { requestChecks } from "./checks/request.ts";
import { subjectChecks } from "./checks/subjects.ts";
import { ENDPOINT } from "./drivers/server/endpoint.ts";
import { revoker } from "./drivers/server/revoker.ts";
import { required } from "./requirements/server.ts";
import { settings, settingsOf } from "./settings.ts";

function text(revision: string): { name: string; url: string } {
  const name = `draft-parecki-oauth-global-token-revocation-${revision}`;
  return { name, url: `https://datatracker.ietf.org/doc/html/${name}` };
}

export const revocation: Suite = {
  ...DRAFTS.revocation,
  position: 1,
  title: "Global Token Revocation",
  texts: { "03": text("03"), "06": text("06") },
  requirements: [...Object.values(required), ...callerRequirements],
  // The long checks stand early, because checks get their users in this order.
  checks: [
    ...metadataChecks,
    generatedSequences,
    ...effectChecks,
    ...aftermathChecks,
    ...requestChecks,
    ...subjectChecks,
    ...errorChecks,
    generatedBodies,
    ...authenticationChecks,
    ...jwtChecks,
    ...eventChecks,
    ...callerChecks,
  ],
  roles: {
    server: {
      whenAbsent: "The target does not advertise Global Token Revocation. If it has it, set revocation.endpoint.",
    },
    "revocation-caller": "program",
  },
  settings,
  revoker,
  async survey(context) {
    const { draft: _, ...configured } = settingsOf(context);
    return { roles: Object.keys(configured)[0] || metadataOf(context)?.[ENDPOINT] !== undefined ? ["server"] : [] };
  },
};
