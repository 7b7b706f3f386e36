import { clientAssertion, scopesOf } from "../../../../../protocol/oauth.ts";
import { tokenType } from "../../../../../protocol/txn-token.ts";
import type { HttpRequest } from "../../../../kit/http.ts";
import { blocked, type Context } from "../../../../kit/index.ts";
import { authenticated, authMethodOf, optionalEndpoint } from "../../../../kit/oauth.ts";
import type { Credentials } from "../../../../kit/settings.ts";
import { settingsOf, type Workload } from "../../settings.ts";

/** These say what a sign-in returns, not what its access token permits. */
export const SIGN_IN_SCOPES = ["openid", "offline_access", "profile", "email", "address", "phone"];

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

export function workloadOf(context: Context): Workload {
  return settingsOf(context).workload ?? blocked("Set txnToken.workload to a workload that may ask for Txn-Tokens.");
}

/** The first workload, and the second if there is one. */
export function workloadsOf(context: Context): Workload[] {
  return [workloadOf(context), settingsOf(context).secondWorkload ?? []].flat();
}

/** Beside an actor token, a workload may still have a secret or a certificate. Its key alone only signs that token. */
function clientCredentials({ method, ...credentials }: Workload): Credentials {
  if (method !== "actor_token") return { ...credentials, method };
  return { ...credentials, method: credentials.secret === undefined ? "none" : undefined };
}

export function methodOf(context: Context, workload: Workload): NonNullable<Workload["method"]> {
  const inferred = workload.actorToken ? "actor_token" : undefined;
  return workload.method ?? inferred ?? authMethodOf(context, clientCredentials(workload), endpointOf(context));
}

export function serviceIdOf(context: Context): string {
  return context.target.settings.issuer ?? endpointOf(context);
}

export async function actorTokenOf(context: Context, workload: Workload): Promise<string | undefined> {
  const { id = "", key, actorToken, assertionAudience = serviceIdOf(context) } = workload;
  return actorToken ?? (key && clientAssertion(id, assertionAudience, key));
}

/** The request with the workload's proof of identity. What the request already says stays. */
export async function asWorkload(context: Context, workload: Workload, request: HttpRequest): Promise<HttpRequest> {
  const actor = methodOf(context, workload) === "actor_token" && {
    actor_token: await actorTokenOf(context, workload),
    actor_token_type: workload.actorTokenType ?? tokenType("jwt"),
  };
  return authenticated(context, clientCredentials(workload), { ...request, form: { ...actor, ...request.form } });
}
