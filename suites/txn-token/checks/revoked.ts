import { tokenType } from "../../../protocol/txn-token.ts";
import { optionalEndpoint } from "../../harness/oauth/issuer.ts";
import { revokeToken } from "../../harness/oauth/token-requests.ts";
import { type Check, type Fixture, needsExtra, poll, skip } from "../../kit/index.ts";
import { type Ask, exchange, granted, withToken } from "../exchange.ts";
import { refusalCheck } from "../refusal.ts";
import { requirements as r } from "../requirements.ts";
import { tokenService } from "../service.ts";
import { settingsOf } from "../setup.ts";
import { accessToken, obtain, type Subject } from "../subjects.ts";
import { forgedOriginal } from "./replacement-limits.ts";
import { forgedSubject } from "./subject.ts";

/** Revoking one token may end its whole grant, so the control is obtained afterwards. */
const revocation: Fixture<{ subject: Subject; control: Ask }> = async (context) => {
  const service = await context.use(tokenService);
  const { revokedSubjectToken, wait } = settingsOf(context);
  if (revokedSubjectToken) return { subject: withToken(service.subject, revokedSubjectToken), control: {} };
  if (service.source !== accessToken || !optionalEndpoint(context, "revocation")) {
    needsExtra("txnToken.revokedSubjectToken", "a subject token that has been revoked");
  }
  const user = context.target.settings.users?.at(-1);
  const subject = withToken(service.subject, (await obtain(context, accessToken, { user })).token);
  await granted(context, service, { subject });
  const reply = await revokeToken(context, subject.token);
  if (reply.json?.error === "unsupported_token_type") skip("The issuer does not revoke access tokens.");
  if (!reply.ok)
    needsExtra("txnToken.revokedSubjectToken", `a revoked subject token, as revoking one got ${reply.summary}`);
  await poll(context, wait, async () => !(await exchange(context, service, { subject })).issued);
  return { subject, control: { subject: await obtain(context, accessToken, { user }) } };
};

export const revokedChecks: Check[] = [
  refusalCheck({
    id: "txn-token/subject/revoked",
    title: "A revoked subject token is refused",
    requirements: [r.subjectValidated],
    alone: true,
    attempts: async (context) => [
      {
        what: "a revoked token",
        ...(await context.use(revocation)),
        doubt: "The draft leaves it to the service whether to ask about revocation, but a stolen token stays useful.",
      },
    ],
  }),
  refusalCheck({
    id: "txn-token/subject/revoked-under-another-type",
    title: "A subject token that is refused as revoked is refused under every type",
    requirements: [r.subjectValidated],
    alone: true,
    follows: [forgedSubject, forgedOriginal],
    async attempts(context, service) {
      const { subject, control } = await context.use(revocation);
      if ((await exchange(context, service, { subject })).issued)
        skip("The service does not ask about revocation at all.");
      return ["access_token", "id_token", "jwt", "txn_token"]
        .filter((name) => tokenType(name) !== subject.type)
        .map((name) => ({
          what: `a revoked token under the type ${name}`,
          subject: { ...subject, type: tokenType(name) },
          control,
        }));
    },
  }),
];
