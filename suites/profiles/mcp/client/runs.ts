import { scopesOf } from "../../../../protocol/oauth.ts";
import type { GrantRequest } from "../../../drafts/discovery/drivers/discovery-client/mock-options.ts";
import { type ClientRun, plainControl } from "../../../drafts/discovery/drivers/discovery-client.ts";
import { type Context, skip } from "../../../kit/index.ts";
/** The plain case, where the client acts for a user. One that acts for itself has no authorization request. */
export async function codeFlowRun(context: Context): Promise<ClientRun> {
  const run = await plainControl(context);
  return sentTo(run, "authorization")[0] ? run : skip("The client does not use the code flow.");
}

export function sentTo({ grants }: ClientRun, endpoint: GrantRequest["endpoint"]): GrantRequest[] {
  return grants.filter((grant) => grant.endpoint === endpoint);
}

/** The scopes of each request that begins a grant, less those that are about the user and not the resource. */
export function scopesAsked(run: ClientRun): string[][] {
  const requests = sentTo(run, "authorization")[0] ? sentTo(run, "authorization") : run.grants;
  return requests.map(({ parameters }) =>
    scopesOf(parameters.get("scope"))
      .filter((scope) => !["openid", "offline_access"].includes(scope))
      .sort(),
  );
}
