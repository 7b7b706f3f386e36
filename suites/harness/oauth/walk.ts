import type { Context } from "../context.ts";
import type { HttpRequest } from "../http/client.ts";
import type { Reply } from "../http/reply.ts";
import type { User } from "../target/user-field.ts";
import { type Arrival, isOtherIdp, OTHER_WAYS } from "./arrival.ts";
import { Chromium } from "./chromium/launch.ts";
import { asksForInput, chooseSubmission, misnamedFields, type Submission } from "./form-filling.ts";
import { type Page, parsePage } from "./html-form.ts";
import { isIdp, Login } from "./login.ts";
import { SignInFailure } from "./sign-in-failure.ts";
import type { UserAgent } from "./user-agent.ts";

export const MAX_STEPS = 25;
export const LONGEST_PAGE = 2 * 1024 * 1024;
const COMPLAINTS = /invalid|incorrect|wrong|failed|locked/gi;

export interface Walk {
  browser: UserAgent;
  start: string;
  /** A URL that ends the walk, and is not called. */
  isEnd(url: string): boolean;
  /** Without a user, nothing is typed: the walk stops where it is asked who it is. */
  user?: User;
}

/** A page as it was fetched. */
interface Visit {
  request: HttpRequest;
  reply: Reply;
  page: Page;
}

/** A form that names no method is sent by GET, unless that would put a user's values in a URL, and so in logs. */
function requestOf({ form, action, values, filled }: Submission, pageUrl: string, base: string): HttpRequest {
  const url = action && URL.canParse(action, base) ? new URL(action, base) : new URL(pageUrl);
  const body = new URLSearchParams(values).toString();
  if ((form.method ?? (filled[0] ? "POST" : "GET")) === "GET") {
    return { url: Object.assign(url, { search: body }).href, confidential: filled.length > 0 };
  }
  const headers = {
    "content-type": "application/x-www-form-urlencoded",
    origin: new URL(pageUrl).origin,
    referer: pageUrl,
  };
  return { url: url.href, headers, body };
}

/** A login page may offer the IdP as a link, beside its own form. */
function linkToIdp(context: Context, { links }: Page, pageUrl: string): string | undefined {
  const absolute = links.filter(({ href }) => URL.canParse(href, pageUrl));
  const link =
    absolute.find(({ href }) => isIdp(context, new URL(href, pageUrl).href)) ??
    absolute.find(({ href, label }) => /\b(idp|sso|broker|federat\w*|oidc)\b/i.test(`${href} ${label}`));
  return link && new URL(link.href, pageUrl).href;
}

/** A form that says how it is sent may still be meant for a script. The answer then complains of no password. */
function mayHaveWantedScripts(sent: Visit, { status, text }: Reply): boolean {
  const complaints = (html: string): number => html.match(COMPLAINTS)?.length ?? 0;
  return sent.page.scripted && status !== 401 && (status > 403 || complaints(text) <= complaints(sent.reply.text));
}

async function walkPages(context: Context, plan: Walk, login: Login | undefined): Promise<Arrival> {
  const { browser, start, isEnd } = plan;
  const chromium = context.http.signIns.one(Chromium);
  const { use = "auto" } = context.target.settings.browser ?? {};
  // A session that was made with no browser is tried with none.
  const mayUseBrowser = use !== "never" && (login !== undefined || chromium.wasUsed);
  const inBrowser = async (url: string, held?: Reply): Promise<Arrival> =>
    (await import("./chromium/drive.ts")).drive(context, { ...plan, login, url, held });
  let request: HttpRequest = { url: start };
  let sent: (Visit & { submission: Submission; by: HttpRequest }) | undefined;
  let previous: Visit | undefined;
  for (let step = 0; step < MAX_STEPS; step++) {
    const { url } = request;
    if (step > 0 && isEnd(url)) {
      return { at: "end", url: request.body ? `${url}${url.includes("?") ? "&" : "?"}${request.body}` : url, login };
    }
    if (!login && (isIdp(context, url) || isOtherIdp(request, start))) return { at: "login", url };
    const reply = await browser.send(context, request);
    if (reply.location) {
      const keepsBody = reply.status >= 307 && new URL(reply.location).origin === new URL(url).origin;
      request = keepsBody ? { ...request, url: reply.location } : { url: reply.location };
      continue;
    }
    const page = parsePage(reply.mediaType.includes("json") ? "" : reply.body.toString("utf8", 0, LONGEST_PAGE));
    const base = page.base && URL.canParse(page.base, url) ? new URL(page.base, url).href : url;
    const misnamed = sent && misnamedFields(sent.submission, login?.unused ?? []);
    const arrival: Arrival = { at: "page", url, reply, page, login, misnamed };
    const fields =
      (await login?.fieldsFor(
        url,
        page.forms.flatMap(({ controls }) => controls),
      )) ?? {};
    const submission = chooseSubmission(page, fields);
    const filled = submission?.filled ?? [];
    const isAnswer = request === sent?.by;
    const refused = login?.isAskedAgain(url, filled) || (isAnswer && (reply.status === 401 || reply.status === 403));
    const isNotTaken = refused || (!reply.ok && reply.status !== 500) || reply.text === previous?.reply.text;
    const last = refused ? sent : previous;
    if (isNotTaken && last && mayUseBrowser && !(refused && login?.hasWorked) && mayHaveWantedScripts(last, reply)) {
      if (await chromium.isAvailable(context)) {
        if (last.request === sent?.request) login?.startOver();
        const again = await inBrowser(last.request.url, last.request.body ? last.reply : undefined);
        chromium.takesEveryForm ||= again.at === "end";
        return again;
      }
    }
    if (refused) login?.notAccepted(url, misnamed, sent?.page.scripted ? await chromium.whyUntried(context) : "");
    const onward = page.refresh && URL.canParse(page.refresh, base) && new URL(page.refresh, base).href;
    const link = login && context.target.settings.idp && !login.user.form && linkToIdp(context, page, base);
    const asksWho = !login && page.forms.some(({ controls }) => controls.some(({ type }) => type === "password"));
    const isForScripts = submission ? !submission.form.method || chromium.takesEveryForm : !onward && !link;
    const wantsBrowser = reply.ok && (use === "always" || (page.scripted && isForScripts));
    if (wantsBrowser && mayUseBrowser && !asksWho && (filled[0] || !isEnd(url))) {
      // With no browser, a form that names where it goes is still worth sending, and one that wants typing naming.
      const isNeeded = use === "always" || (submission ? !submission.action : !page.forms.some(asksForInput));
      if (isNeeded || (await chromium.isAvailable(context))) return inBrowser(url, reply);
    }
    previous = submission && { request, reply, page };
    if (submission && previous && filled[0]) {
      login?.typed(url, fields, filled);
      request = requestOf(submission, url, base);
      sent = { ...previous, submission, by: request };
    } else if (isEnd(url) || !reply.ok) return arrival;
    else if (submission) request = requestOf(submission, url, base);
    else if (onward || link) request = { url: onward || link || "" };
    else return !login && page.forms.some(asksForInput) ? { at: "login", url } : arrival;
  }
  const found = `It took more than the limit of ${MAX_STEPS} pages and redirects; it may be a loop.`;
  throw new SignInFailure(plan.user, { step: "the login page", found, cure: OTHER_WAYS });
}

/**
 * Follows redirects, fills in login forms and agrees on consent pages, as a user would. At a page that needs its
 * scripts, a real browser takes over, and hands the cookies back.
 */
export async function walk(context: Context, plan: Walk): Promise<Arrival> {
  const login = plan.user && new Login(context, plan.user);
  const hadSession = plan.browser.cookies(plan.start) !== undefined;
  try {
    const arrival = await walkPages(context, plan, login);
    if (arrival.at === "end" && !/[?&#]error=/.test(arrival.url)) login?.accepted();
    return arrival;
  } finally {
    if (login && (login.hasTyped || !hadSession)) context.http.signIns.count++;
  }
}
