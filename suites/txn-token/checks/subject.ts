import { decodeIfJwt, decodeJwt } from "../../../protocol/jwt.ts";
import { tokenType } from "../../../protocol/txn-token.ts";
import {
  BAD_SIGNATURES,
  type Check,
  type Context,
  forgeriesFor,
  needsExtra,
  orNothing,
  skip,
  UNSIGNED,
} from "../../kit/index.ts";
import { withToken } from "../drivers/server/exchange.ts";
import { awaitExpiry, expiredTimes, LEEWAY_CAUSE, requireExpired } from "../drivers/server/expiry.ts";
import type { Service } from "../drivers/server/negotiation.ts";
import { fullSignIn, issuedSubjects, takingIssuedJwts } from "../drivers/server/other-subjects.ts";
import { forged, issuedJwt, obtain } from "../drivers/server/subjects.ts";
import { type BadExchange, refusalCheck } from "../drivers/server.ts";
import { required } from "../requirements/all.ts";
import { settingsOf } from "../settings.ts";

export const forgedSubject = refusalCheck({
  id: "txn-token/subject/forged",
  title: "A forged subject token is refused",
  requirements: [required.subjectValidated],
  meaning: "The service does not verify the signature of a subject token",
  async badRequests(context) {
    const requests: BadExchange[] = [];
    for (const { subject, source } of await issuedSubjects(context)) {
      const control = { subject };
      for (const forgery of forgeriesFor(subject.token, BAD_SIGNATURES)) {
        requests.push({ what: `${source.name} ${forgery[0]}`, subject: forged(subject, forgery), control });
      }
    }
    return requests;
  },
});

async function expiredSubjects(context: Context, service: Service): Promise<BadExchange[]> {
  const requests: BadExchange[] = [];
  const { expiredSubjectToken } = settingsOf(context);
  if (expiredSubjectToken) {
    requireExpired(context, expiredSubjectToken, "txnToken.expiredSubjectToken");
    requests.push({
      what: "txnToken.expiredSubjectToken",
      subject: withToken(service.subject, expiredSubjectToken),
      hasEnded: true,
    });
  }
  const issued = await orNothing(context.use(takingIssuedJwts));
  if (issued) {
    const control = { subject: issued.subject };
    const subject = await obtain(context, issuedJwt, { claims: expiredTimes(context) });
    requests.push({
      what: "a JWT that expired minutes ago",
      subject,
      control,
      cause: LEEWAY_CAUSE,
      hasEnded: true,
    });
    // For a service that remembers which tokens it has validated, without waiting for one to expire.
    const { jti } = decodeJwt(issued.first.subjectToken).claims;
    requests.push({
      what: "an expired JWT with the jti of one that was exchanged before",
      subject: await obtain(context, issuedJwt, { claims: { ...expiredTimes(context), jti } }),
      control,
    });
  }
  if (requests.length > 0) return requests;
  const subject = withToken(service.subject, service.first.subjectToken);
  if (await awaitExpiry(context, service, { subject }))
    return [{ what: "a subject token past its exp", subject, cause: LEEWAY_CAUSE, hasEnded: true }];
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
    requirements: [required.subjectValidated],
    follows: [forgedSubject],
    async badRequests(context) {
      const requests: BadExchange[] = [];
      for (const { subject, source } of await issuedSubjects(context)) {
        if (!decodeIfJwt(subject.token)) continue;
        requests.push({
          what: `${source.name} with alg none`,
          subject: forged(subject, UNSIGNED),
          control: { subject },
        });
      }
      return requests.length > 0
        ? requests
        : skip("The subject tokens are opaque, so they have no signature to strip.");
    },
  }),
  refusalCheck({
    id: "txn-token/subject/expired",
    title: "An expired subject token is refused",
    requirements: [required.subjectNotExpired, required.subjectValidated],
    badRequests: expiredSubjects,
  }),
  refusalCheck({
    id: "txn-token/subject/refresh-token-type",
    title: "The subject token type refresh_token is refused",
    requirements: [required.noRefreshSubject],
    badRequests: () => [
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
    requirements: [required.noRefreshSubject],
    async badRequests(context, { subject }) {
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
