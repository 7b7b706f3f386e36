import type { ServerResponse } from "node:http";
import type { ServerOptions } from "node:https";
import { signIn } from "../oauth/sign-in.ts";
import type { SampleCheck } from "./sample-suite.ts";
import { type RawServer, rawServer, type Seen, sendHtml, sendJson, sendRedirect } from "./servers.ts";

export const PASSWORD = "pä&ss word-1";
export const REDIRECT_URI = "https://app.example.test/cb";
export const DONE = `${REDIRECT_URI}?code=the-code-1`;
export const LOGIN = '<input name="username"><input type="password" name="password">';

export interface Visit extends Seen {
  /** From the body or the query. */
  fields: Record<string, string>;
}

/** HTML to show, a URL or path to redirect to, or nothing once it has answered itself. */
export type Pages = Record<string, (visit: Visit, response: ServerResponse) => string | undefined>;

/** An authorization server that is only its pages, and the settings to sign in at it. */
export async function loginSite(
  pages: Pages,
  tls?: ServerOptions,
): Promise<RawServer & { config: object; passwordsSent(): number }> {
  const server = await rawServer((response, request) => {
    const { pathname, search } = new URL(request.url, REDIRECT_URI);
    const fields = Object.fromEntries(new URLSearchParams(request.body || search));
    if (pathname === "/token")
      return sendJson(response, { access_token: "the-token-1" }, fields.code === "the-code-1" ? 200 : 400);
    const page = pages[pathname];
    if (!page) return sendHtml(response, "", 404);
    const next = page({ ...request, fields }, response);
    return next && (next.startsWith("<") ? sendHtml(response, next) : sendRedirect(response, next));
  }, tls);
  const config = {
    endpoints: { authorization: `${server.origin}/auth`, token: `${server.origin}/token` },
    client: { id: "app", redirectUri: REDIRECT_URI },
    users: [{ email: "one@example.test", form: { username: "one", password: PASSWORD } }],
  };
  const passwordsSent = (): number => server.seen.filter(({ body, url }) => /password=/.test(url + body)).length;
  return { ...server, config, passwordsSent };
}

export const signingIn: SampleCheck = async (context) =>
  (await signIn(context, (await context.lease(1))[0])).accessToken ? "signed in" : "no token";
