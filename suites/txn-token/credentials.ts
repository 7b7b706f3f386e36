import { clientAssertion } from "../../protocol/oauth.ts";
import { tokenType } from "../../protocol/txn-token.ts";
import type { HttpRequest } from "../harness/http/client.ts";
import { authenticated, authMethodOf } from "../harness/oauth/client-auth.ts";
import type { Credentials } from "../harness/target/credentials.ts";
import { blocked, type Context } from "../kit/index.ts";
import type { Workload } from "./settings.ts";
import { endpointOf, settingsOf } from "./setup.ts";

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
