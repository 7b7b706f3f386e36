import { newPkce, randomToken, scopesOf } from "../../../protocol/oauth.ts";
import type { Context } from "../context.ts";
import type { Form } from "../http/client.ts";
import type { Reply } from "../http/reply.ts";
import { blocked } from "../outcome.ts";
import type { Client } from "../target/settings.ts";
import type { User } from "../target/user-field.ts";
import { endpoint } from "./issuer.ts";
import { clientOf, postAs } from "./token-requests.ts";
import { UserAgent } from "./user-agent.ts";
import { type Arrival, walk } from "./walk.ts";

export interface AuthorizationOptions {
  /** `client` of the target file if not given. */
  client?: Client;
  /** The client's if not given. */
  scope?: string;
  /** They replace the usual ones, and `undefined` drops one. */
  parameters?: Form;
  /** A fresh one if not given. */
  browser?: UserAgent;
  /** The issuer's if not given. */
  endpoints?: { authorization: string; token: string };
}

export interface Authorization {
  /** With neither `code` nor `error`, the server never redirected back, and `arrival` says where the walk ended. */
  code?: string;
  error?: string;
  arrival: Arrival;
  browser: UserAgent;
  client: Client;
  /** Sends the code to the token endpoint. */
  redeem(more?: Form): Promise<Reply>;
}

/** The code flow with PKCE, as far as the redirect. Without a user, only the browser's session can get it through. */
export async function authorize(
  context: Context,
  user: User | undefined,
  options: AuthorizationOptions = {},
): Promise<Authorization> {
  const { client = clientOf(context), scope = client.scope, browser = new UserAgent(), endpoints } = options;
  const redirectUri = client.redirectUri ?? blocked("The code flow needs client.redirectUri. Set it, or hooks.signIn.");
  const { verifier, challenge } = newPkce();
  const scopes = scopesOf(scope);
  const parameters: Form = {
    response_type: "code",
    client_id: client.id,
    redirect_uri: redirectUri,
    scope,
    state: randomToken(),
    nonce: scopes.includes("openid") ? randomToken() : undefined,
    code_challenge: challenge,
    code_challenge_method: "S256",
    // OpenID Connect Core section 11: without it, offline_access is ignored.
    prompt: scopes.includes("offline_access") ? "consent" : undefined,
    login_hint: user?.loginHint,
    resource: client.resource,
    ...client.authorizationParams,
    ...options.parameters,
  };
  const start = new URL(endpoints?.authorization ?? endpoint(context, "authorization"));
  for (const [name, values] of Object.entries(parameters)) {
    for (const value of [values ?? []].flat()) start.searchParams.append(name, value);
  }
  const base = (url: string): string => (URL.canParse(url) ? new URL(url).href : url).replace(/[?#].*/s, "");
  const arrival = await walk(context, {
    browser,
    user,
    start: start.href,
    isEnd: (url) => base(url) === base(redirectUri),
  });
  const answer = new URLSearchParams(
    arrival.at === "end" ? arrival.url.replace(/^[^?#]*[?#]?/, "").replace("#", "&") : "",
  );
  const code = answer.get("code") ?? undefined;
  const redeem = (more?: Form): Promise<Reply> =>
    postAs(context, client, endpoints?.token ?? endpoint(context, "token"), {
      grant_type: "authorization_code",
      code,
      redirect_uri: redirectUri,
      code_verifier: verifier,
      resource: client.resource,
      ...more,
    });
  return { code, error: answer.get("error") ?? undefined, arrival, browser, client, redeem };
}
