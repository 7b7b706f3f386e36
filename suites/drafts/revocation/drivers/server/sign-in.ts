import { isRefusal } from "../../../../kit/http.ts";
import { blocked, type Context, poll, type User } from "../../../../kit/index.ts";
import {
  type AuthorizationOptions,
  type SignedIn,
  SignInFailure,
  signIn,
  UserAgent,
  walk,
  whyStuck,
} from "../../../../kit/oauth.ts";
import { settingsOf } from "../../settings.ts";
import { settleSeconds } from "./endpoint.ts";

/** A server may count in whole seconds, and refuse a sign-in that follows a revocation closely. */
export const CUT_OFF_SECONDS = 2.5;

/** Signs a user in: as every suite does, or at a web app that has only a login page. */
export async function signInUser(context: Context, user: User, options?: AuthorizationOptions): Promise<SignedIn> {
  const { hooks, client } = context.target.settings;
  const { sessionPage, loginPage = sessionPage } = settingsOf(context);
  if (!hooks?.signIn && !client && !loginPage)
    blocked('This needs a way to sign in. Set "client" or hooks.signIn, or revocation.sessionPage for a web app.');
  if (hooks?.signIn || client?.redirectUri || !loginPage) return signIn(context, user, options);
  const browser = new UserAgent();
  const arrival = await walk(context, {
    browser,
    user,
    start: loginPage,
    isEnd: (url) => url === sessionPage,
    isApp: true,
  });
  if (arrival.at === "page" && !arrival.login?.hasTyped && loginPage !== sessionPage)
    throw new SignInFailure(user, whyStuck(arrival, user));
  return { browser };
}

/** Tries until it gives a value, or until an earlier revocation can no longer be in the way. */
export async function retrySignIn<T>(context: Context, attempt: () => Promise<T | undefined>): Promise<T | undefined> {
  let value: T | undefined;
  let obstacle: unknown;
  await poll(context, settleSeconds(context) + CUT_OFF_SECONDS, async () => {
    try {
      obstacle = undefined;
      value = await attempt();
    } catch (error) {
      if (!isRefusal(error)) throw error;
      obstacle = error;
    }
    return value !== undefined;
  });
  if (obstacle) throw obstacle;
  return value;
}

/** `undefined` where the server said no. Where no answer came, the check still ends. */
export async function unlessRefused<T>(attempt: () => Promise<T>): Promise<T | undefined> {
  try {
    return await attempt();
  } catch (error) {
    if (isRefusal(error)) return undefined;
    throw error;
  }
}
