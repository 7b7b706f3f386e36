import { isDeepStrictEqual } from "node:util";
import { decodeJwt, nowInSeconds } from "../../../../protocol/jwt.ts";
import { purposeOf, tokenType } from "../../../../protocol/txn-token.ts";
import {
  BAD_SIGNATURES,
  broken,
  type Check,
  type Context,
  JWT_FORGERIES,
  needsExtra,
  orNothing,
  show,
  skip,
} from "../../../kit/index.ts";
import { exchange, granted, proofOf, type ServiceResponse } from "../drivers/server/exchange.ts";
import { awaitExpiry, LEEWAY_CAUSE } from "../drivers/server/expiry.ts";
import { showExpiredTxnToken } from "../drivers/server/given-values.ts";
import { issuedJwtExchange, wideSubject } from "../drivers/server/other-subjects.ts";
import { liveTxnToken, replacement, replacing, replacingFresh } from "../drivers/server/replacement.ts";
import { scopeOf } from "../drivers/server/setup.ts";
import { forged, issuedJwt, obtain } from "../drivers/server/subjects.ts";
import { anonymous, type BadExchange, CLIENT_ERRORS, refuses } from "../drivers/server.ts";
import { isRequired } from "../requirements/all.ts";
import { settingsOf, waitOf } from "../settings.ts";
import { askingForMore } from "./scope.ts";

const SHORT_LIFE_SECONDS = 2;

/** A service may end a Txn-Token's life with its subject's. */
async function shortLivedTxnToken(context: Context): Promise<string | undefined> {
  const service = waitOf(context) >= SHORT_LIFE_SECONDS ? await orNothing(context.use(issuedJwtExchange)) : undefined;
  if (!service) return undefined;
  const subject = await obtain(context, issuedJwt, { claims: { exp: nowInSeconds() + SHORT_LIFE_SECONDS } });
  return (await exchange(context, service, { subject })).token?.compact;
}

const widerThanOriginal: Check = {
  id: "txn-token/replacement/wider-scope",
  title: "A replacement with a wider scope is not granted",
  requirements: ["txn-token:replacement-not-wider"],
  run: refuses(async (context, service) => {
    const found = await context.use(replacement);
    // The first subject may have held more than the original does, and that must not count.
    const wide = (await orNothing(context.use(wideSubject)))?.subject;
    const held = purposeOf(service.first.token.claims);
    const requests = await askingForMore(context, held, { usual: found.scope });
    const ofWide = await granted(context, service, { subject: wide });
    const isNarrow = purposeOf(ofWide.token.claims).every((scope) => held.includes(scope));
    // Some of these may be granted, cut down, and a service may replace a token only once.
    const control = replacingFresh(found, isNarrow ? { subject: wide } : undefined);
    return requests.map((request) => ({ ...control, ...request, what: `a replacement with ${request.what}`, control }));
  }),
};

const forgedOriginal: Check = {
  id: "txn-token/replacement/forged-original",
  title: "A forged Txn-Token is not replaced",
  requirements: ["txn-token:original-validated"],
  explainedBy: ["txn-token/subject/forged", "txn-token/self-signed/forged"],
  run: refuses(async (context, service) => {
    const found = await context.use(replacement);
    const subject = await liveTxnToken(context, service, found.type);
    const control = { ...replacing(found, subject.token), subject };
    const isSigned = service.first.token.signature.length > 0;
    return (isSigned ? JWT_FORGERIES : BAD_SIGNATURES).map((forgery) => ({
      what: `a Txn-Token ${forgery[0]}`,
      ...control,
      subject: forged(subject, forgery),
      control,
    }));
  }),
};

/** The usual request with a Txn-Token as `subject_token`, and another scope, type or credential, or a bad token. */
export const replacementLimitChecks: Check[] = [
  widerThanOriginal,
  {
    id: "txn-token/replacement/narrower-scope",
    title: "A replacement that asks for less gets less",
    requirements: ["txn-token:purpose-from-scope"],
    async run(context) {
      const found = await context.use(replacement);
      const { subject, wider } = await context.use(wideSubject);
      const original = (
        await exchange(context, found.service, { subject, scope: [scopeOf(context), ...wider].join(" ") })
      ).token;
      const usual = purposeOf(found.original.token.claims);
      const extra = purposeOf(original?.claims ?? {}).filter((scope) => !usual.includes(scope));
      if (!original || extra.length === 0)
        skip("The workload cannot have a token with a wider scope, so there is none to narrow.");
      const answer = await exchange(context, found.service, replacing(found, original.compact));
      if (!answer.token)
        skip(`The service answered ${answer.reply.summary}: it does not narrow a scope, which is optional.`);
      const got = purposeOf(answer.token.claims);
      const purpose = show(got.join(" "));
      const proof = [proofOf(answer, "a replacement that asks for less", "scope", "purp")];
      const detail = { expected: show(usual.join(" ")), actual: purpose, proof };
      if (got.some((scope) => extra.includes(scope))) {
        if (usual.length > 0 && !got.some((scope) => usual.includes(scope)))
          broken("The replacement has the scope that the workload gave up, and not the one that it asked for.", detail);
        context.warn("The replacement still permits what the workload gave up.", detail);
      }
      return `The scope was narrowed to ${purpose}.`;
    },
  },
  forgedOriginal,
  {
    id: "txn-token/replacement/under-another-type",
    title: "A Txn-Token that is sent as another type of token does not start a new transaction",
    requirements: ["txn-token:original-validated", "txn-token:subject-validated"],
    explainedBy: ["txn-token/subject/forged", "txn-token/replacement/forged-original"],
    run: refuses(async (context, service) => {
      // Under the type jwt it counts as a replacement, which the other checks judge.
      const type = service.subject.type === tokenType("jwt") ? tokenType("access_token") : service.subject.type;
      const keepsTxn = ({ token, subjectToken }: ServiceResponse): boolean =>
        token !== undefined && isDeepStrictEqual(token.claims.txn, decodeJwt(subjectToken).claims.txn);
      const doubt = "Unless that is meant as a replacement, a workload can avoid the rules for one.";
      return [
        {
          what: `a Txn-Token under the type ${type.split(":").at(-1)}`,
          subject: await liveTxnToken(context, service, type),
          isHarmless: keepsTxn,
          cause: "The service seems to verify the signature, but neither typ nor aud.",
          ...(!isRequired(context, "txn-token:replacement-keeps-txn") && { doubt }),
          codes: [],
        },
      ];
    }),
  },
  {
    id: "txn-token/replacement/expired-original",
    title: "An expired Txn-Token is not replaced",
    requirements: ["txn-token:original-not-expired"],
    run: refuses(async (context, service) => {
      const found = await context.use(replacement);
      const { expiredTxnToken } = settingsOf(context);
      const usual = { control: replacingFresh(found), cause: LEEWAY_CAUSE, sentTwice: true };
      const requests: BadExchange[] = [];
      if (expiredTxnToken) {
        const shown = await showExpiredTxnToken(context, service, expiredTxnToken);
        requests.push({ what: "txnToken.expiredTxnToken", ...replacing(found, expiredTxnToken), ...usual, ...shown });
      }
      const ask = replacing(found, (await shortLivedTxnToken(context)) ?? found.original.token.compact);
      if (await awaitExpiry(context, service, ask)) requests.push({ what: "an expired Txn-Token", ...ask, ...usual });
      return requests[0]
        ? requests
        : needsExtra(
            "txnToken.expiredTxnToken",
            "a Txn-Token that has expired, or txnToken.wait to a Txn-Token's life",
          );
    }),
  },
  {
    id: "txn-token/replacement/no-credentials",
    title: "Holding a Txn-Token is not enough to have it replaced",
    requirements: ["txn-token:original-validated", "txn-token:workload-authenticated"],
    explainedBy: ["txn-token/workload-auth/no-credentials"],
    run: refuses(async (context) => {
      const control = replacingFresh(await context.use(replacement));
      return [
        {
          what: "a replacement without credentials",
          ...anonymous(context),
          subject: control.subject,
          form: control.form,
          scope: control.scope,
          control,
          codes: CLIENT_ERRORS,
        },
      ];
    }),
  },
];
