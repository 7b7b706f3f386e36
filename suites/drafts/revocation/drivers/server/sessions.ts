import { blocked, type Context, type Reply } from "../../../../kit/index.ts";
import {
  authorize,
  type BrowserCookie,
  exchangeAt,
  optionalEndpoint,
  parsePage,
  type SignedIn,
  UserAgent,
} from "../../../../kit/oauth.ts";
import { settingsOf } from "../../settings.ts";
import { type HeldItem, provesNothing } from "./held-item.ts";
import { refusesGrant } from "./tokens.ts";

export type SessionWay = "authorize" | "prompt=none" | "page";
export const SESSION_WAYS: SessionWay[] = ["page", "prompt=none", "authorize"];

export function browserOf({ browser, cookie }: SignedIn, url: string): UserAgent | undefined {
  if (browser || !cookie) return browser;
  const adopted = new UserAgent();
  adopted.adopt(cookie, url);
  return adopted;
}

/** The session is alive where it gets tokens with nothing typed. Being sent to the IdP is authenticating again. */
function sessionAtAuthorization(
  context: Context,
  signedIn: SignedIn,
  way: SessionWay,
  name: string,
): HeldItem | undefined {
  const url = optionalEndpoint(context, "authorization");
  const browser = url && signedIn.client?.redirectUri && browserOf(signedIn, url);
  if (!browser) return undefined;
  const label = way === "prompt=none" ? `${name} (with prompt=none)` : name;
  const look = async (redemptions: number): Promise<boolean> => {
    const parameters = way === "prompt=none" ? { prompt: "none" } : {};
    const { code, error, lastPage, redeem } = await authorize(context, undefined, {
      browser,
      client: signedIn.client,
      parameters,
    });
    item.seen = exchangeAt(lastPage, context.http.log) ?? context.http.log.exchanges.at(-1);
    if (lastPage.at === "page" && lastPage.reply.status >= 500) provesNothing(lastPage.reply, label);
    if (error === "server_error" || error === "temporarily_unavailable") {
      blocked(
        `The authorization endpoint answered ${error} when ${label} was tried, which does not show whether it is alive.`,
      );
    }
    if (code === undefined || redemptions === 0) return code !== undefined;
    const reply = await redeem();
    item.seen = reply;
    // A slow revocation may have ended the code, and not the session.
    return reply.ok || (refusesGrant(reply) ? redemptions > 1 && look(1) : provesNothing(reply, label));
  };
  const item: HeldItem = { kind: "session", label, isAlive: () => look(2), seemsAlive: () => look(0) };
  return item;
}

/** The forms that ask for a password, each by its fields. A signed-in user's page may have one to change it. */
function passwordForms(reply: Reply): string[] {
  return parsePage(reply.text)
    .forms.filter(({ controls }) => controls.some(({ type }) => type === "password"))
    .map(({ controls }) => controls.flatMap(({ type, name }) => (type === "hidden" ? [] : [name])).join());
}

/** The page is told from what a visitor with no cookie gets, since some apps answer both with 200. */
function sessionAtPage(context: Context, signedIn: SignedIn, name: string): HeldItem | undefined {
  const url = settingsOf(context).sessionPage;
  const browser = url && browserOf(signedIn, url);
  if (!browser) return undefined;
  const label = `the page of ${name}`;
  let atFirst: string[] | undefined;
  const visit = (): Promise<Reply> => new UserAgent().send(context, { url });
  const isAlive = async (): Promise<boolean> => {
    const reply = await browser.send(context, { url });
    item.seen = reply;
    if (reply.status >= 500) provesNothing(reply, label);
    if (!reply.ok) return false;
    // An app may answer a cookie that has lapsed with its login form, and no cookie with a redirect.
    const forms = passwordForms(reply);
    atFirst ??= forms;
    if (forms.some((form) => !atFirst?.includes(form))) return false;
    const visitor = await visit();
    if (!visitor.ok) return true;
    const logins = passwordForms(visitor);
    if (logins.length > 0) return !logins.some((form) => forms.includes(form));
    if (visitor.text !== (await visit()).text) {
      blocked(
        `${url} also answers a visitor with no cookie, and differently each time. Set revocation.sessionPage to a page that needs the session.`,
      );
    }
    return reply.text !== visitor.text;
  };
  const item: HeldItem = { kind: "session", label, isAlive };
  return item;
}

export function heldSession(
  context: Context,
  signedIn: SignedIn,
  way: SessionWay | undefined,
  name = "the old session",
): HeldItem | undefined {
  if (!way) return undefined;
  return way === "page" ? sessionAtPage(context, signedIn, name) : sessionAtAuthorization(context, signedIn, way, name);
}

/** A "remember me" cookie may count only once the session's own is gone, as when the browser has been closed. */
export function rememberedSession(context: Context, signedIn: SignedIn, way: SessionWay): HeldItem | undefined {
  const { browser } = signedIn;
  const lasts = ({ expires }: BrowserCookie): boolean => expires >= 0;
  if (!browser?.export().some(lasts) || browser.export().every(lasts)) return undefined;
  const item = heldSession(context, signedIn, way, "the old sign-in of a browser that was closed");
  if (!item) return undefined;
  const reopened = (look: () => Promise<boolean>) => (): Promise<boolean> => {
    browser.replace(browser.export().filter(lasts), context.http.secrets);
    return look();
  };
  const { isAlive, seemsAlive = isAlive } = item;
  return Object.assign(item, { isAlive: reopened(isAlive), seemsAlive: reopened(seemsAlive) });
}

export function hasCodeFlow(context: Context): boolean {
  return Boolean(context.target.settings.client?.redirectUri && optionalEndpoint(context, "authorization"));
}
