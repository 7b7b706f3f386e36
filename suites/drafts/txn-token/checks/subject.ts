import { isDeepStrictEqual } from "node:util";
import { decodeIfJwt, decodeJwt } from "../../../../protocol/jwt.ts";
import { tokenType } from "../../../../protocol/txn-token.ts";
import {
  BAD_SIGNATURES,
  type Check,
  type Context,
  forgeriesFor,
  mapAll,
  needsExtra,
  orNothing,
  skip,
  UNSIGNED,
} from "../../../kit/index.ts";
import { withToken } from "../drivers/server/exchange.ts";
import { awaitExpiry, expiredTimes, futureStart, LEEWAY_CAUSE } from "../drivers/server/expiry.ts";
import { showExpiredSubject, showRefreshToken } from "../drivers/server/given-values.ts";
import type { Service } from "../drivers/server/negotiation.ts";
import {
  fullSignIn,
  idTokenExchange,
  issuedJwtExchange,
  issuedSubjects,
  selfSignedExchange,
  takenOf,
  unsignedJsonExchange,
} from "../drivers/server/other-subjects.ts";
import { forged, idToken, issuedJwt, obtain } from "../drivers/server/subjects.ts";
import { type BadExchange, refuses } from "../drivers/server.ts";
import { settingsOf } from "../settings.ts";

const forgedSubject: Check = {
  id: "txn-token/subject/forged",
  title: "A forged subject token is refused",
  requirements: ["txn-token:subject-validated"],
  run: refuses(async (context) => {
    const requests: BadExchange[] = [];
    for (const { subject, source } of await issuedSubjects(context)) {
      const control = { subject };
      for (const forgery of forgeriesFor(subject.token, BAD_SIGNATURES)) {
        requests.push({ what: `${source.name} ${forgery[0]}`, subject: forged(subject, forgery), control });
      }
    }
    return requests;
  }),
};

async function expiredSubjects(context: Context, service: Service): Promise<BadExchange[]> {
  const requests: BadExchange[] = [];
  const { expiredSubjectToken } = settingsOf(context);
  if (expiredSubjectToken) {
    requests.push({
      what: "txnToken.expiredSubjectToken",
      ...(await showExpiredSubject(context, service, expiredSubjectToken)),
      subject: withToken(service.subject, expiredSubjectToken),
      sentTwice: true,
    });
  }
  const issued = await orNothing(context.use(issuedJwtExchange));
  if (issued) {
    const control = { subject: issued.subject };
    const subject = await obtain(context, issuedJwt, { claims: expiredTimes(context) });
    requests.push({
      what: "a JWT that expired minutes ago",
      subject,
      control,
      cause: LEEWAY_CAUSE,
      sentTwice: true,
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
    return [{ what: "a subject token past its exp", subject, cause: LEEWAY_CAUSE, sentTwice: true }];
  return needsExtra(
    "txnToken.expiredSubjectToken",
    "a subject token that has expired, or txnToken.wait to a subject token's life",
  );
}

/** RFC 8725 section 3.12: one issuer's kinds of JWT have the same signature, so only the type tells them apart. */
async function mislabelledSubjects(context: Context, { subject: usual }: Service): Promise<BadExchange[]> {
  if (usual.type !== tokenType("access_token")) skip("The usual subject token is not an access token.");
  const taken = await takenOf(context, [idTokenExchange, selfSignedExchange, unsignedJsonExchange]);
  const requests: BadExchange[] = taken
    .filter(({ source }) => source !== idToken)
    .map(({ source, subject }) => ({
      what: `${source.name} under the type access_token`,
      subject: { ...subject, type: usual.type },
    }));
  const taking = taken.find(({ source }) => source === idToken);
  const token = taking?.subject.token ?? (await orNothing(context.use(fullSignIn)))?.idToken;
  if (token) {
    const [id, access] = [token, usual.token].map((one) => decodeIfJwt(one));
    const areAlike = id?.header.typ === access?.header.typ && isDeepStrictEqual(id?.claims.aud, access?.claims.aud);
    const doubt = areAlike ? "The issuer gives both kinds the same typ and aud, so they may be one kind." : undefined;
    const subject = { ...taking?.subject, token, type: usual.type };
    requests.push({ what: "an ID token under the type access_token", subject, doubt });
    if (taking) {
      const mislabelled = { ...usual, type: taking.subject.type };
      requests.push({ what: "an access token under the type id_token", subject: mislabelled, doubt });
    }
  }
  const cause = "The service may go by the look of a token, or verify only its signature.";
  return requests.length > 0
    ? requests.map((request) => ({ ...request, cause }))
    : skip("There is no subject token of another type to send.");
}

/** The usual Txn-Token Request, with a bad `subject_token` or the wrong `subject_token_type`. */
export const subjectChecks: Check[] = [
  forgedSubject,
  {
    id: "txn-token/subject/unsigned",
    title: "A subject JWT with alg none is refused",
    requirements: ["txn-token:subject-validated"],
    explainedBy: ["txn-token/subject/forged"],
    run: refuses(async (context) => {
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
    }),
  },
  {
    id: "txn-token/subject/expired",
    title: "An expired subject token is refused",
    requirements: ["txn-token:subject-not-expired", "txn-token:subject-validated"],
    run: refuses(expiredSubjects),
  },
  {
    id: "txn-token/subject/not-yet-valid",
    title: "A subject JWT is refused before its nbf",
    requirements: ["txn-token:subject-not-early"],
    run: refuses(async (context) => {
      const services = await takenOf(context, [issuedJwtExchange, selfSignedExchange]);
      if (services.length === 0) needsExtra("txnToken.subjectIssuer", "an issuer that the service trusts");
      return mapAll(context, services, async ({ source, subject }) => ({
        what: `${source.name} whose nbf is minutes ahead`,
        subject: await obtain(context, source, { claims: futureStart(context) }),
        control: { subject },
        cause: LEEWAY_CAUSE,
      }));
    }),
  },
  {
    id: "txn-token/subject/foreign-issuer",
    title: "A subject JWT is refused if a trusted key signed it in another issuer's name",
    requirements: ["txn-token:subject-issuer-validated"],
    explainedBy: ["txn-token/subject/forged"],
    run: refuses(async (context) => {
      const { issuer } =
        settingsOf(context).subjectIssuer ?? needsExtra("txnToken.subjectIssuer", "an issuer that the service trusts");
      const { subject } = await context.use(issuedJwtExchange);
      const issuers = {
        "an unknown iss": "https://unknown-issuer.example.test",
        "an iss that only starts like the trusted one": `${issuer?.replace(/\/$/, "")}.example.test`,
      };
      return mapAll(context, Object.entries(issuers), async ([how, iss]) => ({
        what: `a JWT with ${how}`,
        subject: await obtain(context, issuedJwt, { claims: { iss } }),
        control: { subject },
        cause: "The service may try every key that it trusts, whoever the JWT says that it is from.",
      }));
    }),
  },
  {
    id: "txn-token/subject/foreign-audience",
    title: "A subject JWT for somebody outside the trust domain is refused",
    requirements: ["txn-token:subject-audience-known"],
    explainedBy: ["txn-token/subject/forged"],
    run: refuses(async (context) => {
      const { subject } = await context.use(issuedJwtExchange);
      const claims = { aud: `https://${context.random.word()}.example.test` };
      const cause = "Whoever else gets this issuer's tokens can then have them exchanged.";
      return [
        {
          what: "a JWT with an unknown aud",
          subject: await obtain(context, issuedJwt, { claims }),
          control: { subject },
          cause,
        },
      ];
    }),
  },
  {
    id: "txn-token/subject/wrong-type",
    title: "A subject token of one type is refused under another",
    requirements: ["txn-token:subject-of-its-type"],
    explainedBy: ["txn-token/subject/forged"],
    run: refuses(mislabelledSubjects),
  },
  {
    id: "txn-token/subject/refresh-token-type",
    title: "The subject token type refresh_token is refused",
    requirements: ["txn-token:no-refresh-subject"],
    run: refuses(() => [
      {
        what: "the usual subject token under the type refresh_token",
        form: { subject_token_type: tokenType("refresh_token") },
        codes: ["invalid_request", "unsupported_token_type"],
      },
    ]),
  },
  {
    id: "txn-token/subject/refresh-token",
    title: "A refresh token is refused under every type",
    requirements: ["txn-token:no-refresh-subject"],
    run: refuses(async (context, { subject }) => {
      const given = settingsOf(context).refreshToken;
      const signingIn = context.use(fullSignIn);
      const own = (await (given ? orNothing(signingIn) : signingIn))?.refreshToken;
      const tokens = [
        ...(own ? [{ token: own, what: "a refresh token" }] : []),
        ...(given
          ? [{ token: given, what: "txnToken.refreshToken", ...(await showRefreshToken(context, given, own)) }]
          : []),
      ];
      if (!tokens[0])
        needsExtra("txnToken.refreshToken", "a live refresh token, or client.scope to a scope that gives one");
      const types = new Set([subject.type, ...["access_token", "id_token", "jwt", "refresh_token"].map(tokenType)]);
      return tokens.flatMap(({ token, what, ...shown }) =>
        [...types].map((type) => ({
          what: `${what} under the type ${type.split(":").at(-1)}`,
          subject: { token, type },
          codes: ["invalid_request", "unsupported_token_type"],
          ...shown,
        })),
      );
    }),
  },
];
