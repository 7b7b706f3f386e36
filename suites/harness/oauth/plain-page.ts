import type { Context } from "../context.ts";
import type { HttpRequest } from "../http/client.ts";
import type { Reply } from "../http/reply.ts";
import type { Fields } from "./field-matching.ts";
import { agrees, asksForInput, chooseSubmission, type Guess, isWilling, type Submission } from "./form-filling.ts";
import { type Page, parsePage, refreshTarget } from "./html-form.ts";
import { isIdp, type Login } from "./login.ts";

export const LONGEST_PAGE = 2 * 1024 * 1024;
const COMPLAINTS = /invalid|incorrect|wrong|failed|locked/gi;

/** A page as it was fetched, and the way on that it offers with no scripts. */
export interface PlainPage {
  request: HttpRequest;
  reply: Reply;
  page: Page;
  fields: Fields;
  submission?: Submission;
  /** The submission's request, a refresh, or a link to the IdP. */
  next?: HttpRequest;
  /** Failing all those, and the page's scripts: a link that may lead to the login form. */
  link?: string;
}

/** A form that names no method is sent by GET, unless that would put a user's values in a URL, and so in logs. */
async function requestOf(submission: Submission, pageUrl: string, base: string): Promise<HttpRequest> {
  const { action, method, enctype, values, filled } = submission;
  const url = action && URL.canParse(action, base) ? new URL(action, base) : new URL(pageUrl);
  const query = new URLSearchParams(values).toString();
  if ((method ?? (filled[0] ? "POST" : "GET")) === "GET") {
    return { url: Object.assign(url, { search: query }).href, confidential: filled.length > 0 };
  }
  const [type, body] =
    enctype === "multipart/form-data" ? await multipart(values) : ["application/x-www-form-urlencoded", query];
  return { url: url.href, headers: { "content-type": type, origin: new URL(pageUrl).origin, referer: pageUrl }, body };
}

async function multipart(values: Submission["values"]): Promise<[type: string, body: string]> {
  const data = new FormData();
  for (const [name, value] of values) data.append(name, value);
  const encoded = new Response(data);
  return [encoded.headers.get("content-type") ?? "", await encoded.text()];
}

/** A first page may only list the ways to log in. */
function linkToLogin({ links, forms }: Page, pageUrl: string): string | undefined {
  const own = links.flatMap(({ href, label }) => {
    const url = URL.canParse(href, pageUrl) ? new URL(href, pageUrl) : undefined;
    const isOwn = url?.origin === new URL(pageUrl).origin && !href.startsWith("#");
    return isOwn ? [{ label: label.trim(), value: url.pathname, url: url.href }] : [];
  });
  const willing = forms.some(asksForInput) ? [] : own.filter(isWilling);
  return (willing.find(({ label, value }) => /password/i.test(label + value)) ?? willing.find(agrees))?.url;
}

/** A browser that cannot answer such a challenge shows the page that comes with it. */
export function isShown(reply: Reply): boolean {
  return reply.ok || (reply.status === 401 && /^(Negotiate|NTLM)\b/i.test(reply.header("www-authenticate") ?? ""));
}

/** A login page may offer the IdP as a link, beside its own form. */
function linkToIdp(context: Context, { links }: Page, pageUrl: string): string | undefined {
  const absolute = links.filter(({ href }) => URL.canParse(href, pageUrl));
  const link =
    absolute.find(({ href }) => isIdp(context, new URL(href, pageUrl).href)) ??
    absolute.find(({ href, label }) => /\b(idp|sso|broker|federat\w*|oidc)\b/i.test(`${href} ${label}`));
  return link && new URL(link.href, pageUrl).href;
}

export async function readPage(
  context: Context,
  login: Login | undefined,
  request: HttpRequest,
  reply: Reply,
  guess?: Guess,
): Promise<PlainPage> {
  const { url } = request;
  const page = parsePage(reply.mediaType.includes("json") ? "" : reply.body.toString("utf8", 0, LONGEST_PAGE));
  const base = page.base && URL.canParse(page.base, url) ? new URL(page.base, url).href : url;
  const fields =
    (await login?.fieldsFor(
      url,
      page.forms.flatMap(({ controls }) => controls),
    )) ?? {};
  const submission = chooseSubmission(page, fields, isShown(reply) ? guess : undefined);
  const target = refreshTarget(reply.header("refresh")) ?? page.refresh;
  const refresh = target && URL.canParse(target, base) && new URL(target, base).href;
  const wantsIdp = login && !login.user.form && context.target.settings.idp;
  const onward = refresh || (wantsIdp && linkToIdp(context, page, base));
  const link = login?.user.form && !login.hasTyped ? linkToLogin(page, base) : undefined;
  const next = submission ? await requestOf(submission, url, base) : onward ? { url: onward } : undefined;
  return { request, reply, page, fields, submission, next, link };
}

/** A form that says how it is sent may still be meant for a script. The answer then complains of no password. */
export function mayHaveWantedScripts(sent: PlainPage, { status, text }: Reply): boolean {
  const complaints = (html: string): number => html.match(COMPLAINTS)?.length ?? 0;
  return sent.page.scripted && status !== 401 && (status > 403 || complaints(text) <= complaints(sent.reply.text));
}
