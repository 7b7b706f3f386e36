import { authorize } from "../oauth/code-flow.ts";
import { optionalEndpoint } from "../oauth/issuer.ts";
import { perform } from "./fixtures.ts";
import type { TargetRun } from "./target-run.ts";
import { Users } from "./users.ts";

/**
 * A target needs no "users" where a person signs in, or where the server approves without asking who it is. The user
 * that then stands in has no name, and so can never be named in a revocation.
 */
export async function withUnnamedUser(run: TargetRun): Promise<TargetRun> {
  const { settings, askPerson } = run.target;
  if (settings.users?.length || settings.hooks?.signIn || !settings.client?.redirectUri) return run;
  const completion = await perform(run, async (context) => {
    if (!optionalEndpoint(context, "authorization")) return false;
    return askPerson !== undefined || (await authorize(context, undefined)).code !== undefined;
  });
  if (!("value" in completion && completion.value)) return run;
  const users = [{}];
  return { ...run, target: { ...run.target, settings: { ...settings, users } }, users: new Users(users) };
}
