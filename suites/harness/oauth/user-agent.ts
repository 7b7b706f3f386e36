import { Cookie, CookieJar } from "tough-cookie";
import type { Context } from "../context.ts";
import type { HttpRequest } from "../http/client.ts";
import type { Reply } from "../http/reply.ts";
import type { Secrets } from "../secrets/secrets.ts";

/** A cookie as a real browser hands it over. A domain that starts with a dot takes in the names below it. */
export interface BrowserCookie {
  name: string;
  value: string;
  domain: string;
  path: string;
  /** In seconds, or -1 for a session's. */
  expires: number;
  secure: boolean;
  httpOnly: boolean;
}

/** One request. The IdP that the harness serves is reached directly: its public URL may not work from here. */
export function reach({ idp, http }: Context, request: HttpRequest): Promise<Reply> {
  return idp?.serves(request.url) ? http.sendTo(idp.handler, request) : http.send({ ...request, isStep: true });
}

/** A user's cookies. It runs no scripts. */
export class UserAgent {
  readonly #jar = new CookieJar(undefined, { looseMode: true, allowSpecialUseDomain: true });

  cookies(url: string): string | undefined {
    return this.#jar.getCookieStringSync(url) || undefined;
  }

  /** Takes over a `Cookie` header that a hook obtained. */
  adopt(cookies: string, url: string): void {
    for (const cookie of cookies.split(";").map((one) => one.trim())) {
      const secure = /^__(Host|Secure)-/i.test(cookie) ? "; Secure" : "";
      this.#jar.setCookieSync(`${cookie}; Path=/${secure}`, url, { ignoreError: true });
    }
  }

  export(): BrowserCookie[] {
    const cookies = this.#jar.serializeSync()?.cookies.flatMap((saved) => Cookie.fromJSON(saved) ?? []) ?? [];
    return cookies.map((cookie) => {
      const { key: name, value, domain, hostOnly, path, secure, httpOnly } = cookie;
      const end = cookie.expiryTime() ?? Number.POSITIVE_INFINITY;
      const expires = end === Number.POSITIVE_INFINITY ? -1 : Math.max(1, end / 1000);
      return { name, value, domain: `${hostOnly ? "" : "."}${domain}`, path: path ?? "/", expires, secure, httpOnly };
    });
  }

  /** Scripts may have set some that no exchange shows. */
  replace(cookies: BrowserCookie[], secrets: Secrets): void {
    this.#jar.removeAllCookiesSync();
    for (const { name: key, value, domain, expires, ...rest } of cookies) {
      const host = domain.replace(/^\./, "");
      const { path, secure, httpOnly } = rest;
      const until = expires < 0 ? "Infinity" : new Date(expires * 1000);
      const cookie = new Cookie({
        key,
        value,
        path,
        secure,
        httpOnly,
        expires: until,
        domain: host === domain ? null : host,
      });
      this.#jar.setCookieSync(cookie, `https://${host}${path}`, { ignoreError: true });
      secrets.learn(value);
    }
  }

  async send(context: Context, request: HttpRequest): Promise<Reply> {
    const headers = { accept: "text/html, */*;q=0.8", cookie: this.cookies(request.url), ...request.headers };
    const reply = await reach(context, { ...request, headers });
    for (const cookie of reply.lines("set-cookie")) this.#jar.setCookieSync(cookie, request.url, { ignoreError: true });
    return reply;
  }
}
