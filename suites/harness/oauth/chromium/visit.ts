import { setTimeout as pause } from "node:timers/promises";
import type { Page as Tab } from "playwright-core";
import type { Context } from "../../context.ts";
import { Reply } from "../../http/reply.ts";
import { Outcome } from "../../outcome.ts";
import { asksForCode, CODE, isPasswordKey, isSecretKey, isTyped } from "../field-matching.ts";
import { endAt, isOtherIdp, type LastPage, OTHER_WAYS, type WalkPlan } from "../last-page.ts";
import { isIdp, type Login, withoutQuery } from "../login.ts";
import { isShown } from "../plain-page.ts";
import { SignInFailure } from "../sign-in-failure.ts";
import { agree, agreements, chooseFilling, fill, submit } from "./actions.ts";
import type { Relay } from "./relay.ts";
import { savePage } from "./saved-page.ts";
import { formsOn, type LiveForm } from "./view.ts";

const LOOK_EVERY_MS = { least: 10, most: 150 };
/** A page that has been still for this long will do no more; and for this long, after a call was refused. */
const STILL_MS = 3000;
const STILL_AFTER_REFUSAL_MS = 300;
/** A press that has sent nothing by now came before the page's scripts were ready. */
const PRESS_AGAIN_MS = 700;
const MOST_PRESSES = 4;
const MOST_ACTIONS = 25;

export interface Drive extends WalkPlan {
  /** Where the browser takes over, and that page where it has been fetched already. */
  url: string;
  held?: Reply;
  login?: Login;
}

interface Action {
  /** The page and the thing on it. */
  on: string;
  at: number;
  calls: number;
  presses: number;
}

/** One sign-in in one tab: it looks at the page, does what a user would, and looks again. */
export class Visit {
  lastPage: LastPage | undefined;
  readonly #context: Context;
  readonly #plan: Drive;
  readonly #tab: Tab;
  readonly #done = new Map<string, Action>();
  #last: Action | undefined;
  #forms: LiveForm[] = [];

  constructor(context: Context, plan: Drive, tab: Tab) {
    this.#context = context;
    this.#plan = plan;
    this.#tab = tab;
  }

  stopsAt({ url, body }: { url: string; body?: string }, isDocument: boolean): boolean {
    const { isEnd, login, start } = this.#plan;
    const isAnswer = isDocument || /[?&#](code|error)=/.test(url);
    if (isAnswer && isEnd(url)) {
      this.lastPage ??= endAt({ url, body }, login);
    } else if (isDocument && !login && (isIdp(this.#context, url) || isOtherIdp({ url, body }, start))) {
      this.lastPage ??= { at: "login", url };
    }
    return this.lastPage !== undefined;
  }

  async run(relay: Relay): Promise<LastPage> {
    const { url, isEnd, login } = this.#plan;
    while (!this.lastPage) {
      // The longer nothing has happened, the less often it looks.
      const wait = Math.min(LOOK_EVERY_MS.most, Math.max(LOOK_EVERY_MS.least, (performance.now() - relay.busyAt) / 3));
      await pause(wait, undefined, { signal: this.#context.signal });
      if (relay.fatal) throw relay.fatal;
      if (this.#tab.isClosed()) throw new Error("it has closed");
      // A page may poll the server for ever, so one that is busy is looked at too, but later.
      if (relay.pending > 0 && performance.now() - relay.busyAt < STILL_MS) continue;
      const here = this.#tab.url();
      if (here !== url && isEnd(here)) this.lastPage ??= { at: "end", url: here, login };
      const forms = this.lastPage ? undefined : await formsOn(this.#tab);
      if (!forms || this.lastPage) continue;
      this.#forms = forms;
      const stillMs = performance.now() - Math.max(relay.busyAt, this.#last?.at ?? 0);
      if (await this.#act(relay, stillMs)) continue;
      const isRefused = relay.refusal !== undefined || (relay.document !== undefined && !isShown(relay.document));
      if (relay.pending === 0 && stillMs > (isRefused ? STILL_AFTER_REFUSAL_MS : STILL_MS)) return this.#stuck(relay);
    }
    return this.lastPage;
  }

  /** Does it unless it has been done. It is done again only where it sent nothing. */
  async #once(on: string, relay: Relay, stillMs: number, action: () => Promise<void>): Promise<boolean> {
    const earlier = this.#done.get(on);
    const sentNothing = earlier === this.#last && earlier?.calls === relay.calls && stillMs > PRESS_AGAIN_MS;
    if (earlier && !(sentNothing && earlier.presses < MOST_PRESSES)) return false;
    if (this.#done.size >= MOST_ACTIONS) {
      const found = `It took more than the limit of ${MOST_ACTIONS} pages; it may be a loop.`;
      throw new SignInFailure(this.#plan.login?.user, { step: "the login page", found, cure: OTHER_WAYS });
    }
    const { calls } = relay;
    relay.refusal = undefined;
    // The page may go at any moment, and is then looked at again.
    await action().catch((error: unknown) => (error instanceof Outcome ? Promise.reject(error) : undefined));
    this.#last = { on, at: performance.now(), calls, presses: (earlier?.presses ?? 0) + 1 };
    this.#done.set(on, this.#last);
    return true;
  }

  async #act(relay: Relay, stillMs: number): Promise<boolean> {
    const { login } = this.#plan;
    const here = this.#tab.url();
    const controls = this.#forms.flatMap((form) => form.controls);
    const fields = (await login?.fieldsFor(here, controls)) ?? {};
    const filling = chooseFilling(this.#forms, login ? fields : { username: "", password: "" });
    if (filling && !login) {
      this.lastPage ??= { at: "login", url: here };
      return true;
    }
    if (filling && login) {
      const { form, keys } = filling;
      const on = `${new URL(form.url).origin} ${keys}`;
      const type = async (): Promise<void> => {
        // A page's scripts can read what is typed, wherever its form leads.
        await this.#context.http.requireTrusted(form.url);
        const secrets = [...filling.matched].flatMap(([{ type }, key]) =>
          type === "password" || key === CODE || isPasswordKey(key) ? key : [],
        );
        for (const key of secrets) relay.secrets.add(fields[key] ?? "", form.method === "GET");
        login.typed(form.url, fields, keys);
        if (secrets[0] || keys.some(isSecretKey))
          relay.typed = { on: relay.document, beforeResend: () => login.sendsAgain() };
        const { calls } = relay;
        await fill(filling, fields);
        // Boxes for a code may send it by themselves.
        if (relay.calls === calls || !form.controls.some(({ oneCharacter }) => oneCharacter)) await submit(filling);
      };
      if (this.#last?.on === on || !login.isAskedAgain(form.url, keys)) return this.#once(on, relay, stillMs, type);
      if (form.controls.some((control) => control.type === "password" || (isTyped(control) && !control.value)))
        return false;
    }
    const isInApp =
      this.#plan.requireSignedIn && login?.hasTyped && new URL(here).origin === new URL(this.#plan.start).origin;
    if (isInApp && !filling && !controls.some(asksForCode)) {
      if (stillMs > STILL_AFTER_REFUSAL_MS && !relay.refusal) this.lastPage ??= { at: "end", url: here, login };
      return false;
    }
    const wantsIdp = Boolean(login && !login.user.form && this.#context.target.settings.idp);
    // Only a page that is at rest shows that it has no better button.
    const guess = stillMs > PRESS_AGAIN_MS && !relay.refusal && relay.document?.ok ? this.#plan.guess : undefined;
    for (const agreement of agreements(this.#forms, wantsIdp, guess)) {
      const on = `${withoutQuery(here)} ${agreement.button.label} ${this.#forms.map(({ buttons }) => buttons.length)}`;
      // Another button on the same page is tried only once the first has come to nothing.
      if (this.#last?.on.startsWith(`${withoutQuery(here)} `) && stillMs < STILL_AFTER_REFUSAL_MS) return false;
      if (await this.#once(on, relay, stillMs, () => agree(agreement))) return true;
    }
    return false;
  }

  async #stuck(relay: Relay): Promise<LastPage> {
    const { login } = this.#plan;
    if (relay.unanswered) throw relay.unanswered;
    const url = this.#tab.url();
    const reply = relay.refusal ?? relay.document ?? new Reply(url, 200, {}, Buffer.alloc(0));
    const page = { title: await this.#tab.title(), forms: this.#forms, links: [], scripted: true };
    const denied = relay.denied && ` Its request to ${relay.denied} failed, or is not allowed by http.trustedOrigins.`;
    const seen = (denied ?? "") + (login ? await savePage(this.#context, this.#tab) : "");
    if (relay.keptOutOfUrl && relay.calls === this.#last?.calls) {
      const found = `The page at ${withoutQuery(url)} would have put the password in a URL, so it was not sent.${seen}`;
      const cure = 'give its form method="post", or check that its scripts load.';
      throw new SignInFailure(login?.user, { step: "the login page", found, cure, byServer: false });
    }
    const fields = await login?.fieldsFor(
      url,
      this.#forms.flatMap(({ controls }) => controls),
    );
    const filling = fields && chooseFilling(this.#forms, fields);
    if (filling && login?.isAskedAgain(filling.form.url, filling.keys)) {
      if (reply.status >= 500) return { at: "page", url, reply, page, login, seen };
      login.notAccepted(url, undefined, `${reply.ok ? "" : ` The server answered ${reply.summary}.`}${seen}`);
    }
    return { at: "page", url, reply, page, login, seen };
  }
}
