import { isDeepStrictEqual } from "node:util";
import { decodeJwt } from "../../../protocol/jwt.ts";
import { purposeOf, tokenType } from "../../../protocol/txn-token.ts";
import { BAD_SIGNATURES, type Check, JWT_FORGERIES, needsExtra, show, skip } from "../../kit/index.ts";
import { type Answer, exchange } from "../exchange.ts";
import { LEEWAY_CAUSE, outlast, requireExpired } from "../expiry.ts";
import { ifPossible, wideSubject } from "../other-subjects.ts";
import { refusalCheck } from "../refusal.ts";
import { liveTxnToken, replacement, replacing, replacingFresh } from "../replacement.ts";
import { requirements as r } from "../requirements.ts";
import { draftOf, scopeOf, settingsOf } from "../setup.ts";
import { forged } from "../subjects.ts";
import { anonymous, CLIENT_ERRORS, noCredentials } from "./authentication.ts";
import { askingForMore } from "./scope.ts";
import { forgedSubject } from "./subject.ts";

export const widerThanOriginal = refusalCheck({
  id: "txn-token/replacement/wider-scope",
  title: "A replacement with a wider scope is not granted",
  requirements: [r.replacementNotWider],
  async attempts(context, service) {
    const found = await context.use(replacement);
    // The first subject may have held more than the original does, and that must not count.
    const wide = (await ifPossible(context.use(wideSubject)))?.subject;
    const held = purposeOf(service.first.token.claims);
    const attempts = await askingForMore(context, held, { usual: found.scope });
    const ofWide = await liveTxnToken(context, service, found.type, { subject: wide });
    const isNarrow = purposeOf(decodeJwt(ofWide.token).claims).every((scope) => held.includes(scope));
    const subject = isNarrow ? ofWide : await liveTxnToken(context, service, found.type);
    const control = { ...replacing(found, subject.token), subject };
    return attempts.map((attempt) => ({ ...control, ...attempt, what: `a replacement with ${attempt.what}`, control }));
  },
});

export const forgedOriginal = refusalCheck({
  id: "txn-token/replacement/forged-original",
  title: "A forged Txn-Token is not replaced",
  requirements: [r.originalValidated],
  async attempts(context, service) {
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
  },
});

export const replacementLimitChecks: Check[] = [
  widerThanOriginal,
  {
    id: "txn-token/replacement/narrower-scope",
    title: "A replacement that asks for less gets less",
    requirements: [r.purposeFromScope],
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
      const { token, reply } = await exchange(context, found.service, replacing(found, original.compact));
      if (!token) skip(`The service answered ${reply.summary}: it does not narrow a scope, which is optional.`);
      const purpose = show(purposeOf(token.claims).join(" "));
      if (purposeOf(token.claims).some((scope) => extra.includes(scope))) {
        context.warn("The replacement still permits what the workload gave up.", {
          expected: show(usual.join(" ")),
          actual: purpose,
        });
      }
      return `The scope was narrowed to ${purpose}.`;
    },
  },
  forgedOriginal,
  refusalCheck({
    id: "txn-token/replacement/under-another-type",
    title: "A Txn-Token that is sent as another type of token does not start a new transaction",
    requirements: [r.originalValidated, r.subjectValidated],
    follows: forgedSubject,
    async attempts(context, service) {
      // Under the type jwt it counts as a replacement, which the other checks judge.
      const type = service.subject.type === tokenType("jwt") ? tokenType("access_token") : service.subject.type;
      const keepsTxn = ({ token, subjectToken }: Answer): boolean =>
        token !== undefined && isDeepStrictEqual(token.claims.txn, decodeJwt(subjectToken).claims.txn);
      const doubt = "Unless that is meant as a replacement, a workload can get round the rules for one.";
      return [
        {
          what: `a Txn-Token under the type ${type.split(":").at(-1)}`,
          subject: await liveTxnToken(context, service, type),
          isHarmless: keepsTxn,
          cause: "The service seems to verify the signature, but neither typ nor aud.",
          ...(!(draftOf(context) in r.replacementKeepsTxn.sections) && { doubt }),
          codes: [],
        },
      ];
    },
  }),
  refusalCheck({
    id: "txn-token/replacement/expired-original",
    title: "An expired Txn-Token is not replaced",
    requirements: [r.originalNotExpired],
    async attempts(context, service) {
      const found = await context.use(replacement);
      const { expiredTxnToken } = settingsOf(context);
      if (expiredTxnToken) requireExpired(context, expiredTxnToken, "txnToken.expiredTxnToken");
      const ask = replacing(found, expiredTxnToken ?? found.original.token.compact);
      if (!expiredTxnToken && !(await outlast(context, service, ask))) {
        needsExtra("txnToken.expiredTxnToken", "a Txn-Token that has expired, or txnToken.wait to a Txn-Token's life");
      }
      return [{ what: "an expired Txn-Token", ...ask, control: replacingFresh(found), cause: LEEWAY_CAUSE }];
    },
  }),
  refusalCheck({
    id: "txn-token/replacement/no-credentials",
    title: "Holding a Txn-Token is not enough to have it replaced",
    requirements: [r.originalValidated, r.workloadAuthenticated],
    follows: noCredentials,
    async attempts(context) {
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
    },
  }),
];
