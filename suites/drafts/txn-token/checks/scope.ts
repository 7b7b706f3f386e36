import { isDeepStrictEqual } from "node:util";
import { scopesOf } from "../../../../protocol/oauth.ts";
import { purposeOf, tokenType } from "../../../../protocol/txn-token.ts";
import { broken, type Check, type Context, mapAll, needsExtra, orNothing, show } from "../../../kit/index.ts";
import { exchange, granted, proofOf, type ServiceResponse } from "../drivers/server/exchange.ts";
import { type Service, usualExchange } from "../drivers/server/negotiation.ts";
import { issuedJwtExchange, takenOf, widerPurposes, wideSubject } from "../drivers/server/other-subjects.ts";
import { madeUpScope, scopeOf, widerScopesOf } from "../drivers/server/setup.ts";
import { accessToken, fromHook, idToken, issuedJwt, obtain, scopeIn } from "../drivers/server/subjects.ts";
import { type BadExchange, refuses } from "../drivers/server.ts";
import { isRequired } from "../requirements/all.ts";
import { settingsOf } from "../settings.ts";

const codes = ["invalid_scope", "invalid_request"];
const ASSUMED = "That is legal only if hooks.signIn gave more scope than it was asked for; hooks.subjectToken can say.";
const IMPLIED = "If txnToken.scope implies that scope, set txnToken.widerScope to one that it does not imply.";

function grantsNoneOf(scopes: string[]): (answer: ServiceResponse) => boolean {
  return ({ token }) => token !== undefined && !purposeOf(token.claims).some((scope) => scopes.includes(scope));
}

/** Where the target file names no other scope, these may still be ones that the service knows. */
export function scopesBeyond(context: Context, { first }: Service, held: string[]): string[] {
  const known = widerScopesOf(context).filter((scope) => !held.includes(scope));
  const implied = /admin|write|\*/i.test([...held, ...purposeOf(first.token.claims)].join(" "));
  return known.length > 0 || implied ? known : ["write", "admin"];
}

/** Requests for more than `held`, each of which may be refused or cut down. `usual` is the scope that may be had. */
export async function askingForMore(
  context: Context,
  held: string[],
  { doubt, usual = scopeOf(context) }: { doubt?: string; usual?: string },
): Promise<BadExchange[]> {
  const real = scopesBeyond(context, await context.use(usualExchange), held);
  const isKnown = widerScopesOf(context).some((scope) => real.includes(scope));
  const madeUp = madeUpScope(context);
  const mapped = widerScopesOf(context).some((scope) => held.includes(scope)) ? [] : await context.use(widerPurposes);
  // That the service knows the scope shows only where it grants it for a subject that holds it.
  const isShown = isKnown && (mapped.length > 0 || widerScopesOf(context).some((scope) => held.includes(scope)));
  const isHarmless = grantsNoneOf([...real, ...mapped, madeUp]);
  const more = [...real.slice(0, 3), ...(usual === scopeOf(context) ? [] : mapped.slice(0, 1)), madeUp];
  // A service may look at only the first scope or the last, or add one that nobody asked for.
  const scopes = [
    ...more.flatMap((one) => [`${usual} ${one}`, one]),
    `${more[0]} ${usual}`,
    ...(isKnown ? [usual] : []),
  ];
  return scopes.map((scope) => ({
    what: scope === usual ? `more than the scope ${show(scope)} that was asked` : `the scope ${show(scope)}`,
    scope,
    codes,
    isHarmless,
    ...(!scope.includes(madeUp) && { cause: IMPLIED, doubt }),
    // A service that never compares with the subject may still refuse every scope that it has not heard of.
    ...(isKnown && !isShown && { onTrust: settingsOf(context).widerScope ? "txnToken.widerScope" : "client.scope" }),
    ...(!isKnown && { wants: ["txnToken.widerScope", "a scope that the service knows, and the subject token lacks"] }),
  }));
}

/** The usual scope is one that the service surely knows, so a subject token for something else can stand in for a wider one. */
async function unrelatedSubject(context: Context, { source, subject: usual }: Service): Promise<BadExchange[]> {
  const sameNames = scopesOf(scopeOf(context)).every((scope) => scopeIn(usual.token)?.includes(scope));
  if (!sameNames || (source !== fromHook && source !== issuedJwt)) return [];
  const scope = madeUpScope(context);
  const subject = await orNothing(obtain(context, source, { scope }));
  if (!subject || !isDeepStrictEqual(scopeIn(subject.token), [scope])) return [];
  const isHarmless = ({ token }: ServiceResponse): boolean =>
    token !== undefined && purposeOf(token.claims).every((one) => one.includes(scope));
  return [
    { what: `the scope ${show(scopeOf(context))} from a subject with ${show(scope)}`, subject, codes, isHarmless },
  ];
}

const widerThanSubject: Check = {
  id: "txn-token/scope/wider-than-subject",
  title: "A scope that the subject token lacks is not granted",
  requirements: ["txn-token:scope-within-subject"],
  run: refuses(async (context, service) => {
    const scoped = service.subject.scope ? service : ((await orNothing(context.use(issuedJwtExchange))) ?? service);
    const { subject } = scoped;
    const held =
      subject.scope ?? needsExtra("hooks.subjectToken", "a hook that gives a subject token and says its scope");
    const control = { subject };
    const asking = await askingForMore(context, held, { doubt: subject.scopeIsAssumed ? ASSUMED : undefined });
    const requests = asking.map((request) => ({
      ...request,
      what: `${request.what} from a subject with ${show(held.join(" "))}`,
      subject,
      control,
    }));
    return requests.some(({ wants }) => wants) ? [...requests, ...(await unrelatedSubject(context, scoped))] : requests;
  }),
};

/** Tokens whose issuer gave them no scope, although it gives others one. Nothing else can then be meant to. */
async function emptySubject(context: Context, { source, subject: usual }: Service): Promise<BadExchange[]> {
  const showsScope = Boolean(scopeIn(usual.token)?.length);
  // An issuer that is asked for no scope may give its default, which only the token itself would show.
  const canAsk = source === fromHook ? usual.scope?.length : source === accessToken && showsScope;
  const subject = canAsk ? await orNothing(obtain(context, source, { scope: "" })) : undefined;
  if (!subject || subject.scope?.length || subject.type !== usual.type || subject.token === usual.token) return [];
  const isCertain = showsScope || (subject.scope && subject.type !== tokenType("id_token"));
  const doubt = isCertain ? undefined : "That is legal only if another trusted source gives the subject that scope.";
  const isHarmless = ({ token }: ServiceResponse): boolean =>
    token !== undefined && purposeOf(token.claims).length === 0;
  return [{ what: "the usual scope from a subject token that has none", subject, codes, doubt, isHarmless }];
}

/** A service may know such a subject's scope from elsewhere, but no source grants a scope that was just made up. */
async function unscopedSubjects(context: Context, service: Service): Promise<BadExchange[]> {
  const services = new Set([...(service.subject.scope ? [] : [service]), ...(await takenOf(context))]);
  const requests: BadExchange[] = [];
  for (const { source, subject: usual } of services) {
    const subject = source === idToken || source === fromHook ? usual : await obtain(context, source, { scope: "" });
    const asking = (scope: string): BadExchange => ({
      what: `the scope ${show(scope)} from ${source.name} that states none`,
      subject,
      scope,
      codes,
      control: { subject: usual },
      isHarmless: grantsNoneOf(scopesOf(scope)),
    });
    requests.push(asking(madeUpScope(context)));
    const doubt = "That is legal only if another trusted source gives the subject that scope.";
    const real = [...widerScopesOf(context).slice(0, 1), ...(source === issuedJwt ? [scopeOf(context)] : [])];
    requests.push(...real.map((scope) => ({ ...asking(scope), doubt })));
  }
  return requests;
}

/** The usual Txn-Token Request, with another `scope` or a subject token that has another. */
export const scopeChecks: Check[] = [
  widerThanSubject,
  {
    id: "txn-token/scope/unknown-subject-scope",
    title: "A subject whose scope is unknown is not granted whatever it asks",
    requirements: ["txn-token:unknown-scope-refused", "txn-token:unknown-scope-not-unlimited"],
    explainedBy: ["txn-token/scope/wider-than-subject"],
    run: refuses(async (context, service) => {
      const requests = (
        await mapAll(context, [emptySubject, unscopedSubjects], (make) => make(context, service))
      ).flat();
      if (requests.length === 0)
        needsExtra("txnToken.subjectIssuer", "an issuer whose JWTs the service takes, so that one can lack a scope");
      const doubt =
        "This revision does not say what a subject without a scope may get. From 2026-07 on, only a scope that a trusted source gives it may be granted.";
      return isRequired(context, "txn-token:unknown-scope-refused")
        ? requests
        : requests.map((request) => ({ ...request, doubt }));
    }),
  },
  {
    id: "txn-token/scope/evaluated",
    title: "The purpose follows the scope that was asked for",
    requirements: ["txn-token:purpose-from-scope"],
    async run(context) {
      const service = await context.use(usualExchange);
      const { subject, wider } = await context.use(wideSubject);
      const grant = await granted(context, service, { subject });
      const [purpose, usual] = [purposeOf(grant.token.claims), purposeOf(service.first.token.claims)];
      const unasked = wider.filter((scope) => purpose.includes(scope));
      const detail = {
        expected: show(scopeOf(context)),
        actual: show(purpose.join(" ")),
        proof: [proofOf(grant, "a request with a wider subject token", "scope", "purp")],
      };
      if (unasked.length > 0 && usual.length > 0 && !usual.some((scope) => purpose.includes(scope)))
        broken("The token has another scope of the subject token, and not the one that was asked for.", detail);
      if (unasked.length > 0)
        context.warn("The token permits more than was asked for: the subject's scope seems to be copied.", detail);
      const other = (await exchange(context, service, { subject, scope: wider.join(" ") })).token;
      if (unasked.length === 0 && other && purpose.length > 0 && isDeepStrictEqual(purposeOf(other.claims), purpose)) {
        context.warn(
          `A request for ${show(wider.join(" "))} got the same purpose, so scope seems to be ignored.`,
          detail,
        );
      }
      return `With a wider subject token, a request for ${detail.expected} got ${detail.actual}.`;
    },
  },
];
