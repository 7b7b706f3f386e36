import type { Context } from "../context.ts";
import type { HttpRequest } from "../http/client.ts";
import type { Reply } from "../http/reply.ts";
import { blocked } from "../outcome.ts";
import { nameOf, type User } from "../target/user-field.ts";
import { asksForInput, chooseSubmission, misnamedFields, type Submission } from "./form-filling.ts";
import { type Page, parsePage } from "./html-form.ts";
import { loginAccepted, loginRefused, requireUnrefused } from "./refused-logins.ts";
import type { UserAgent } from "./user-agent.ts";

export const MAX_STEPS = 25;
export const LONGEST_PAGE = 2 * 1024 * 1024;
const HOOK_CURE = "A page that needs scripts or a second factor needs hooks.signIn.";

export interface Walk {
  browser: UserAgent;
  start: string;
  /** A URL that ends the walk, and is not called. */
  isEnd(url: string): boolean;
  /** Without a user, nothing is typed: the walk stops where it is asked who it is. */
  user?: User;
}

export type Arrival =
  | { at: "end"; url: string; typed?: boolean }
  /** The user has to authenticate: a login form, or the IdP. */
  | { at: "login"; url: string }
  | { at: "page"; url: string; reply: Reply; page: Page; typed: boolean; misnamed?: string };

function requestOf({ form, action, values, filled }: Submission, pageUrl: string, base: string): HttpRequest {
  const url = action && URL.canParse(action, base) ? new URL(action, base) : new URL(pageUrl);
  const body = new URLSearchParams(values).toString();
  if (form.method === "GET") return { url: Object.assign(url, { search: body }).href, confidential: filled.length > 0 };
  const headers = {
    "content-type": "application/x-www-form-urlencoded",
    origin: new URL(pageUrl).origin,
    referer: pageUrl,
  };
  return { url: url.href, headers, body };
}

function isIdp({ target, issuer }: Context, url: string): boolean {
  const idp = target.settings.idp?.issuer.replace(/\/$/, "");
  return (
    idp !== undefined && url.startsWith(`${idp}/`) && idp !== issuer.metadata?.issuer && idp !== target.settings.issuer
  );
}

/** To be sent to any IdP is to be asked to authenticate, even if that IdP still has a session. */
function isOtherIdp({ url, body }: HttpRequest, start: string): boolean {
  if (!URL.canParse(url) || new URL(url).origin === new URL(start).origin) return false;
  const fields = new URLSearchParams(`${new URL(url).search}&${typeof body === "string" ? body : ""}`);
  return fields.has("SAMLRequest") || (fields.has("client_id") && fields.has("response_type"));
}

function fieldsAt({ idp }: Context, url: string, user: User | undefined): Record<string, string> {
  if (!user) return {};
  return idp?.serves(url) ? idp.loginOf(user) : (user.form ?? {});
}

/** A login page may offer the IdP as a link, beside its own form. */
function linkToIdp(context: Context, { links }: Page, pageUrl: string): string | undefined {
  const absolute = links.filter(({ href }) => URL.canParse(href, pageUrl));
  const link =
    absolute.find(({ href }) => isIdp(context, new URL(href, pageUrl).href)) ??
    absolute.find(({ href, label }) => /\b(idp|sso|broker|federat\w*|oidc)\b/i.test(`${href} ${label}`));
  return link && new URL(link.href, pageUrl).href;
}

/** Follows redirects, fills in login forms and agrees on consent pages, as a user would. */
export async function walk(context: Context, { browser, start, isEnd, user }: Walk): Promise<Arrival> {
  if (user) requireUnrefused(user);
  const typed = new Set<string>();
  let request: HttpRequest = { url: start };
  let login: { request: HttpRequest; submission: Submission } | undefined;
  let unused = Object.keys(user?.form ?? {});
  for (let step = 0; step < MAX_STEPS; step++) {
    const { url } = request;
    if (step > 0 && isEnd(url)) {
      const whole = request.body ? `${url}${url.includes("?") ? "&" : "?"}${request.body}` : url;
      if (user && typed.size > 0 && !/[?&#]error=/.test(whole)) loginAccepted(user);
      return { at: "end", url: whole, typed: typed.size > 0 };
    }
    if (!user && (isIdp(context, url) || isOtherIdp(request, start))) return { at: "login", url };
    const reply = await browser.send(context, request);
    if (reply.location) {
      const keepsBody = reply.status >= 307 && new URL(reply.location).origin === new URL(url).origin;
      request = keepsBody ? { ...request, url: reply.location } : { url: reply.location };
      continue;
    }
    const page = parsePage(reply.mediaType.includes("json") ? "" : reply.body.toString("utf8", 0, LONGEST_PAGE));
    const base = page.base && URL.canParse(page.base, url) ? new URL(page.base, url).href : url;
    const misnamed = login && misnamedFields(login.submission, unused);
    const arrival: Arrival = { at: "page", url, reply, page, typed: typed.size > 0, misnamed };
    const submission = chooseSubmission(page, fieldsAt(context, url, user));
    const fields = submission?.filled.map((name) => `${isIdp(context, url)} ${name}`) ?? [];
    const askedAgain = fields.length > 0 && fields.every((field) => typed.has(field));
    if (user && (askedAgain || (request === login?.request && (reply.status === 401 || reply.status === 403)))) {
      const where = url.replace(/\?.*/, "");
      const cure = misnamed ?? `Check the values in "form". ${HOOK_CURE}`;
      loginRefused(user, `The login page at ${where} did not accept ${nameOf(user)}. ${cure}`);
    }
    if (submission && fields.length > 0) {
      for (const field of fields) typed.add(field);
      request = requestOf(submission, url, base);
      login = { request, submission };
      unused = unused.filter((name) => !submission.filled.includes(name));
    } else if (isEnd(url) || !reply.ok) return arrival;
    else if (submission) request = requestOf(submission, url, base);
    else if (page.refresh && URL.canParse(page.refresh, base)) request = { url: new URL(page.refresh, base).href };
    else if (!user) return page.forms.some(asksForInput) ? { at: "login", url } : arrival;
    else {
      const link = context.target.settings.idp && !user.form && linkToIdp(context, page, base);
      if (!link) return arrival;
      request = { url: link };
    }
  }
  return blocked(
    `Signing in took more than the limit of ${MAX_STEPS} pages and redirects; it may be a loop. ${HOOK_CURE}`,
  );
}

/** Why a walk that should have ended did not, and the cure. */
export function whyStuck(arrival: Arrival): string {
  if (arrival.at !== "page") return `It stopped at ${arrival.url}.`;
  const { url, reply, page } = arrival;
  const where = `${url.replace(/\?.*/, "")}${page.title.trim() && ` ("${page.title.trim()}")`}`;
  if (arrival.misnamed) return `${where} answered ${reply.summary}. ${arrival.misnamed}`;
  const wanted = page.forms
    .filter(asksForInput)
    .flatMap(({ controls }) => controls.filter(({ type }) => type !== "hidden"));
  if (wanted[0])
    return `The form at ${where} has the fields ${wanted.map(({ name }) => name).join(", ")}. Give their values in the user's "form".`;
  if (!reply.ok)
    return `${where} answered ${reply.summary}. Check client.id and client.redirectUri, and the user's "form".`;
  if (arrival.typed) return `The login ended on the page at ${where}. Check the values in "form". ${HOOK_CURE}`;
  return `The page at ${where} has no form to go on with. ${HOOK_CURE}`;
}
