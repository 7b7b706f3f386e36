import type { Context } from "../../../suites/harness/context.ts";
import type { Reply } from "../../../suites/harness/http/reply.ts";
import { type SignedIn, signInByCodeFlow } from "../../../suites/harness/oauth/sign-in.ts";
import { blocked } from "../../../suites/harness/outcome.ts";
import type { User } from "../../../suites/harness/target/user-field.ts";
import type { Walkthrough } from "../walkthrough.ts";

/** Each flow has a user of its own, so that one flow's revocation does not end another's tokens. */
export async function signInStep(walkthrough: Walkthrough, email: string): Promise<SignedIn & { user: User }> {
  const user = walkthrough.context.target.settings.users?.find((known) => known.email === email);
  if (!user) blocked(`The reference has no user ${email}.`);
  const context = walkthrough.begin({
    caption: `${email} signs in to an app`,
    parties: ["app", "authorization server"],
    note: "The ordinary code flow with PKCE. It leaves the app an access token and a refresh token, and the browser a session.",
    status: 200,
  });
  return { ...(await signInByCodeFlow(context, user)), user };
}

export function callWith({ http }: Context, url: string, token: string | undefined, headers = {}): Promise<Reply> {
  return http.send({ url, headers: { authorization: `Bearer ${token}`, ...headers } });
}

/** A fault may have moved them from where the deployment put them. */
export function resourcesOf({ reference }: Walkthrough): [string, string] {
  return (reference.target.discovery as { resources: [string, string] }).resources;
}
