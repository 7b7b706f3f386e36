import { scopesOf } from "../../protocol/oauth.ts";
import { type RevisionTable, TXN_REVISIONS, type TxnRevision } from "../../protocol/txn-token.ts";
import { optionalEndpoint } from "../harness/oauth/issuer.ts";
import { blocked, type Context } from "../kit/index.ts";
import type { TxnTokenSettings } from "./settings.ts";
import { revisionOf, settingsOf as sectionOf } from "./settings.ts";

/** These say what a sign-in returns, not what its access token permits. */
const SIGN_IN_SCOPES = ["openid", "offline_access", "profile", "email", "address", "phone"];

export function settingsOf({ target }: Context): TxnTokenSettings & { wait: number; leeway: number } {
  return { wait: 10, leeway: 60, ...sectionOf({ target }) };
}

export function draftOf({ drafts }: Context): TxnRevision {
  return revisionOf({ drafts });
}

export function tableOf(context: Context): RevisionTable {
  return TXN_REVISIONS[draftOf(context)];
}

export function endpointOf(context: Context): string {
  return settingsOf(context).endpoint ?? optionalEndpoint(context, "token") ?? blocked("Set txnToken.endpoint.");
}

export function trustDomainOf(context: Context): string {
  return settingsOf(context).trustDomain ?? blocked("Set txnToken.trustDomain to the trust domain's name.");
}

export function scopeOf(context: Context): string {
  return settingsOf(context).scope ?? blocked("Set txnToken.scope to a scope that the workload may ask for.");
}

/** What the usual subject token is obtained with. A purpose that is none of the client's scopes cannot be signed in with. */
export function subjectScopeOf(context: Context): string {
  const { client, hooks } = context.target.settings;
  const isClients = scopesOf(scopeOf(context)).every((scope) => scopesOf(client?.scope).includes(scope));
  const usual = isClients || hooks?.subjectToken ? undefined : client?.scope;
  return settingsOf(context).subjectScope ?? usual ?? scopeOf(context);
}

/** Real scopes that the usual subject token is obtained without. */
export function widerScopesOf(context: Context): string[] {
  const usual = [...scopesOf(subjectScopeOf(context)), ...scopesOf(scopeOf(context)), ...SIGN_IN_SCOPES];
  const known = scopesOf(settingsOf(context).widerScope ?? context.target.settings.client?.scope);
  return known.filter((scope) => !usual.includes(scope));
}

/** Another domain whose name ends with this one's. In a URI it is the host that changes. */
export function endingLike(trustDomain: string): string {
  return trustDomain.replace(/^([a-z]+:\/\/)?/, "$1other-");
}

export function madeUpScope({ random }: Context): string {
  return `conformance${random.word()}`;
}
