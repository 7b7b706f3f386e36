import { purposeOf, TXN_TOKEN_TYPE, tokenType } from "../../../../../protocol/txn-token.ts";
import type { Form } from "../../../../kit/http.ts";
import { blocked, type Context, type Fixture, type Proof, skip } from "../../../../kit/index.ts";
import { settingsOf, type Workload } from "../../settings.ts";
import { type Ask, exchange, type Grant, granted, isGrant, proofOf, type ServiceResponse } from "./exchange.ts";
import { type Service, usualExchange } from "./negotiation.ts";
import { scopeOf, workloadsOf } from "./setup.ts";
import { expiresSoon, type Subject } from "./subjects.ts";

/** How to ask for a replacement. */
interface Way {
  workload: Workload;
  /** The `subject_token_type` of a Txn-Token. */
  type: string;
  form?: Form;
  /** The original's purpose, for a service that knows a Txn-Token's scope only by that name. */
  scope?: string;
}

/** A way that works, and a Txn-Token that was replaced so. */
export interface Replacement extends Way {
  service: Service;
  original: Grant;
  replaced: Grant;
}

/** The request that has this token replaced. */
export function replacing({ workload, type, form, scope }: Way, token: string): Ask & { subject: Subject } {
  return { workload, form, scope, subject: { token, type } };
}

export function proofOfChange(original: ServiceResponse, replaced: ServiceResponse, ...claims: string[]): Proof[] {
  return [
    proofOf(original, "the request for the original", ...claims),
    proofOf(replaced, "the request to replace it", ...claims),
  ];
}

/** A request for the replacement of a token that is issued for it alone, by the usual request or by `first`. */
export function replacingFresh(found: Replacement, first?: Ask): Ask {
  const current = async (context: Context): Promise<string> =>
    (await granted(context, found.service, first)).token.compact;
  const ask = replacing(found, found.original.token.compact);
  return { ...ask, subject: { ...ask.subject, current } };
}

/** The Txn-Token that this request gets, as a subject. It is asked for again as it runs out: some live for five seconds. */
export async function liveTxnToken(context: Context, service: Service, type: string, ask?: Ask): Promise<Subject> {
  const issue = async (own: Context): Promise<string> => (await granted(own, service, ask)).token.compact;
  let token = await issue(context);
  const current = async (own: Context): Promise<string> => {
    if (expiresSoon(token)) token = await issue(own);
    return token;
  };
  return { type, token, current };
}

/**
 * Only revision 04 says which type a Txn-Token has as subject, and a service that takes one as `jwt` replaces it too.
 * Since context and details are to stay, a service may refuse to be sent them again.
 */
function ways(context: Context, { style, first }: Service): Way[] {
  const types = [...new Set([TXN_TOKEN_TYPE, style.tokenType, tokenType("jwt")])];
  const forms = [undefined, { request_context: undefined, request_details: undefined }];
  const workloads = workloadsOf(context).toReversed();
  const purpose = purposeOf(first.token.claims).join(" ");
  const scopes = [undefined, ...(purpose && purpose !== scopeOf(context) ? [purpose] : [])];
  return types
    .flatMap((type) => workloads.flatMap((workload) => forms.map((form) => ({ workload, type, form }))))
    .flatMap((way) => scopes.map((scope) => ({ ...way, scope })));
}

export const replacement: Fixture<Replacement> = async (context) => {
  const service = await context.use(usualExchange);
  let original = await granted(context, service);
  let refusal: string | undefined;
  let failure: string | undefined;
  for (const way of ways(context, service)) {
    if (expiresSoon(original.token.compact)) original = await granted(context, service);
    const replaced = await exchange(context, service, replacing(way, original.token.compact));
    if (isGrant(replaced)) return { ...way, service, original, replaced };
    refusal ??= `The service answered ${replaced.reply.summary} to a Txn-Token as subject`;
    if (replaced.reply.status >= 500 && way.type === TXN_TOKEN_TYPE) failure ??= replaced.reply.summary;
  }
  const declared = settingsOf(context).subjectTypes?.includes(TXN_TOKEN_TYPE);
  if (failure && declared !== false) {
    blocked(
      `The service answered ${failure} to a Txn-Token as subject, which does not say whether it replaces one. ` +
        "Make it answer 400, or set txnToken.subjectTypes.",
    );
  }
  if (!declared) skip(`${refusal}, so it offers no replacement.`);
  return blocked(
    `${refusal}, although txnToken.subjectTypes lists the type. Set txnToken.secondWorkload to a workload that may replace one.`,
  );
};
