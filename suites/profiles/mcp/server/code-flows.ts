import { isText } from "../../../../protocol/json.ts";
import { atServerOf } from "../../../drafts/discovery/drivers/server/authorization-servers.ts";
import { allUserGrants, userGrants } from "../../../drafts/discovery/drivers/server/grants.ts";
import { whyNoMoreCodeFlows } from "../../../drafts/discovery/drivers/server/token-requests.ts";
import type { Observed } from "../../../drafts/discovery/drivers/server/tokens.ts";
import { resourcesOf } from "../../../drafts/discovery/drivers/server.ts";
import type { Form } from "../../../kit/http.ts";
import {
  attempt,
  type BadRequest,
  blocked,
  blockedBy,
  type Context,
  expectRefused,
  needsExtra,
  Outcome,
  type Party,
  type Reply,
  type User,
} from "../../../kit/index.ts";
import {
  type Authorization,
  authorize,
  exchangeAt,
  requireCode,
  SignInFailure,
  UserAgent,
  withReason,
} from "../../../kit/oauth.ts";
import type { Client } from "../../../kit/settings.ts";
/** Code flows for one MCP server, by a user who is held until the check ends and keeps one session. */
export interface CodeFlows {
  /** With the endpoints of the resource's authorization server. It sends one request at a time. */
  context: Context;
  url: string;
  /** The token that the usual code flow gave. */
  usual: Observed;
  user: User;
  /** The usual authorization request, but for these parameters. */
  ask(parameters?: Form, client?: Client, onPage?: (page: Reply) => void): Promise<Authorization>;
  /** The same, where the check is blocked unless it gives a code. */
  getCode: CodeFlows["ask"];
  /** With `resource`, as in the authorization request. */
  redeem(authorization: Authorization, more?: Form): Promise<Reply>;
}

export const CODE_FLOW = "discovery/mcp/code-flow";

export async function usualToken(context: Context, url: string): Promise<Observed> {
  const { signIn } = await userGrants(context, url);
  if (!(signIn instanceof Outcome)) return signIn;
  if (signIn.kind === "blocked" || signIn.detail.missing) throw signIn;
  blockedBy([...(signIn.detail.explainedBy ?? []), CODE_FLOW], signIn.message);
}

/** The first resource stands for all: these checks are about its authorization server. */
export function firstResource(context: Context): string {
  return resourcesOf(context)[0] as string;
}

export async function codeFlows(outer: Context): Promise<CodeFlows> {
  const url = firstResource(outer);
  const usual = await usualToken(outer, url);
  if (whyNoMoreCodeFlows(outer))
    needsExtra(
      "users[].form",
      "a login that the harness can fill in, with no hooks.signIn and no --interactive: this check varies the code flow",
    );
  const context = { ...(await atServerOf(outer, url)), parallel: false };
  await allUserGrants(outer);
  const [user] = await outer.lease(1);
  const browser = new UserAgent();
  const { identifier: resource, requestedScope: scope } = usual;
  const send: CodeFlows["ask"] = (parameters, client, onPage) =>
    authorize(context, user, { browser, client, onPage, scope, parameters: { scope, resource, ...parameters } });
  // So no password is typed for a request that is to be refused, and a refusal is not taken for a demand to push it.
  const first = await send();
  requireCode(first, user);
  const ask: CodeFlows["ask"] = (parameters, client, onPage) =>
    send(parameters, client && { ...client, par: client.par ?? first.pushed }, onPage);
  const getCode: CodeFlows["getCode"] = async (...given) => {
    const authorization = await ask(...given);
    requireCode(authorization, user);
    return authorization;
  };
  return {
    context,
    url,
    usual,
    user,
    ask,
    getCode,
    redeem: (authorization, more) => authorization.redeem({ resource, ...more }),
  };
}

export function isGranted(reply: Reply): boolean {
  return reply.ok && isText(reply.json?.access_token);
}

/** How an authorization request ended, in a few words. */
export function endOf({ code, error, lastPage }: Authorization): string {
  if (lastPage.at === "page") return `a page with ${lastPage.reply.summary}`;
  return lastPage.at === "login"
    ? "a login"
    : `a redirect with ${code === undefined ? (error ?? "no code") : "a code"}`;
}

export function seenOf(context: Context, { lastPage }: Authorization): object | undefined {
  return lastPage.at === "page" ? lastPage.reply : exchangeAt(lastPage, context.http.log);
}

/** A code flow with one thing wrong in it. It gives the answer that refuses it, or the one that should have. */
export interface BadFlow extends BadRequest {
  send(): Promise<Authorization | Reply>;
  /** Whether the authorization request alone shows that it was accepted. A code does, if not given. */
  isTaken?(authorization: Authorization): boolean;
}

/** Each is refused, and the usual flow of this client gives a token. */
export function expectFlowsRefused(
  flows: CodeFlows,
  expected: string,
  bad: BadFlow[],
  client?: Client,
): Promise<string> {
  const party: Party<BadFlow> = {
    name: "The authorization server",
    expected,
    async send(context, { send, isTaken = ({ code }) => code !== undefined }) {
      const answer = await attempt(send);
      if (answer instanceof SignInFailure && answer.isRefusal && answer.step === "the pushed authorization request")
        return { accepted: false, actual: "a refusal of the pushed request" };
      if (answer instanceof Outcome) throw answer;
      if (!("lastPage" in answer))
        return {
          accepted: isGranted(answer),
          actual: isGranted(answer) ? "with a token" : answer.summary,
          seen: answer,
          crashed: answer.status >= 500,
        };
      const crashed = answer.lastPage.at === "page" && answer.lastPage.reply.status >= 500;
      return { accepted: isTaken(answer), actual: endOf(answer), seen: seenOf(context, answer), crashed };
    },
    async control() {
      const reply = await flows.redeem(await flows.getCode({}, client));
      if (!isGranted(reply))
        blocked(`The control, a good code flow, ended with ${withReason(reply)}. Check the client.`);
    },
  };
  return expectRefused(flows.context, party, bad);
}

/** An authorization request with this redirect URI, which the client does not have. Even an error must not go there. */
export function redirectTo(flows: CodeFlows, what: string, uri: string, client?: Client): BadFlow {
  return {
    what,
    marks: ["redirect_uri"],
    send: () => flows.ask({ redirect_uri: uri }, client),
    isTaken: ({ lastPage }) => lastPage.at === "end" && lastPage.url.startsWith(uri),
  };
}
