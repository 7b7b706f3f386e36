import { asList, isStringArray, textOf } from "../../../../../protocol/json.ts";
import { randomToken, scopesOf } from "../../../../../protocol/oauth.ts";
import type { Exchange } from "../../../../../reports/report.ts";
import {
  blocked,
  type Context,
  foundNearby,
  orNothing,
  type Proof,
  proves,
  type Reply,
  seenInRun,
  type User,
} from "../../../../kit/index.ts";
import {
  type Authorization,
  answerAt,
  approveDevice,
  authorize,
  callSignInHook,
  clientOf,
  exchangeAt,
  type Issuer,
  requestToken,
  requireCode,
  UserAgent,
} from "../../../../kit/oauth.ts";
import type { Client } from "../../../../kit/settings.ts";
import { settingsOf, traitsOf } from "../../settings.ts";
import { challengeParameters, withoutToken } from "../server.ts";
import { atServerOf } from "./authorization-servers.ts";
import { usableMetadata } from "./metadata.ts";

/** The values of the `resource` parameter. */
export type Indicator = string | string[] | undefined;

export type Step =
  | "client_credentials grant"
  | "authorization request"
  | "authorization_code grant"
  | "refresh_token grant"
  | "device grant"
  | "signIn hook";

/** The answer to a request for a token, and the step that gave it. */
export interface TokenResponse {
  step: Step;
  /** The authorization server that was asked. */
  server: Issuer;
  accessToken?: string;
  refreshToken?: string;
  idToken?: string;
  /** As the response states it, or else as it was asked for. */
  scope?: string;
  requestedScope?: string;
  error?: string;
  /** Absent where the answer came by a redirect to the client, or from a hook. */
  reply?: Reply;
  /** In the code flow: the redirect to the client, and whether the user had to log in. */
  redirect?: Exchange;
  loggedIn?: boolean;
}

export function summaryOf({ reply, error }: TokenResponse): string {
  const renamed = reply?.ok && !reply.json?.access_token && foundNearby("access_token", { "the response": reply.json });
  return renamed ? `${reply.status} and no token (${renamed})` : (reply?.summary ?? error ?? "no token");
}

export function hasCrashed({ reply, error }: TokenResponse): boolean {
  return (reply?.status ?? 0) >= 500 || error === "server_error";
}

export function proofOfAnswer(answer: TokenResponse, ...marks: string[]): Proof[] {
  const { step, reply, redirect, loggedIn, accessToken } = answer;
  const way = loggedIn ? "after a login" : "with no login";
  const result = step === "authorization request" ? summaryOf(answer) : "a code";
  return [
    ...(redirect
      ? [{ exchange: redirect, caption: `the authorization request, answered ${way} with ${result}`, marks: [] }]
      : []),
    ...(reply
      ? [proves(reply, `the ${step}, answered with ${accessToken ? "a token" : summaryOf(answer)}`, ...marks)]
      : []),
  ];
}

function answerOf(context: Context, step: Step, reply: Reply, requestedScope?: string): TokenResponse {
  const { access_token, refresh_token, id_token, scope = requestedScope, error } = reply.json ?? {};
  const answer = { step, reply, server: context.issuer, requestedScope };
  if (!reply.ok) return { ...answer, error: textOf(error) };
  const [accessToken, refreshToken, idToken] = [access_token, refresh_token, id_token].map(textOf);
  return { ...answer, accessToken, refreshToken, idToken, scope: textOf(scope) };
}

const FOR_USERS = ["openid", "offline_access"];

/**
 * The scopes to ask for, each to be tried where the last was refused as invalid: the client's with any that the
 * challenge names, then only those that the resource says it has.
 */
async function scopesToTry(context: Context, url: string, forUser: boolean): Promise<(string | undefined)[]> {
  const configured = settingsOf(context).scope;
  const own = scopesOf(configured ?? context.target.settings.client?.scope);
  const challenged = scopesOf(challengeParameters((await withoutToken(context, url)).reply).scope);
  const metadata = traitsOf(context).links ? undefined : await orNothing(usableMetadata(context, url));
  const supported = asList(metadata?.members.scopes_supported);
  const narrow = [...own.filter((scope) => supported.includes(scope) || FOR_USERS.includes(scope)), ...challenged];
  // The client's scope is written for users, and a server may keep all of it for them.
  const candidates = configured ? [own] : [[...own, ...challenged], narrow, ...(forUser ? [] : [[]])];
  const written = candidates.map((scopes) =>
    [...new Set(scopes)].filter((scope) => forUser || !FOR_USERS.includes(scope)).join(" "),
  );
  return [...new Set(written)].map((scope) => scope || undefined);
}

async function withFittingScope(
  [scope, ...others]: (string | undefined)[],
  ask: (scope?: string) => Promise<TokenResponse>,
): Promise<TokenResponse> {
  const answer = await ask(scope);
  return answer.error === "invalid_scope" && others.length > 0 ? withFittingScope(others, ask) : answer;
}

/** Whether the metadata rules a grant out. Where it is silent, the grant is tried. */
export function lacksGrant({ issuer }: Context, grant: string): boolean {
  const listed = issuer.metadata?.grant_types_supported;
  return isStringArray(listed) && !listed.includes(grant);
}

/** Why the client credentials grant is not tried, if it is not. */
export function whyNoClientGrant(context: Context): string | undefined {
  const { secret, key, cert } = clientOf(context);
  if (lacksGrant(context, "client_credentials")) return "The server has no client credentials grant.";
  return (secret ?? key ?? cert) ? undefined : "A public client has no client credentials grant.";
}

/** `url` is the resource whose server and scope are used, whatever `resource` says. */
export async function askAsClient(context: Context, url: string, resource: Indicator): Promise<TokenResponse> {
  const there = await atServerOf(context, url);
  return withFittingScope(await scopesToTry(context, url, false), async (scope) => {
    const reply = await requestToken(there, { grant_type: "client_credentials", scope, resource });
    return answerOf(there, "client_credentials grant", reply, scope);
  });
}

export async function refresh(
  context: Context,
  url: string,
  refreshToken: string,
  resource: Indicator,
): Promise<TokenResponse> {
  const there = await atServerOf(context, url);
  const reply = await requestToken(there, { grant_type: "refresh_token", refresh_token: refreshToken, resource });
  return answerOf(there, "refresh_token grant", reply);
}

/** Why the suite cannot run many code flows of its own, if it cannot. */
export function whyNoMoreCodeFlows(context: Context): string | undefined {
  if (hasSignInHook(context)) return "hooks.signIn replaces the code flow, so its requests cannot be varied.";
  return context.target.askPerson && "This needs several sign-ins, which is too much to ask of a person.";
}

export function hasSignInHook({ target }: Context): boolean {
  return target.settings.hooks?.signIn !== undefined;
}

/** The two ways through an authorization request: the user logs in, or has a session already. */
export type Way = "login" | "session";

/** A user's session is kept from check to check, since a login is slow. */
const browsers = async (): Promise<Map<User, UserAgent>> => new Map();

export interface AuthorizationResponse {
  answer: URLSearchParams;
  /** That of its request. */
  state: string;
  issuer: unknown;
  seen: object;
}

/** Every one that had a code. */
export const authorizationResponses = seenInRun<AuthorizationResponse>();

/** Runs the code flow for a user who is held until the check or fixture ends. Without a `way`, either will do. */
export class UserFlow {
  readonly #context: Context;
  readonly #user: User;
  readonly #way?: Way;

  constructor(context: Context, user: User, way?: Way) {
    this.#context = context;
    this.#user = user;
    this.#way = way;
  }

  /** The same user, on that way, unless this flow is limited to the other. */
  by(way: Way): UserFlow {
    return new UserFlow(this.#context, this.#user, this.#way ?? way);
  }

  /** The same user and way, for work in another context. */
  within(context: Context): UserFlow {
    return new UserFlow(context, this.#user, this.#way);
  }

  /** Sends the authorization request. The function that it returns sends the code to the token endpoint. */
  async requestCode(
    url: string,
    resource: Indicator,
    scope?: string,
    client?: Client,
  ): Promise<(atExchange: Indicator) => Promise<TokenResponse>> {
    const there = await atServerOf(this.#context, url);
    const known = await there.use(browsers);
    const browser = (this.#way !== "login" && known.get(this.#user)) || new UserAgent();
    const send = async (): Promise<Authorization> => {
      const state = randomToken();
      const authorization = await authorize(there, this.#user, {
        browser,
        client,
        parameters: { scope, resource, state },
        scope,
      });
      const { lastPage, code } = authorization;
      const seen = exchangeAt(lastPage, there.http.log);
      if (code !== undefined && seen)
        authorizationResponses(there).push({
          answer: answerAt(lastPage),
          state,
          issuer: there.issuer.metadata?.issuer,
          seen,
        });
      return authorization;
    };
    const hasLoggedIn = ({ lastPage }: Authorization): boolean =>
      lastPage.at !== "login" && Boolean(lastPage.login?.hasTyped);
    let authorization = await send();
    if (hasLoggedIn(authorization)) known.set(this.#user, browser);
    if (hasLoggedIn(authorization) && this.#way === "session" && authorization.code) authorization = await send();
    const { code, error, lastPage, redeem } = authorization;
    const redirect = lastPage.at === "end" ? exchangeAt(lastPage, there.http.log) : undefined;
    const walk = { redirect, loggedIn: hasLoggedIn(authorization) };
    const isErrorPage = lastPage.at === "page" && !lastPage.reply.ok;
    if (error === undefined && !isErrorPage) requireCode(authorization, this.#user);
    return async (atExchange) => {
      if (code !== undefined)
        return {
          ...answerOf(there, "authorization_code grant", await redeem({ resource: atExchange }), scope),
          ...walk,
        };
      if (isErrorPage) return { ...answerOf(there, "authorization request", lastPage.reply), ...walk };
      return { step: "authorization request", error, server: there.issuer, ...walk };
    };
  }

  /** The code flow, with `resource` in the authorization request and `atExchange` in the token request. */
  async codeFlow(url: string, resource: Indicator, atExchange: Indicator = resource): Promise<TokenResponse> {
    const scopes = await scopesToTry(this.#context, url, true);
    return withFittingScope(scopes, async (scope) => (await this.requestCode(url, resource, scope))(atExchange));
  }

  /** RFC 8628, with `resource` in both of its requests. */
  async deviceFlow(url: string, resource: string, scope?: string): Promise<TokenResponse> {
    const there = await atServerOf(this.#context, url);
    // The page for the code may have no way to the user's IdP, so the user comes to it with a session.
    await this.requestCode(url, resource, scope);
    const browser = (await there.use(browsers)).get(this.#user) ?? new UserAgent();
    const { redeem } = await approveDevice(there, this.#user, () => browser, { resource, scope });
    return answerOf(there, "device grant", await redeem(), scope);
  }

  /** By the hook where there is one, which is told the resource and may ignore it. */
  async signIn(url: string, resource: string | undefined): Promise<TokenResponse> {
    if (!hasSignInHook(this.#context)) return this.codeFlow(url, resource);
    const there = await atServerOf(this.#context, url);
    const [scope] = await scopesToTry(there, url, true);
    const answer = await callSignInHook(there, this.#user, { scope, resource });
    return {
      step: "signIn hook",
      accessToken:
        textOf(answer.accessToken) ??
        blocked("Make hooks.signIn return an accessToken for the resource that it is given."),
      refreshToken: textOf(answer.refreshToken),
      scope: textOf(answer.scope) ?? scope,
      server: there.issuer,
    };
  }
}
