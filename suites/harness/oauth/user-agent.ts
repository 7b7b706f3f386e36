import { CookieJar } from "tough-cookie";
import type { Context } from "../context.ts";
import type { HttpRequest } from "../http/client.ts";
import type { Reply } from "../http/reply.ts";

/** A user's cookies. It runs no scripts. */
export class UserAgent {
  readonly #jar = new CookieJar(undefined, { looseMode: true, allowSpecialUseDomain: true });

  cookies(url: string): string | undefined {
    return this.#jar.getCookieStringSync(url) || undefined;
  }

  /** Takes over a `Cookie` header that a hook obtained. */
  adopt(cookies: string, url: string): void {
    for (const cookie of cookies.split(";"))
      this.#jar.setCookieSync(`${cookie.trim()}; Path=/`, url, { ignoreError: true });
  }

  /** One request. The IdP that the harness serves is reached directly: its public URL may not work from here. */
  async send(context: Context, request: HttpRequest): Promise<Reply> {
    const headers = { accept: "text/html, */*;q=0.8", cookie: this.cookies(request.url), ...request.headers };
    const { idp, http } = context;
    const reply = idp?.serves(request.url)
      ? await http.sendTo(idp.handler, { ...request, headers })
      : await http.send({ ...request, headers });
    for (const cookie of reply.lines("set-cookie")) this.#jar.setCookieSync(cookie, request.url, { ignoreError: true });
    return reply;
  }
}
