import { setTimeout as pause } from "node:timers/promises";
import { callerActions, requestRevocation } from "../../../mocks/actors/revocation-caller.ts";
import type { Steps } from "../../../mocks/net/steps.ts";
import { REVOCATION_SCOPE } from "../../../mocks/reference/revocation/caller.ts";
import type { Tenant } from "../../../mocks/reference/server/model.ts";
import { LIST_TTL } from "../../../mocks/reference/status-list/list-token.ts";
import type { SigningKey } from "../../../protocol/keys.ts";
import { REVOCATION_TRAITS } from "../../../protocol/revocation.ts";
import { authorize } from "../../../suites/harness/oauth/code-flow.ts";
import { requestToken } from "../../../suites/harness/oauth/token-requests.ts";
import type { User } from "../../../suites/harness/target/user-field.ts";
import type { Flow, Step, Walkthrough } from "../walkthrough.ts";
import { callWith, resourcesOf, signInStep } from "./user.ts";

const EMAIL = "seven@example.test";

/** Revision 03 defines no JWT for the caller. */
async function callerToken(walkthrough: Walkthrough): Promise<string> {
  const { id, secret } = walkthrough.reference.deployment.server.clients.get("security-tool") ?? {};
  const context = walkthrough.begin({
    caption: "A security tool gets a token that allows it to revoke",
    parties: ["security tool", "authorization server"],
    note: `Its scope is \`${REVOCATION_SCOPE}\`.`,
    status: 200,
  });
  const reply = await requestToken(
    context,
    { grant_type: "client_credentials", scope: REVOCATION_SCOPE },
    { id, secret },
  );
  return String(reply.json?.access_token);
}

async function revoke(walkthrough: Walkthrough, { email = "", id = "", sub = "" }: User): Promise<void> {
  const { drafts, server, idps, steps, ca } = walkthrough.reference.deployment;
  const draft = drafts.revocation;
  const caller = REVOCATION_TRAITS[draft].signedJwt ? "identity provider" : "security tool";
  const parties: Step["parties"] = [caller, "authorization server"];
  const finding: Step = {
    caption: `The ${caller} looks up where to revoke`,
    parties,
    note: "The server's metadata names its `global_token_revocation_endpoint`.",
    status: 200,
    marks: ["global_token_revocation_endpoint"],
    isFolded: true,
  };
  const revoking: Step = {
    caption: `The ${caller} has the user signed out everywhere`,
    parties,
    note: "`sub_id` names the user, and the bearer token proves who asks. The caller needs none of the user's tokens.",
    status: 204,
    marks: ["sub_id"],
  };
  // The caller would refuse the endpoint of `serve --http`.
  const withoutTls: Steps = (group) =>
    (group as object) === callerActions ? { ...steps(group), requireTls: () => undefined } : steps(group);
  const { idpIssuer: issuer, idpClientId: clientId } = server.tenants[0] as Tenant;
  await requestRevocation({
    draft,
    issuer: server.issuer,
    user: { email, id, sub },
    idp: { issuer, clientId, key: idps[0].keys[0] as SigningKey },
    token: REVOCATION_TRAITS[draft].signedJwt ? "" : await callerToken(walkthrough),
    fetch: walkthrough.fetch((_, method) => walkthrough.begin(method === "GET" ? finding : revoking)),
    steps: ca ? steps : withoutTls,
  });
}

export const revocationFlow: Flow = {
  suite: "revocation",
  purpose: `An account is stolen, or an employee leaves. With one request, the identity provider has a server end all of that user's tokens and sessions. This flow signs ${EMAIL} out.`,
  action: "Sign in, revoke, and watch the tokens die",
  async run(walkthrough) {
    const [api] = resourcesOf(walkthrough);
    const { user, accessToken, refreshToken, browser } = await signInStep(walkthrough, EMAIL);
    const before = walkthrough.begin({
      caption: "The app uses its access token",
      parties: ["app", "API"],
      note: "The API checks its signature, and reads its entry in the status list.",
      status: 200,
    });
    await callWith(before, api, accessToken);

    await revoke(walkthrough, user);

    const refreshing = walkthrough.begin({
      caption: "The app tries its refresh token",
      parties: ["app", "authorization server"],
      note: "It must be dead: `invalid_grant`.",
      status: 400,
      marks: ["error"],
    });
    await requestToken(refreshing, { grant_type: "refresh_token", refresh_token: refreshToken });

    const after = walkthrough.begin({
      caption: "The app tries its access token",
      parties: ["app", "API"],
      note: `It has not expired, but should be refused. The API may keep its copy of the status list for ${LIST_TTL} s, so the app tries for a little longer than that.`,
      status: 401,
    });
    for (let left = 4; (await callWith(after, api, accessToken)).ok && left > 0; left--) await pause(LIST_TTL * 600);

    const session: Step = {
      caption: "The browser tries its session",
      parties: ["browser", "authorization server"],
      note: "With `prompt=none` it asks for a code without a login. The user must sign in again: `login_required`.",
      status: 303,
      marks: ["error"],
    };
    const { code } = await authorize(walkthrough.begin(session), undefined, {
      browser,
      parameters: { prompt: "none" },
    });
    if (code !== undefined) session.surprise = "The session still lives: the server gave a code.";
  },
};
