import { isText } from "../../../protocol/json.ts";
import { newPkce, randomToken, scopesOf } from "../../../protocol/oauth.ts";
import type { Context } from "../context.ts";
import type { Form, Http } from "../http/client.ts";
import { SIGN_IN_ATTEMPTS } from "../http/limits.ts";
import type { Reply } from "../http/reply.ts";
import { blocked } from "../outcome.ts";
import type { Client } from "../target/settings.ts";
import type { User } from "../target/user-field.ts";
import { ConsentGuesses } from "./consent-guesses.ts";
import { Person } from "./in-person.ts";
import { endpoint } from "./issuer.ts";
import type { LastPage, WalkPlan } from "./last-page.ts";
import { answerAt } from "./last-page.ts";
import { mayWantPushing, PushedRequests, push } from "./pushed-request.ts";
import { clientOf, postAs } from "./token-requests.ts";
import { UserAgent } from "./user-agent.ts";
import { walk } from "./walk.ts";

export interface AuthorizationOptions extends Pick<WalkPlan, "beforeAgreeing" | "onPage"> {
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
  /** With neither `code` nor `error`, the server never redirected back, and `lastPage` says where the walk ended. */
  code?: string;
  error?: string;

  lastPage: LastPage;
  /** Absent where a person signed in, with a browser of their own. */
  browser?: UserAgent;
  client: Client;
  /** The request was pushed, by RFC 9126. */
  pushed: boolean;
  /** Sends the code to the token endpoint. */
  redeem(more?: Form): Promise<Reply>;
}

interface Flow extends AuthorizationOptions {
  client: Client;
  browser: UserAgent;
  /** The authorization endpoint. */
  at: string;
  pushed: boolean;
  inPerson: boolean;
}

function parametersOf(
  user: User | undefined,
  { client, scope = client.scope, parameters }: Flow,
  challenge: string,
): Form {
  const scopes = scopesOf(scope);
  return {
    response_type: "code",
    client_id: client.id,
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
    ...parameters,
  };
}

function withParameters(url: string, parameters: Form): string {
  const whole = new URL(url);
  for (const [name, values] of Object.entries(parameters)) {
    for (const value of [values ?? []].flat()) whole.searchParams.append(name, value);
  }
  return whole.href;
}

async function runFlow(context: Context, user: User | undefined, flow: Flow): Promise<Authorization> {
  const { client, browser, at, endpoints, beforeAgreeing, onPage } = flow;
  let redirectUri = client.redirectUri ?? "";
  const { verifier, challenge } = newPkce();
  const parameters = parametersOf(user, flow, challenge);
  const begin = async (uri: string, own = context): Promise<{ start: string; state: unknown } | LastPage> => {
    redirectUri = uri;
    const all = { redirect_uri: uri, ...parameters };
    const start = flow.pushed ? await push(own, user, client, at, all) : withParameters(at, all);
    return typeof start === "string" ? { start, state: parameters.state } : start;
  };
  const base = (url: string): string => (URL.canParse(url) ? new URL(url).href : url).replace(/[?#].*/s, "");
  // A request may name another URI than the client's. Neither is ever called.
  const isEnd = (url: string): boolean =>
    [redirectUri, parameters.redirect_uri].some((uri) => isText(uri) && base(url) === base(uri));
  const person = flow.inPerson && user && context.http.signIns.one(Person);
  const byHarness = (http: Http): Promise<LastPage> =>
    http.signIns.one(ConsentGuesses).find(async (guess) => {
      const own = { ...context, http };
      const begun = await begin(redirectUri, own);
      if ("at" in begun) return begun;
      const startAnew = async (): Promise<string | undefined> => {
        const again = await begin(redirectUri, own);
        return "at" in again ? undefined : again.start;
      };
      return walk(own, { browser, user, start: begun.start, startAnew, guess, isEnd, beforeAgreeing, onPage });
    });
  // None of its steps can be sent again by itself, so the whole way is repeated as one request would be.
  const lastPage = await (person
    ? person.signIn(context, user, redirectUri, begin)
    : context.http.repeating(SIGN_IN_ATTEMPTS, byHarness));
  const [code, error] = ["code", "error"].map((name) => answerAt(lastPage).get(name) ?? undefined);
  const redeem = async (more?: Form): Promise<Reply> => {
    const reply = await postAs(context, client, endpoints?.token ?? endpoint(context, "token"), {
      grant_type: "authorization_code",
      code,
      redirect_uri: redirectUri,
      code_verifier: verifier,
      resource: client.resource,
      ...more,
    });
    // A server may use the code up before it finds that the proof is missing. The session gives another.
    for (const way of reply.mayWant) {
      const again = await runFlow(context, user, { ...flow, client: { ...client, [way]: true } });
      const second = again.code === undefined ? undefined : await again.redeem(more).catch(() => undefined);
      if (second?.ok) return second;
    }
    return reply;
  };
  return { code, error, lastPage, browser: person ? undefined : browser, client, pushed: flow.pushed, redeem };
}

/** The code flow with PKCE, as far as the redirect. Without a user, only the browser's session can get it through. */
export async function authorize(
  context: Context,
  user: User | undefined,
  options: AuthorizationOptions = {},
): Promise<Authorization> {
  const { client = clientOf(context), browser = new UserAgent(), endpoints } = options;
  if (!client.redirectUri) blocked("The code flow needs client.redirectUri. Set it, or hooks.signIn.");
  const at = endpoints?.authorization ?? endpoint(context, "authorization");
  const requests = context.http.signIns.one(PushedRequests);
  const needed = requests.isNeeded(context, client, at);
  const inPerson = context.target.askPerson !== undefined;
  // A person is not sent to find out: a server that offers to take a pushed request takes one.
  const flow = { ...options, client, browser, at, inPerson, pushed: needed ?? inPerson };
  const first = await runFlow(context, user, flow);
  if (needed !== undefined || inPerson) return first;
  if (first.code !== undefined) requests.learn(client, at, false);
  if (!mayWantPushing(first.lastPage, first.error)) return first;
  const second = await runFlow(context, user, { ...flow, pushed: true });
  if (second.code !== undefined) requests.learn(client, at, true);
  return second;
}
