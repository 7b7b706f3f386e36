import { Hono } from "hono/quick";
import { getPath } from "hono/utils/url";
import { messageOf } from "../../protocol/errors.ts";
import { type Connection, type Handler, json, Refusal } from "./handler.ts";

type Route = (request: Request, connection: Connection, parameters: Record<string, string>) => ReturnType<Handler>;

/** Routes by the path of a public URL, so a handler works the same behind a tunnel. */
export class Router {
  readonly #app = new Hono<{ Bindings: Connection }>();
  readonly #methods = new Map<string, string[]>();

  constructor() {
    this.#app.onError((error) =>
      (error instanceof Refusal ? error : new Refusal(500, "server_error", messageOf(error))).toResponse(),
    );
    this.#app.notFound(({ req }) => {
      const allow = this.#methods.get(req.path)?.join(", ");
      return allow ? json({ error: "method_not_allowed" }, 405, { allow }) : json({ error: "not_found" }, 404);
    });
  }

  /** `url` may have `:name` segments, and may end in `/*`. The method `ALL` matches any. */
  on(method: string, url: string, route: Route): this {
    // Hono matches the path with its escapes undone.
    const pathname = getPath(new Request(url));
    this.#methods.set(pathname, [...(this.#methods.get(pathname) ?? []), method]);
    this.#app.on(method, pathname, ({ req, env }) => route(req.raw, env, req.param()));
    return this;
  }

  readonly handler: Handler = (request, connection = {}) => this.#app.fetch(request, connection);
}
