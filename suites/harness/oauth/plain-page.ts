import type { Context } from "../context.ts";
import type { HttpRequest } from "../http/client.ts";
import type { Reply } from "../http/reply.ts";
import type { Fields } from "./field-matching.ts";
import { chooseSubmission, type Submission } from "./form-filling.ts";
import { type Page, parsePage } from "./html-form.ts";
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

export async function readPage(
  context: Context,
  login: Login | undefined,
  request: HttpRequest,
  reply: Reply,
): Promise<PlainPage> {
  const { url } = request;
  const page = parsePage(reply.mediaType.includes("json") ? "" : reply.body.toString("utf8", 0, LONGEST_PAGE));
  const base = page.base && URL.canParse(page.base, url) ? new URL(page.base, url).href : url;
  const fields =
    (await login?.fieldsFor(
      url,
      page.forms.flatMap(({ controls }) => controls),
    )) ?? {};
  const submission = chooseSubmission(page, fields);
  const refresh = page.refresh && URL.canParse(page.refresh, base) && new URL(page.refresh, base).href;
  const wantsIdp = login && !login.user.form && context.target.settings.idp;
  const onward = refresh || (wantsIdp && linkToIdp(context, page, base));
  const next = submission ? requestOf(submission, url, base) : onward ? { url: onward } : undefined;
  return { request, reply, page, fields, submission, next };
}

/** A form that says how it is sent may still be meant for a script. The answer then complains of no password. */
export function mayHaveWantedScripts(sent: PlainPage, { status, text }: Reply): boolean {
  const complaints = (html: string): number => html.match(COMPLAINTS)?.length ?? 0;
  return sent.page.scripted && status !== 401 && (status > 403 || complaints(text) <= complaints(sent.reply.text));
}
