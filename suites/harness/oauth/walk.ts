import type { Context } from "../context.ts";
import type { HttpRequest } from "../http/client.ts";
import type { Reply } from "../http/reply.ts";
import { Chromium } from "./chromium/launch.ts";
import { asksForInput, misnamedFields } from "./form-filling.ts";
import { answerAt, endAt, isOtherIdp, type LastPage, OTHER_WAYS, type WalkPlan, whyStuck } from "./last-page.ts";
import { isIdp, Login, withoutQuery } from "./login.ts";
import { PasswordAttempts } from "./password-attempts.ts";
import { isShown, mayHaveWantedScripts, type PlainPage, readPage } from "./plain-page.ts";
import { SignInFailure } from "./sign-in-failure.ts";

export const MAX_STEPS = 25;
/** A page that reports a wrong password may have a button to go on, but none of these. */
const CONSENTS = /\b(allow|accept|approve|authori[sz]e|agree|consent|grant)\b/i;

function redirected(request: HttpRequest, status: number, location: string): HttpRequest {
  const keepsBody = status >= 307 && new URL(location).origin === new URL(request.url).origin;
  return keepsBody ? { ...request, url: location } : { url: location };
}

class Walker {
  readonly #context: Context;
  readonly #plan: WalkPlan;
  readonly #login: Login | undefined;
  readonly #chromium: Chromium;
  /** The page that was left last, and the last on which something was typed. */
  #previous: PlainPage | undefined;
  #typedOn: PlainPage | undefined;
  /** Since then, it has agreed to something or an IdP has given a code. */
  #wasLetIn = false;

  constructor(context: Context, plan: WalkPlan, login: Login | undefined) {
    this.#context = context;
    this.#plan = plan;
    this.#login = login;
    this.#chromium = context.http.signIns.one(Chromium);
  }

  async run(): Promise<LastPage> {
    const { browser, start, isEnd, user } = this.#plan;
    let request: HttpRequest = { url: start };
    for (let step = 0; step < MAX_STEPS; step++) {
      const { url } = request;
      if (step > 0 && isEnd(url)) return endAt(request, this.#login);
      if (!user && (isIdp(this.#context, url) || isOtherIdp(request, start))) return { at: "login", url };
      this.#wasLetIn ||= this.#typedOn !== undefined && /[?&]code=[^&]{16}/.test(url);
      const reply = await browser.send(this.#context, request);
      if (reply.ok) this.#plan.onPage?.(reply);
      const next: HttpRequest | LastPage = reply.location
        ? redirected(request, reply.status, reply.location)
        : await this.#leave(await readPage(this.#context, this.#login, request, reply, this.#plan.guess));
      if ("at" in next) return next;
      // A 307 may lead back to where the password went.
      if (reply.location && next.body && next.url === this.#typedOn?.next?.url) this.#login?.sendsAgain();
      request = next;
    }
    const found = `It took more than the limit of ${MAX_STEPS} pages and redirects; it may be a loop.`;
    throw new SignInFailure(user, { step: "the login page", found, cure: OTHER_WAYS });
  }

  async #leave(here: PlainPage): Promise<HttpRequest | LastPage> {
    const [login, typedOn] = [this.#login, this.#typedOn];
    const { request, reply, page, submission, next } = here;
    const { url } = request;
    const keys = submission?.filled ?? [];
    const misnamed = typedOn?.submission && misnamedFields(typedOn.submission, login?.unused ?? []);
    const isTurnedAway = request === typedOn?.next && (reply.status === 401 || reply.status === 403);
    const isRefused = Boolean(login?.isAskedAgain(url, keys) || isTurnedAway);
    if (isRefused && this.#wasLetIn) {
      const found = `After the login, the page at ${withoutQuery(url)} asked for another.`;
      const cure = "check that nobody else signs this user out, and that the server keeps its sessions.";
      const byServer = login?.hasWorked === true;
      throw new SignInFailure(login?.user, { step: "the pages after the login", found, cure, byServer });
    }
    const again = await this.#againInBrowser(reply, isRefused);
    if (again) return again;
    if (isRefused) {
      const untried = typedOn?.page.scripted ? await this.#chromium.whyUntried(this.#context) : "";
      login?.notAccepted(url, misnamed, untried);
    }
    if (await this.#needsBrowser(here)) return this.#inBrowser(url, reply);
    // The same request would get the same page again.
    const isRepeat = submission && next?.url === url && next.body === request.body && request === this.#previous?.next;
    if (isRepeat) return { at: "page", url, reply, page, login, misnamed };
    this.#previous = here;
    if (next && keys[0]) {
      login?.typed(url, here.fields, keys);
      [this.#typedOn, this.#wasLetIn] = [here, false];
      return Object.assign(next, { beforeResend: () => login?.sendsAgain() });
    }
    const mayGoOn = isShown(reply) && !this.#plan.isEnd(url);
    if (next && mayGoOn) {
      this.#wasLetIn ||= Boolean(typedOn && submission?.form.buttons.some(({ label }) => CONSENTS.test(label)));
      // A form that goes to the client already holds the answer.
      if (submission && !this.#plan.isEnd(next.url)) await this.#plan.beforeAgreeing?.();
      return next;
    }
    if (mayGoOn && here.link) return { url: here.link };
    if (mayGoOn && !login && page.forms.some(asksForInput)) return { at: "login", url };
    return { at: "page", url, reply, page, login, misnamed };
  }

  get #use(): "auto" | "always" | "never" {
    // A session that was made with no browser is tried with none.
    return this.#login || this.#chromium.wasUsed ? (this.#context.target.settings.browser?.use ?? "auto") : "never";
  }

  async #needsBrowser({ page, reply, submission, next, link }: PlainPage): Promise<boolean> {
    const asksWho = !this.#login && page.forms.some(({ controls }) => controls.some(({ type }) => type === "password"));
    const isInApp = this.#plan.requireSignedIn && this.#login?.hasTyped && !submission?.filled[0];
    if (!isShown(reply) || asksWho || isInApp || this.#use === "never") return false;
    if (this.#use === "always") return true;
    const isForScripts = submission ? !submission.method || this.#chromium.takesEveryForm : !next;
    if (!page.scripted || !isForScripts) return false;
    // Where there is no browser, a form that names its action can still be sent, and one with other fields named.
    const hasNoOtherWay = submission ? !submission.action : !(link || page.forms.some(asksForInput));
    return hasNoOtherWay || this.#chromium.isAvailable(this.#context);
  }

  /** Where the server did not take a form that was sent with no scripts. */
  async #againInBrowser(reply: Reply, isRefused: boolean): Promise<LastPage | undefined> {
    const sent = isRefused ? this.#typedOn : this.#previous;
    const isNotTaken = isRefused
      ? !this.#login?.hasWorked
      : (!reply.ok && reply.status !== 500) || reply.text === sent?.reply.text;
    if (!sent?.submission || !isNotTaken || this.#use === "never" || !mayHaveWantedScripts(sent, reply))
      return undefined;
    if (!(await this.#chromium.isAvailable(this.#context))) return undefined;
    if (sent === this.#typedOn) this.#login?.startOver();
    // A page that came by GET is fetched anew, since its form may have been good for one sending.
    const url = (sent.request.url === this.#plan.start && (await this.#plan.startAnew?.())) || sent.request.url;
    const lastPage = await this.#inBrowser(url, sent.request.body ? sent.reply : undefined);
    this.#chromium.takesEveryForm ||= lastPage.at === "end";
    return lastPage;
  }

  async #inBrowser(url: string, held: Reply | undefined): Promise<LastPage> {
    const { drive } = await import("./chromium/drive.ts");
    return drive(this.#context, { ...this.#plan, login: this.#login, url, held });
  }
}

/** A wrong password may be answered in any way, so only a sign-in that went through shows a right one. */
async function judgePassword(login: Login, { requireSignedIn }: WalkPlan, lastPage: LastPage): Promise<void> {
  if (requireSignedIn && login.hasTyped && !login.hasWorked) await requireSignedIn();
  const answer = answerAt(lastPage);
  // After a login, a server gets as far as the scope and the resource only with a user whom it knows.
  const isPastLogin = login.hasTyped && /^invalid_(scope|target)$/.test(answer.get("error") ?? "");
  if (requireSignedIn || answer.has("code") || isPastLogin) login.accepted();
  else login.failed(new SignInFailure(login.user, whyStuck(lastPage, login.user)));
}

/**
 * Follows redirects, fills in login forms and agrees on consent pages, as a user would. At a page that needs its
 * scripts, a real browser takes over, and hands the cookies back.
 */
export async function walk(context: Context, plan: WalkPlan): Promise<LastPage> {
  const login = plan.user && new Login(context, plan.user);
  const hadSession = plan.browser.cookies(plan.start) !== undefined;
  if (plan.user && !hadSession) context.http.signIns.one(PasswordAttempts).requireLeft(plan.user);
  try {
    const lastPage = await new Walker(context, plan, login).run();
    if (login) await judgePassword(login, plan, lastPage);
    return lastPage;
  } catch (error) {
    login?.failed(error);
    throw error;
  } finally {
    if (login && (login.hasTyped || !hadSession)) context.http.signIns.count++;
  }
}
