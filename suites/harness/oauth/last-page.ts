import type { Exchange } from "../../../reports/report.ts";
import type { ExchangeLog } from "../http/log.ts";
import type { Reply } from "../http/reply.ts";
import { withReason } from "../http/reply.ts";
import type { User } from "../target/user-field.ts";
import { asksForCode, isTyped } from "./field-matching.ts";
import { asksForInput, type Guess } from "./form-filling.ts";
import type { Page } from "./html-form.ts";
import { CHECK_FORM, type Login, withoutQuery } from "./login.ts";
import type { Diagnosis } from "./sign-in-failure.ts";
import type { UserAgent } from "./user-agent.ts";

export interface WalkPlan {
  browser: UserAgent;
  start: string;
  /** Gives another `start`, where that works once. */
  startAnew?(): Promise<string | undefined>;
  guess?: Guess;
  /** A URL that ends the walk, and is not called. */
  isEnd(url: string): boolean;
  /** Without a user, nothing is typed: the walk stops where it is asked who it is. */
  user?: User;
  /** For a web app, whose login may end on any of its pages. Ends the check unless the browser has a session. */
  requireSignedIn?(): Promise<void>;
  /** Awaited while a page that only asks to go on, such as a consent page, is open. Not where it needs its scripts. */
  beforeAgreeing?(): Promise<void>;
  /** Hears of each page as it was fetched, before any script has run. */
  onPage?(page: Reply): void;
}

interface Stuck {
  at: "page";
  url: string;
  reply: Reply;
  page: Page;
  login?: Login;
  /** The cure, where the user's `form` seems to have the wrong names. */
  misnamed?: string;
  /** What only a browser could tell: a request that it was denied, and where the page is saved. */
  seen?: string;
}

/** Where a walk through the server's pages ended. */
export type LastPage =
  | { at: "end"; url: string; login?: Login }
  /** The user has to authenticate: a login form, or the IdP. */
  | { at: "login"; url: string }
  | Stuck;

export const OTHER_WAYS = "sign in yourself with --interactive, or set hooks.signIn.";

/** An answer by `form_post` is read as if it were in the query. */
export function endAt({ url, body }: { url: string; body?: unknown }, login: Login | undefined): LastPage {
  return { at: "end", url: body ? `${url}${url.includes("?") ? "&" : "?"}${body}` : url, login };
}

/** To be sent to any IdP is to be asked to authenticate, even if that IdP still has a session. */
export function isOtherIdp({ url, body }: { url: string; body?: unknown }, start: string): boolean {
  if (!URL.canParse(url) || new URL(url).origin === new URL(start).origin) return false;
  const fields = new URLSearchParams(`${new URL(url).search}&${typeof body === "string" ? body : ""}`);
  return (
    fields.has("SAMLRequest") || (fields.has("client_id") && (fields.has("response_type") || fields.has("request_uri")))
  );
}

function whyAtPage({ url, reply, page, login, misnamed }: Stuck, user: User): Diagnosis {
  const where = `${withoutQuery(url)}${page.title.trim() && ` ("${page.title.trim()}")`}`;
  const answered = `${reply.url === url ? where : withoutQuery(reply.url)} answered ${withReason(reply)}.`;
  if (misnamed) return { step: "the login page", found: answered, cure: misnamed };
  const wanted = page.forms.filter(asksForInput).flatMap(({ controls }) => controls.filter(isTyped));
  if (login?.hasTyped && !user.totp && wanted.some(asksForCode)) {
    const cure = 'give the base32 secret of the second factor as the user\'s "totp".';
    return { step: "the second factor", found: `The page at ${where} asks for a code.`, cure };
  }
  if (wanted[0] && reply.status < 500) {
    const names = wanted.map(({ name, id, label }) => name || id || label).join(", ");
    const cure = `give their values in the user's "form"${user.form ? "" : ', under "users", or add --interactive'}.`;
    return { step: "the login page", found: `The form at ${where} has the fields ${names}.`, cure };
  }
  const step = login?.hasTyped ? "the pages after the login" : "the authorization request";
  if (reply.status >= 500)
    return { step, found: answered, cure: `look in the server's log${login?.hasTyped ? `, and ${CHECK_FORM}` : "."}` };
  if (!reply.ok)
    return { step, found: answered, cure: login?.hasTyped ? CHECK_FORM : "check client.id and client.redirectUri." };
  if (login?.hasTyped) {
    return {
      step,
      found: `The login ended on the page at ${where}.`,
      cure: `${CHECK_FORM} If they are right, ${OTHER_WAYS}`,
    };
  }
  return { step: "the login page", found: `The page at ${where} has no form to go on with.`, cure: OTHER_WAYS };
}

/** What the redirect to the client holds, in its query or its fragment. */
export function answerAt({ at, url }: LastPage): URLSearchParams {
  return new URLSearchParams(at === "end" ? url.replace(/^[^?#]*[?#]?/, "").replace("#", "&") : "");
}

/** Why a walk gave no code. */
export function whyStuck(lastPage: LastPage, user: User): Diagnosis {
  const answer = answerAt(lastPage);
  if (answer.has("error")) {
    const reason = answer.get("error_description");
    return {
      step: "the authorization request",
      found: `The server refused it with ${answer.get("error")}${reason ? ` ("${reason.slice(0, 200)}")` : ""}.`,
      cure: `check client.scope, the client's registration and the user's "form".`,
    };
  }
  if (lastPage.at !== "page") {
    const found = `It ended at ${withoutQuery(lastPage.url)} with neither a code nor an error.`;
    return { step: "the redirect", found, cure: "let the client use the code flow, with the answer in the query." };
  }
  const diagnosis = whyAtPage(lastPage, user);
  return { ...diagnosis, found: diagnosis.found + (lastPage.seen ?? "") };
}

/** The exchange with which a walk ended. The check may have made others since. */
export function exchangeAt({ url }: LastPage, { exchanges }: ExchangeLog): Exchange | undefined {
  const found = exchanges.findLast(
    ({ request, response }) => request.url === url || response?.headers.location === url,
  );
  // A pushed request that is refused ends at its own endpoint.
  return (
    found ?? exchanges.findLast(({ request }) => request.method === "POST" && url.startsWith(`${request.url}?error=`))
  );
}
