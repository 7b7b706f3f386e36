import { type JwtCaller, revocationJwt } from "../../../mocks/actors/revocation-jwt.ts";
import { nowInSeconds } from "../../../protocol/jwt.ts";
import { REVOCATION_JWT_TYPE } from "../../../protocol/revocation.ts";
import { bearer, credentialOf } from "../../drafts/revocation/drivers/server/credential.ts";
import { revocationEndpoint } from "../../drafts/revocation/drivers/server/endpoint.ts";
import type { Variation } from "../../drafts/revocation/drivers/server/request.ts";
import { provesRevocation, sendRevocation } from "../../drafts/revocation/drivers/server/request.ts";
import { nobody, subjectOf } from "../../drafts/revocation/drivers/server/subjects.ts";
import { effectiveRevocation, takeAccount } from "../../drafts/revocation/drivers/server.ts";
import { settingsOf } from "../../drafts/revocation/settings.ts";
import { blocked, broken, type Check, type Context, listed, type Proof } from "../../kit/index.ts";

const FIVE_MINUTES = 300;
const FORMATS = ["email", "iss_sub"] as const;

/** Whatever credential the target file gives the other checks. */
function asOkta(context: Context): Variation {
  const { auth = {} } = settingsOf(context);
  const settings = credentialOf(context, auth, revocationEndpoint(context), "revocation.auth").jwt ? auth : {};
  const { idp } = context.target.settings;
  if (settings !== auth && !(idp?.key && idp.clientId))
    blocked("Okta authenticates by a signed JWT. Set idp.issuer, idp.key and idp.clientId to what the server trusts.");
  const caller = credentialOf(context, settings, revocationEndpoint(context), "revocation.auth").jwt as JwtCaller;
  return {
    async authenticate() {
      const iat = nowInSeconds();
      const times = { iat, nbf: iat - FIVE_MINUTES, exp: iat + FIVE_MINUTES };
      return bearer(await revocationJwt({ ...caller, typ: REVOCATION_JWT_TYPE }, times));
    },
  };
}

/** Each is a good revocation request for a signed-in user, with one part as Okta sends it, or one that Okta never sends. */
export const checks: Check[] = [
  {
    id: "revocation/okta/jwt",
    title: "A JWT as Okta sends it is accepted",
    requirements: ["okta:jwt-accepted"],
    async run(context) {
      const variation = asOkta(context);
      const account = await takeAccount(context);
      const { reply, survivors } = await account.tryVariation(variation);
      if (!survivors[0]) return "It was accepted, and the user was signed out.";
      const proof = account.proofOf(survivors, "a JWT as Okta sends it", "typ", "nbf");
      await account.freshControl();
      return broken("The server does not act on a JWT as Okta sends it.", {
        expected: "204, and the user signed out",
        actual: reply.summary,
        cause: account.first.good.credential.jwt
          ? "It may limit the time from nbf to exp, which is ten minutes, or refuse the typ or nbf."
          : "It may take only the credential in revocation.auth, or not trust idp.key.",
        proof,
      });
    },
  },
  {
    id: "revocation/okta/authentication-first",
    title: "A request with no credential gets 401, even for an unknown user",
    requirements: ["okta:authentication-first"],
    explainedBy: ["revocation/auth/no-credential"],
    async run(context) {
      const { good } = await effectiveRevocation(context);
      const reply = await sendRevocation(context, good, nobody(context), { authenticate: async () => ({}) });
      if (reply.status === 401 || reply.status === 403) return `It got ${reply.status}.`;
      return broken(
        "The server looks for the user before it authenticates the caller, so anybody can learn who has an account.",
        {
          expected: "401",
          actual: reply.summary,
          proof: [provesRevocation(reply, "a request for an unknown user, with no credential")],
        },
      );
    },
  },
  {
    id: "revocation/okta/subject",
    title: "A user is signed out by email or by iss_sub",
    requirements: ["okta:subject-formats"],
    explainedBy: ["revocation/subject/email", "revocation/subject/iss-sub"],
    async run(context) {
      const { format: usual } = (await effectiveRevocation(context)).good;
      if (FORMATS.some((format) => format === usual)) return `The user was signed out by ${usual}.`;
      const account = await takeAccount(context);
      const proof: Proof[] = [];
      const refused: string[] = [];
      for (const format of FORMATS) {
        const subject = subjectOf(context, account.user, format);
        if (!subject) continue;
        const { reply, survivors } = await account.tryVariation({ subject });
        if (!survivors[0]) return `The user was signed out by ${format}.`;
        proof.push(...account.proofOf(survivors, `a request in the format ${format}`, "sub_id"));
        refused.push(`${reply.summary} for ${format}`);
      }
      await account.freshControl();
      if (refused.length < FORMATS.length)
        blocked('Okta names a user by email or by iss_sub. Give each user "email" and "sub", and set idp.issuer.');
      return broken("The server signs a user out by neither of the formats that Okta sends.", {
        expected: "204 and the user signed out, for email or for iss_sub",
        actual: listed(refused),
        proof,
      });
    },
  },
];
