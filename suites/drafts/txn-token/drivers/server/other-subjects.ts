import { decodeIfJwt } from "../../../../../protocol/jwt.ts";
import { scopesOf } from "../../../../../protocol/oauth.ts";
import { purposeOf, tokenType } from "../../../../../protocol/txn-token.ts";
import {
  blocked,
  type Context,
  type Fixture,
  mapAll,
  needsExtra,
  orNothing,
  show,
  skip,
} from "../../../../kit/index.ts";
import { canSignIn, type SignedIn, signIn, withReason } from "../../../../kit/oauth.ts";
import { exchange, isGrant } from "./exchange.ts";
import { isDeclared, type Service, usualExchange } from "./negotiation.ts";
import { scopeOf, subjectScopeOf, widerScopesOf } from "./setup.ts";
import {
  idToken,
  issuedJwt,
  obtain,
  type Source,
  type Subject,
  selfSigned,
  subjectUsers,
  unsignedJson,
} from "./subjects.ts";

/** The usual request with a subject token from another source, and what it got. `setting` is what that source needs. */
function exchangeOf(source: Source, setting: string, what: string): Fixture<Service> {
  return async (context) => {
    const service = await context.use(usualExchange);
    if (service.source === source) return service;
    const declared = isDeclared(context, source);
    if (declared === false && source !== issuedJwt) skip(`By txnToken.subjectTypes, ${source.name} is not taken.`);
    if (!source.isAvailable(context)) {
      if (declared) needsExtra(setting, what);
      skip(`There is no subject token of this type. If the service takes one, set ${setting} to ${what}.`);
    }
    const subject = await obtain(context, source);
    const first = await exchange(context, { ...service, subject });
    if (isGrant(first)) return { ...service, source, subject, first };
    const aud = decodeIfJwt(subject.token)?.claims.aud;
    const refusal = `The service answered ${withReason(first.reply)} to ${source.name}${aud === undefined ? "" : ` for the aud ${show(aud)}`}`;
    if (first.reply.status >= 500)
      blocked(
        `${refusal}, which does not say whether it takes that type. Make it answer 400, or set txnToken.subjectTypes.`,
      );
    if (declared) blocked(`${refusal}, although txnToken.subjectTypes lists the type. Check ${setting}.`);
    return skip(`${refusal}, so it does not take that type. If it does, check ${setting}.`);
  };
}

export const idTokenExchange = exchangeOf(idToken, "client", "a client that signs users in");
export const issuedJwtExchange = exchangeOf(issuedJwt, "txnToken.subjectIssuer", "an issuer that it trusts");
export const unsignedJsonExchange = exchangeOf(unsignedJson, "users", "accounts that the service knows");
export const selfSignedExchange = exchangeOf(
  selfSigned,
  "txnToken.selfSigned",
  "the workload's key and the service's identifier",
);

/** The service as it answers to each of these that it takes. */
export async function takenOf(
  context: Context,
  fixtures = [idTokenExchange, issuedJwtExchange, selfSignedExchange, unsignedJsonExchange],
): Promise<Service[]> {
  return (await mapAll(context, fixtures, (fixture) => orNothing(context.use(fixture)))).flatMap((one) => one ?? []);
}

/** One for each kind of subject token that somebody other than the workload issued, and that the service takes. */
export async function issuedSubjects(context: Context): Promise<Service[]> {
  const services = [
    ...new Set([await context.use(usualExchange), ...(await takenOf(context, [idTokenExchange, issuedJwtExchange]))]),
  ];
  const issued = services.filter(
    ({ source, subject }) => source !== selfSigned && subject.type !== tokenType("unsigned_json"),
  );
  return issued.length > 0 ? issued : skip("The service takes only subject tokens that the workload makes itself.");
}

/** A subject token that also holds the wider scopes, and which of them it holds. */
export const wideSubject: Fixture<{ subject: Subject; wider: string[] }> = async (context) => {
  const { source } = await context.use(usualExchange);
  const known = widerScopesOf(context);
  const scope = [subjectScopeOf(context), ...known].join(" ");
  const subject = known.length > 0 ? await obtain(context, source, { scope }) : undefined;
  const wider = known.filter((one) => subject?.scope?.includes(one));
  if (subject && wider.length > 0) return { subject, wider };
  return needsExtra("txnToken.widerScope", "another scope that the service knows, and that a subject token can hold");
};

/** What signing in with all of the client's scopes gives, which is where a refresh token comes from. */
export const fullSignIn: Fixture<SignedIn> = async (context) => {
  const { client } = context.target.settings;
  const [user] = await context.share(subjectUsers);
  const scope = [...new Set([...scopesOf(subjectScopeOf(context)), ...scopesOf(client?.scope)])].join(" ");
  return user && canSignIn(context) ? signIn(context, user, { scope }) : {};
};

/** What the wider scopes turn into inside the trust domain, which may have names of its own for them. */
export const widerPurposes: Fixture<string[]> = async (context) => {
  const service = await context.use(usualExchange);
  const wide = await orNothing(context.use(wideSubject));
  if (!wide) return [];
  const scope = [scopeOf(context), ...wide.wider].join(" ");
  const { token } = await exchange(context, service, { subject: wide.subject, scope });
  const purposes = purposeOf(token?.claims ?? {});
  const usual = purposeOf(service.first.token.claims);
  return purposes.filter((one) => !usual.includes(one));
};
