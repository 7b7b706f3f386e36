import { isText, type JsonObject, textOf } from "../../../protocol/json.ts";
import type { Context } from "../context.ts";
import { callHook } from "../hooks/hooks.ts";
import { withReason } from "../http/reply.ts";
import { blocked } from "../outcome.ts";
import type { Client } from "../target/settings.ts";
import type { User } from "../target/user-field.ts";
import { type Authorization, type AuthorizationOptions, authorize } from "./code-flow.ts";
import { isSecretKey } from "./field-matching.ts";
import { endpoint, optionalEndpoint } from "./issuer.ts";
import { whyStuck } from "./last-page.ts";
import { PasswordAttempts } from "./password-attempts.ts";
import { type Diagnosis, SignInFailure } from "./sign-in-failure.ts";
import { clientOf } from "./token-requests.ts";
import type { UserAgent } from "./user-agent.ts";

/** What a user holds after signing in. The code flow always gives an access token; a hook may not. */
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

const GIVEN = ["accessToken", "refreshToken", "idToken", "cookie"];

export function canSignIn(context: Context): boolean {
  const { users = [], hooks, client } = context.target.settings;
  return (
    users.length > 0 && Boolean(hooks?.signIn ?? (client?.redirectUri && optionalEndpoint(context, "authorization")))
  );
}

/** For a target of which `canSignIn` is false: names what it lacks. */
export function cannotSignIn(context: Context): never {
  const { client, users } = context.target.settings;
  const lacking = (step: Diagnosis["step"], found: string, cure: string): never => {
    throw new SignInFailure(users?.[0], { step, found, cure });
  };
  const orRegister = context.issuer.metadata?.registration_endpoint ? "add --register, " : "";
  if (!client && !context.target.unregistered) {
    lacking(
      "the client's registration",
      "The target has no client.",
      `${orRegister}set "client" and "users", or set hooks.signIn.`,
    );
  }
  if (!clientOf(context).redirectUri) {
    lacking("the authorization request", "The client has no redirect URI.", "set client.redirectUri, or hooks.signIn.");
  }
  endpoint(context, "authorization");
  return lacking(
    "the login page",
    "The target has no users.",
    'add --interactive to sign in yourself, or set "users".',
  );
}

/** Blocks the check unless the flow ended in a code. */
export function requireCode({ code, error, lastPage }: Authorization, user: User): void {
  if (code !== undefined) return;
  const login = lastPage.at === "login" ? undefined : lastPage.login;
  const diagnosis = whyStuck(lastPage, user);
  // A server may answer a wrong password with a page that has no form, or by sending the browser back.
  const turnedAway =
    lastPage.at === "page" ? lastPage.reply.status < 500 || lastPage.misnamed : error === "access_denied";
  if (login?.hasTyped && turnedAway) login.refused(diagnosis);
  throw new SignInFailure(user, diagnosis);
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
    const found = `The token endpoint answered the code with ${withReason(reply)} and no access token.`;
    const bound = "; where the server binds tokens, set client.dpop or client.certificateBound";
    const others = reply.json?.error === "invalid_grant" ? "check that nobody else signs this user out, and " : "";
    const cure = `${others}check the client's credential and client.method${reply.status === 400 ? bound : ""}.`;
    throw new SignInFailure(user, { step: "the token request", found, cure });
  }
  return { ...tokensOf(reply.json), browser, client, scope: textOf(reply.json.scope) ?? options.scope ?? client.scope };
}

/** A hook that is given a password sends it somewhere, so it has the same budget as a login page. */
export async function callSignInHook(context: Context, user: User, more: JsonObject): Promise<JsonObject> {
  const { signIns } = context.http;
  const attempts = Object.keys(user.form ?? {}).some(isSecretKey) ? signIns.one(PasswordAttempts) : undefined;
  attempts?.spend(user);
  signIns.count++;
  try {
    const answer = await callHook(context, "signIn", { user, ...more });
    if (!GIVEN.some((name) => isText(answer[name]))) {
      blocked("hooks.signIn returned none of accessToken, refreshToken, idToken and cookie. Make it return one.");
    }
    attempts?.worked(user);
    return answer;
  } catch (error) {
    attempts?.failed(user, error);
    throw error;
  }
}

/** By the `signIn` hook where there is one, which knows only the first client; otherwise by the code flow. */
export async function signIn(context: Context, user: User, options: AuthorizationOptions = {}): Promise<SignedIn> {
  const { hooks, client } = context.target.settings;
  if (!hooks?.signIn || (options.client ?? client) !== client) return signInByCodeFlow(context, user, options);
  const scope = options.scope ?? client?.scope;
  const answer = await callSignInHook(context, user, { scope });
  const [accessToken, refreshToken, idToken, cookie] = GIVEN.map((name) => textOf(answer[name]));
  return { accessToken, refreshToken, idToken, cookie, client, scope: textOf(answer.scope) ?? scope };
}
