import { authorize } from "../oauth/code-flow.ts";
import { optionalEndpoint } from "../oauth/issuer.ts";
import { perform, type Stage } from "./check-context.ts";
import { UserPool } from "./user-pool.ts";

/**
 * A target needs no "users" where a person signs in, or where the server approves without asking who it is. The user
 * that then stands in has no name, and so can never be named in a revocation.
 */
export async function withUnnamedUser(stage: Stage): Promise<Stage> {
  const { settings, askPerson } = stage.target;
  if (settings.users?.length || settings.hooks?.signIn || !settings.client?.redirectUri) return stage;
  const ending = await perform(stage, "sign-in with no user", async (context) => {
    if (!optionalEndpoint(context, "authorization")) return false;
    return askPerson !== undefined || (await authorize(context, undefined)).code !== undefined;
  });
  if (!("value" in ending && ending.value)) return stage;
  const users = [{}];
  return { ...stage, target: { ...stage.target, settings: { ...settings, users } }, users: new UserPool(users) };
}
