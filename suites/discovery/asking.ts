import { textOf } from "../../protocol/json.ts";
import type { Exchange } from "../../reports/report.ts";
import { callHook } from "../harness/hooks/hooks.ts";
import { authorize } from "../harness/oauth/code-flow.ts";
import type { Issuer } from "../harness/oauth/issuer-metadata.ts";
import { requireCode } from "../harness/oauth/sign-in.ts";
import { requestToken } from "../harness/oauth/token-requests.ts";
import { UserAgent } from "../harness/oauth/user-agent.ts";
import { blocked, type Context, type Reply, type User } from "../kit/index.ts";
import { scopesToTry } from "./scopes.ts";
import { atServerOf } from "./token-server.ts";

/** The values of the `resource` parameter. */
export type Indicator = string | string[] | undefined;

export type Step =
  | "client_credentials grant"
  | "authorization request"
  | "authorization_code grant"
  | "refresh_token grant"
  | "signIn hook";

/** What came of asking for a token, and at which step. */
export interface Answer {
  step: Step;
  /** The authorization server that was asked. */
  server: Issuer;
  accessToken?: string;
  refreshToken?: string;
  /** As the response states it, or else as it was asked for. */
  scope?: string;
  error?: string;
  /** Absent where the answer came by a redirect to the client, or from a hook. */
  reply?: Reply;
  /** The exchanges that show it. */
  evidence: Exchange[];
}

/** A check rests on dozens of exchanges. Its finding is shown with the few that bear on it. */
export function cite({ http }: Context, ...answers: Answer[]): void {
  http.log.keepOnly(answers.flatMap(({ evidence }) => evidence));
}

function lastExchange({ http }: Context): Exchange[] {
  return http.log.exchanges.slice(-1);
}

export function summaryOf({ reply, error }: Answer): string {
  return reply?.summary ?? error ?? "no token";
}

export function hasCrashed({ reply, error }: Answer): boolean {
  return (reply?.status ?? 0) >= 500 || error === "server_error";
}

function answerOf(context: Context, step: Step, reply: Reply, requestedScope?: string): Answer {
  const { access_token, refresh_token, scope = requestedScope, error } = reply.json ?? {};
  const answer = { step, reply, server: context.issuer, evidence: lastExchange(context) };
  if (!reply.ok) return { ...answer, error: textOf(error) };
  return { ...answer, accessToken: textOf(access_token), refreshToken: textOf(refresh_token), scope: textOf(scope) };
}

async function withFittingScope(
  [scope, ...others]: (string | undefined)[],
  ask: (scope?: string) => Promise<Answer>,
): Promise<Answer> {
  const answer = await ask(scope);
  return answer.error === "invalid_scope" && others.length > 0 ? withFittingScope(others, ask) : answer;
}

/** `url` is the resource whose server and scope are used, whatever `resource` says. */
export async function askAsClient(context: Context, url: string, resource: Indicator): Promise<Answer> {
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
): Promise<Answer> {
  const there = await atServerOf(context, url);
  const reply = await requestToken(there, { grant_type: "refresh_token", refresh_token: refreshToken, resource });
  return answerOf(there, "refresh_token grant", reply);
}

/** A user who is held until the check or fixture ends, and who logs in only once. */
export class Visitor {
  readonly #context: Context;
  readonly #user: User;
  readonly #browser = new UserAgent();

  constructor(context: Context, user: User) {
    this.#context = context;
    this.#user = user;
  }

  /** The code flow, with `resource` in the authorization request and `atExchange` in the token request. */
  async codeFlow(url: string, resource: Indicator, atExchange: Indicator = resource): Promise<Answer> {
    const there = await atServerOf(this.#context, url);
    return withFittingScope(await scopesToTry(there, url, true), async (scope) => {
      const authorization = await authorize(there, this.#user, {
        browser: this.#browser,
        parameters: { scope, resource },
        scope,
      });
      const { code, error, arrival } = authorization;
      if (code !== undefined) {
        return answerOf(there, "authorization_code grant", await authorization.redeem({ resource: atExchange }), scope);
      }
      if (arrival.at === "page" && !arrival.reply.ok) return answerOf(there, "authorization request", arrival.reply);
      if (error === undefined) requireCode(authorization, this.#user);
      return { step: "authorization request", error, server: there.issuer, evidence: lastExchange(there) };
    });
  }

  /** By the hook where there is one, which is told the resource and may not heed it. */
  async signIn(url: string, resource: string | undefined): Promise<Answer> {
    if (!hasSignInHook(this.#context)) return this.codeFlow(url, resource);
    const there = await atServerOf(this.#context, url);
    const [scope] = await scopesToTry(there, url, true);
    const answer = await callHook(there, "signIn", { user: this.#user, scope, resource });
    return {
      step: "signIn hook",
      accessToken:
        textOf(answer.accessToken) ??
        blocked("Make hooks.signIn return an accessToken for the resource that it is given."),
      refreshToken: textOf(answer.refreshToken),
      scope: textOf(answer.scope) ?? scope,
      server: there.issuer,
      evidence: [],
    };
  }
}

export function hasSignInHook({ target }: Context): boolean {
  return target.settings.hooks?.signIn !== undefined;
}
