import { blocked, type Context, isRefusal, type User } from "../../../../kit/index.ts";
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

/** Signs a user in: as every suite does, or at a web app that has only a login page. */
export async function signInUser(context: Context, user: User, options?: AuthorizationOptions): Promise<SignedIn> {
  const { hooks, client } = context.target.settings;
  const { sessionPage, loginPage = sessionPage } = settingsOf(context);
  if (!hooks?.signIn && !client && !loginPage)
    blocked('This needs a way to sign in. Set "client" or hooks.signIn, or revocation.sessionPage for a web app.');
  if (hooks?.signIn || client?.redirectUri || !loginPage) return signIn(context, user, options);
  const browser = new UserAgent();
  const lastPage = await walk(context, {
    browser,
    user,
    start: loginPage,
    isEnd: (url) => url === sessionPage,
    isApp: true,
  });
  if (lastPage.at === "page" && !lastPage.login?.hasTyped && loginPage !== sessionPage)
    throw new SignInFailure(user, whyStuck(lastPage, user));
  return { browser };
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
