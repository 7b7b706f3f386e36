import { isText, type JsonObject, textOf } from "../../../protocol/json.ts";
import type { Context } from "../context.ts";
import { callHook } from "../hooks/hooks.ts";
import { blocked } from "../outcome.ts";
import type { Client } from "../target/settings.ts";
import { nameOf, type User } from "../target/user-field.ts";
import { type Authorization, type AuthorizationOptions, authorize } from "./code-flow.ts";
import { optionalEndpoint } from "./issuer.ts";
import { loginRefused } from "./refused-logins.ts";
import type { UserAgent } from "./user-agent.ts";
import { whyStuck } from "./walk.ts";

/** What a user holds after signing in. The code flow always gives an access token and a browser; a hook may not. */
export interface SignedIn {
  accessToken?: string;
  refreshToken?: string;
  idToken?: string;
  /** A `Cookie` header, from a hook. */
  cookie?: string;
  browser?: UserAgent;
  client?: Client;
  /** What was granted. */
  scope?: string;
}

export function canSignIn(context: Context): boolean {
  const { users = [], hooks, client } = context.target.settings;
  return (
    users.length > 0 && Boolean(hooks?.signIn ?? (client?.redirectUri && optionalEndpoint(context, "authorization")))
  );
}

/** Blocks the check unless the flow ended in a code. */
export function requireCode({ code, error, arrival }: Authorization, user: User): void {
  if (code !== undefined) return;
  const refused = `The server refused the authorization request with ${error}. Check client.scope, the client's registration and the user's "form".`;
  const message = `Could not sign ${nameOf(user)} in. ${error ? refused : whyStuck(arrival)}`;
  // A server may answer a wrong password with a page that has no form, or by sending the browser back.
  const turnedAway = arrival.at === "page" ? arrival.reply.status < 500 || arrival.misnamed : error === "access_denied";
  if (arrival.at !== "login" && arrival.typed && turnedAway) loginRefused(user, message);
  blocked(message);
}

export function tokensOf(response: JsonObject): SignedIn {
  const { access_token, refresh_token, id_token } = response;
  return { accessToken: textOf(access_token), refreshToken: textOf(refresh_token), idToken: textOf(id_token) };
}

export async function signInByCodeFlow(
  context: Context,
  user: User,
  options: AuthorizationOptions = {},
): Promise<SignedIn> {
  const authorization = await authorize(context, user, options);
  requireCode(authorization, user);
  const { browser, client } = authorization;
  const reply = await authorization.redeem();
  if (!reply.ok || !reply.json || !isText(reply.json.access_token)) {
    const cure = "Check the client's credential, and client.method.";
    blocked(
      `Could not sign ${nameOf(user)} in. The token endpoint answered the code with ${reply.summary} and no access token. ${cure}`,
    );
  }
  return { ...tokensOf(reply.json), browser, client, scope: textOf(reply.json.scope) ?? options.scope ?? client.scope };
}

/** By the `signIn` hook where there is one, which knows only the first client; otherwise by the code flow. */
export async function signIn(context: Context, user: User, options: AuthorizationOptions = {}): Promise<SignedIn> {
  const { hooks, client } = context.target.settings;
  if (!hooks?.signIn || (options.client ?? client) !== client) return signInByCodeFlow(context, user, options);
  const scope = options.scope ?? client?.scope;
  const answer = await callHook(context, "signIn", { user, scope });
  const [accessToken, refreshToken, idToken, cookie] = ["accessToken", "refreshToken", "idToken", "cookie"].map(
    (name) => textOf(answer[name]),
  );
  if (!(accessToken ?? refreshToken ?? idToken ?? cookie)) {
    blocked("hooks.signIn returned none of accessToken, refreshToken, idToken and cookie. Make it return one.");
  }
  return { accessToken, refreshToken, idToken, cookie, client, scope: textOf(answer.scope) ?? scope };
}
