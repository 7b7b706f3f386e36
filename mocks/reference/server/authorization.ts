import { parse as parseCookies } from "hono/utils/cookie";
import { nowInSeconds } from "../../../protocol/jwt.ts";
import { randomToken, scopesOf, withQuery } from "../../../protocol/oauth.ts";
import { Refusal, readForm, redirect } from "../../net/handler.ts";
import { formPage } from "../../net/page.ts";
import { isSameSecret } from "./client-auth.ts";
import { learnClient } from "./client-documents.ts";
import { accountFromIdp, idpRedirect } from "./federation.ts";
import type { Account, AuthorizationServer, Client, Interaction, Session } from "./model.ts";
import { pushedRequestSteps, requestedAccess, requestingClient } from "./pushed-requests.ts";

const SESSION_LIFETIME = 86_400;
const INTERACTION_LIFETIME = 600;

function cookieOf({ headers }: Request, name: string): string | undefined {
  return parseCookies(headers.get("cookie") ?? "", name)[name];
}

function withCookie(server: AuthorizationServer, response: Response, name: string, value: string): Response {
  const { protocol, pathname } = new URL(server.issuer);
  const attributes = `Path=${pathname}; HttpOnly; SameSite=Lax${protocol === "https:" ? "; Secure" : ""}`;
  response.headers.append("set-cookie", `${name}=${value}; ${attributes}`);
  return response;
}

/** The request's redirect URI has been checked. */
function backToClient(server: AuthorizationServer, request: URLSearchParams, answer: Record<string, string>): Response {
  const steps = server.steps(authorizationSteps);
  const [iss, state] = [steps.issuerIn(server, answer), steps.stateOf(request)];
  return redirect(withQuery(request.get("redirect_uri") ?? "", { ...answer, state, iss }));
}

function loginPage(server: AuthorizationServer, { id }: Interaction): Response {
  const inputs = { username: "text", password: "password" } as const;
  return formPage("Sign in", {
    action: server.url("login"),
    hidden: { interaction: id },
    inputs,
    buttons: { login: "Sign in" },
  });
}

export const authorizationSteps = {
  stateOf(request: URLSearchParams): string | null {
    return request.get("state");
  },

  /** RFC 9207: `iss` tells the client who answered. */
  issuerIn: ({ issuer }: AuthorizationServer, _answer: Record<string, string>): string | null => issuer,

  /** Anybody can name a client as they like, so the user is told where the code will go. */
  question({ client, scopes, request }: Interaction): string {
    const { host } = new URL(request.get("redirect_uri") ?? "");
    return `Allow ${client.id}${host && `, at ${host},`} access to ${scopes.join(", ")}?`;
  },

  findSession(server: AuthorizationServer, request: Request): Session | undefined {
    return server.sessions.get(cookieOf(request, "session"));
  },

  /** Returns the cookie's value. */
  startSession(server: AuthorizationServer, session: Session): string {
    const id = randomToken();
    server.sessions.set(id, session, SESSION_LIFETIME);
    return id;
  },

  issueCode(
    server: AuthorizationServer,
    { id, client, request, scopes, resources }: Interaction,
    session: Session,
  ): Response {
    const code = randomToken();
    const { account, authTime } = session;
    server.interactions.delete(id);
    server.codes.set(
      code,
      { grant: { client, account, scopes, resources, authTime }, request },
      60,
      String(request).length,
    );
    return backToClient(server, request, { code });
  },
};

function askConsent(server: AuthorizationServer, interaction: Interaction, session: Session): Response {
  const { id, client, request } = interaction;
  const prompts = scopesOf(request.get("prompt"));
  if (session.consented.has(client.id) && !prompts.includes("consent")) {
    return server.steps(authorizationSteps).issueCode(server, interaction, session);
  }
  if (prompts.includes("none")) return backToClient(server, request, { error: "consent_required" });
  const form = {
    action: server.url("consent"),
    hidden: { interaction: id },
    buttons: { deny: "Deny", allow: "Allow" },
  };
  return formPage(server.steps(authorizationSteps).question(interaction), form);
}

function askLogin(server: AuthorizationServer, interaction: Interaction): Response {
  const { request } = interaction;
  if (scopesOf(request.get("prompt")).includes("none"))
    return backToClient(server, request, { error: "login_required" });
  const hinted = server.accounts.find(({ email }) => email === request.get("login_hint"));
  return hinted && !hinted.password ? idpRedirect(server, hinted.tenant, interaction) : loginPage(server, interaction);
}

function beginInteraction(
  server: AuthorizationServer,
  client: Client,
  request: URLSearchParams,
  browser: string,
): Interaction {
  const { scopes, resources } = requestedAccess(server, client, request);
  // The cookie is copied, so that the whole Cookie header is not kept with it.
  const interaction = { id: randomToken(), client, request, scopes, resources, browser: structuredClone(browser) };
  server.interactions.set(interaction.id, interaction, INTERACTION_LIFETIME, String(request).length + browser.length);
  return interaction;
}

export async function authorizationEndpoint(server: AuthorizationServer, incoming: Request): Promise<Response> {
  const request = server.steps(pushedRequestSteps).resolve(server, new URL(incoming.url).searchParams);
  await learnClient(server, request.get("client_id"));
  const client = requestingClient(server, request);
  try {
    const interaction = beginInteraction(server, client, request, cookieOf(incoming, "browser") ?? randomToken());
    const session = server.steps(authorizationSteps).findSession(server, incoming);
    const signedIn = session && !scopesOf(request.get("prompt")).includes("login");
    const response = signedIn ? askConsent(server, interaction, session) : askLogin(server, interaction);
    return withCookie(server, response, "browser", interaction.browser);
  } catch (error) {
    if (!(error instanceof Refusal) || error.status >= 500) throw error;
    return backToClient(server, request, { error: error.code, error_description: error.message });
  }
}

/** The cookie ties an interaction to its browser, against cross-site requests. */
function resume(server: AuthorizationServer, request: Request, id: string | null): Interaction {
  const interaction = server.interactions.get(id);
  if (interaction && interaction.browser === cookieOf(request, "browser")) return interaction;
  throw new Refusal(400, "invalid_request", "the sign-in has expired, or began in another browser");
}

function signIn(server: AuthorizationServer, interaction: Interaction, account: Account): Response {
  const session: Session = { account, authTime: nowInSeconds(), consented: new Set() };
  const id = server.steps(authorizationSteps).startSession(server, session);
  return withCookie(server, askConsent(server, interaction, session), "session", id);
}

export async function loginEndpoint(server: AuthorizationServer, request: Request): Promise<Response> {
  const form = await readForm(request);
  const interaction = resume(server, request, form.get("interaction"));
  const account = server.accounts.find(({ email }) => email === form.get("username"));
  const accepted = account?.password !== undefined && isSameSecret(form.get("password") ?? "", account.password);
  return accepted ? signIn(server, interaction, account) : loginPage(server, interaction);
}

export async function idpCallback(server: AuthorizationServer, request: Request): Promise<Response> {
  const answer = new URL(request.url).searchParams;
  const interaction = resume(server, request, answer.get("state"));
  return signIn(server, interaction, await accountFromIdp(server, interaction, answer.get("code") ?? ""));
}

export async function consentEndpoint(server: AuthorizationServer, request: Request): Promise<Response> {
  const form = await readForm(request);
  const interaction = resume(server, request, form.get("interaction"));
  const steps = server.steps(authorizationSteps);
  const session = steps.findSession(server, request);
  if (!session) return askLogin(server, interaction);
  if (form.get("decision") !== "allow") return backToClient(server, interaction.request, { error: "access_denied" });
  session.consented.add(interaction.client.id);
  return steps.issueCode(server, interaction, session);
}
