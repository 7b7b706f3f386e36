import { decodeIfJwt } from "../../../protocol/jwt.ts";
import { tokenType } from "../../../protocol/txn-token.ts";
import { BAD_SIGNATURES, type Check, type Context, forgeriesFor, needsExtra, skip, UNSIGNED } from "../../kit/index.ts";
import { withToken } from "../exchange.ts";
import { expiredTimes, LEEWAY_CAUSE, outlast, requireExpired } from "../expiry.ts";
import { fullSignIn, ifPossible, issuedSubjects, takingIssuedJwts } from "../other-subjects.ts";
import { type Attempt, refusalCheck } from "../refusal.ts";
import { requirements as r } from "../requirements.ts";
import type { Service } from "../service.ts";
import { settingsOf } from "../setup.ts";
import { forged, issuedJwt, obtain } from "../subjects.ts";

export const forgedSubject = refusalCheck({
  id: "txn-token/subject/forged",
  title: "A forged subject token is refused",
  requirements: [r.subjectValidated],
  async attempts(context) {
    const attempts: Attempt[] = [];
    for (const { subject, source } of await issuedSubjects(context)) {
      const control = { subject };
      for (const forgery of forgeriesFor(subject.token, BAD_SIGNATURES)) {
        attempts.push({ what: `${source.name} ${forgery[0]}`, subject: forged(subject, forgery), control });
      }
    }
    return attempts;
  },
});

async function expiredSubjects(context: Context, service: Service): Promise<Attempt[]> {
  const attempts: Attempt[] = [];
  const { expiredSubjectToken } = settingsOf(context);
  if (expiredSubjectToken) {
    requireExpired(context, expiredSubjectToken, "txnToken.expiredSubjectToken");
    attempts.push({ what: "txnToken.expiredSubjectToken", subject: withToken(service.subject, expiredSubjectToken) });
  }
  const issued = await ifPossible(context.use(takingIssuedJwts));
  if (issued) {
    const subject = await obtain(context, issuedJwt, { claims: expiredTimes(context) });
    attempts.push({
      what: "a JWT that expired minutes ago",
      subject,
      control: { subject: issued.subject },
      cause: LEEWAY_CAUSE,
    });
  }
  if (attempts.length > 0) return attempts;
  const subject = withToken(service.subject, service.first.subjectToken);
  if (await outlast(context, service, { subject }))
    return [{ what: "a subject token past its exp", subject, cause: LEEWAY_CAUSE }];
  return needsExtra(
    "txnToken.expiredSubjectToken",
    "a subject token that has expired, or txnToken.wait to a subject token's life",
  );
}

export const subjectChecks: Check[] = [
  forgedSubject,
  refusalCheck({
    id: "txn-token/subject/unsigned",
    title: "A subject JWT with alg none is refused",
    requirements: [r.subjectValidated],
    follows: forgedSubject,
    async attempts(context) {
      const attempts: Attempt[] = [];
      for (const { subject, source } of await issuedSubjects(context)) {
        if (!decodeIfJwt(subject.token)) continue;
        attempts.push({
          what: `${source.name} with alg none`,
          subject: forged(subject, UNSIGNED),
          control: { subject },
        });
      }
      return attempts.length > 0
        ? attempts
        : skip("The subject tokens are opaque, so they have no signature to strip.");
    },
  }),
  refusalCheck({
    id: "txn-token/subject/expired",
    title: "An expired subject token is refused",
    requirements: [r.subjectNotExpired, r.subjectValidated],
    attempts: expiredSubjects,
  }),
  refusalCheck({
    id: "txn-token/subject/refresh-token-type",
    title: "The subject token type refresh_token is refused",
    requirements: [r.noRefreshSubject],
    attempts: () => [
      {
        what: "the usual subject token under the type refresh_token",
        form: { subject_token_type: tokenType("refresh_token") },
        codes: ["invalid_request", "unsupported_token_type"],
      },
    ],
  }),
  refusalCheck({
    id: "txn-token/subject/refresh-token",
    title: "A refresh token is refused under every type",
    requirements: [r.noRefreshSubject],
    async attempts(context, { subject }) {
      const token = settingsOf(context).refreshToken ?? (await context.use(fullSignIn)).refreshToken;
      if (!token)
        needsExtra("txnToken.refreshToken", "a live refresh token, or client.scope to a scope that gives one");
      const types = new Set([subject.type, ...["access_token", "id_token", "jwt", "refresh_token"].map(tokenType)]);
      return [...types].map((type) => ({
        what: `a refresh token under the type ${type.split(":").at(-1)}`,
        subject: { token, type },
        codes: ["invalid_request", "unsupported_token_type"],
      }));
    },
  }),
];
