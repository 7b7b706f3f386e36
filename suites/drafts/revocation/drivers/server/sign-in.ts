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
import { heldSession } from "./sessions.ts";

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
    async requireSignedIn() {
      if ((await heldSession(context, { browser }, "page")?.isAlive()) !== false) return;
      const found = `After it, ${sessionPage} did not show a signed-in user's page.`;
      const cure =
        'check the values in the user\'s "form", and that revocation.sessionPage answers a signed-in user with 200, and a visitor otherwise.';
      throw new SignInFailure(user, { step: "the pages after the login", found, cure });
    },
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
