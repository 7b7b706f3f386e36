import type { CDPSession } from "playwright-core";
import type { Context } from "../../context.ts";
import { type HttpRequest, isPublicHeader } from "../../http/client.ts";
import type { Reply } from "../../http/reply.ts";
import { layersOf } from "../../secrets/decodings.ts";
import { reach } from "../user-agent.ts";
import { TypedSecrets } from "./typed-secrets.ts";

interface Paused {
  requestId: string;
  frameId: string;
  resourceType: string;
  request: {
    url: string;
    urlFragment?: string;
    method: string;
    headers: Record<string, string>;
    postDataEntries?: { bytes?: string }[];
  };
}

export interface Route {
  /** The page at which the browser takes over, where the harness has fetched it already. */
  held?: Reply;
  /** Whether the walk ends at this request, which is then not made. */
  stopsAt(request: { url: string; body?: string }, isDocument: boolean): boolean;
}

/** Nobody looks at these, or they never end. */
const UNNEEDED = new Set([
  "Image",
  "Font",
  "Media",
  "Manifest",
  "Ping",
  "EventSource",
  "CSPViolationReport",
  "Prefetch",
]);
const ASSETS = new Set(["Script", "Stylesheet"]);
/** A server may tie a session to the user agent, and the harness goes on with the session. */
const OWN_HEADERS =
  /^(host|content-length|content-encoding|transfer-encoding|accept-encoding|user-agent|www-authenticate|sec-ch-.*)$/;

/** The network stack would add these, and is never reached. */
function fetchMetadata(url: string, from: string | undefined, isDocument: boolean): Record<string, string> {
  const [to, origin] = [new URL(url), from && URL.canParse(from) ? new URL(from) : undefined];
  const near = origin?.hostname === to.hostname ? "same-site" : "cross-site";
  const site = origin ? (origin.origin === to.origin ? "same-origin" : near) : "none";
  return { "sec-fetch-site": site, "sec-fetch-mode": isDocument ? "navigate" : "cors" };
}

/** A page makes calls of its own, as for statistics, and some of those have nowhere to go. */
function isRefusalOfCall(method: string, { status }: Reply): boolean {
  return status >= 500 || (status >= 400 && method !== "GET" && status !== 404 && status !== 405);
}

/** Makes a page's requests with the harness's own client, so that its CA, proxy, guard and redaction hold. */
export class Relay {
  /** How many requests are under way, and when the last began or ended. */
  pending = 0;
  busyAt = performance.now();
  /** How many pages and calls there have been, which leaves out scripts and styles. */
  calls = 0;
  document: Reply | undefined;
  /** The last call that the server refused. */
  refusal: Reply | undefined;
  /** What ends the sign-in, and what may explain one that gets no further. */
  fatal: unknown;
  unanswered: unknown;
  denied: string | undefined;
  readonly secrets = new TypedSecrets();
  keptOutOfUrl = false;
  /** Set once a secret has been typed. Scripts can hide it in any request, so from then on each counts as a credential. */
  typed: { on: Reply | undefined; beforeResend(): void } | undefined;
  /** Whether a request has gone out since, and so may have carried it. */
  hasSentSince = false;
  readonly #context: Context;
  readonly #session: CDPSession;
  readonly #route: Route;
  #mainFrame: string | undefined;

  constructor(context: Context, session: CDPSession, route: Route) {
    this.#context = context;
    this.#session = session;
    this.#route = route;
  }

  /** Playwright's own routing would not see the request that follows a redirect. */
  async start(): Promise<void> {
    this.#session.on("Fetch.requestPaused", (paused) => {
      this.#busy(1);
      const { requestId } = paused;
      this.#answer(paused)
        .catch(() => this.#session.send("Fetch.failRequest", { requestId, errorReason: "Aborted" }))
        .catch(() => undefined)
        .finally(() => this.#busy(-1));
    });
    // No request is made for a redirect URI in an app's own scheme.
    this.#session.on("Page.frameRequestedNavigation", ({ url }) => {
      if (!/^https?:/.test(url)) this.#route.stopsAt({ url }, true);
    });
    await Promise.all([this.#session.send("Fetch.enable"), this.#session.send("Page.enable")]);
  }

  #busy(change: number): void {
    this.pending += change;
    this.busyAt = performance.now();
  }

  /** A URL that stands whole in what the server sent was not made up by a script. */
  #isNamedByLaterPage(url: string): boolean {
    const { document, typed } = this;
    const written = url.replace(/^https?:/, "");
    return document !== typed?.on && layersOf(document?.text ?? "").some((html) => html.includes(written));
  }

  async #answer({ requestId, frameId, resourceType, request }: Paused): Promise<void> {
    const { url, method, urlFragment = "", postDataEntries } = request;
    const fulfil = async (responseCode: number, reply?: Reply): Promise<void> => {
      const names = Object.keys(reply?.headers ?? {}).filter((name) => !OWN_HEADERS.test(name));
      const responseHeaders = names.flatMap((name) => reply?.lines(name).map((value) => ({ name, value })) ?? []);
      const body = responseCode === 204 ? "" : reply?.body.toString("base64");
      const answer = { requestId, responseCode, responsePhrase: "Relayed", responseHeaders, body };
      await this.#session.send("Fetch.fulfillRequest", answer);
    };
    const isFirst = this.#mainFrame === undefined;
    this.#mainFrame ??= frameId;
    const isDocument = resourceType === "Document" && frameId === this.#mainFrame;
    if (isFirst && this.#route.held) {
      this.document = this.#route.held;
      return fulfil(this.document.status, this.document);
    }
    const body =
      postDataEntries && Buffer.concat(postDataEntries.map(({ bytes = "" }) => Buffer.from(bytes, "base64")));
    // After 204 a browser stays on its page.
    if (!isFirst && this.#route.stopsAt({ url: url + urlFragment, body: body?.toString() }, isDocument))
      return fulfil(204);
    if (UNNEEDED.has(resourceType) || url.endsWith("/favicon.ico")) return fulfil(204);
    const { http } = this.#context;
    const isTrusted = await http.requireTrusted(url).then(
      () => true,
      () => false,
    );
    if (this.secrets.isMisplacedIn(url)) {
      this.keptOutOfUrl = true;
      return fulfil(204);
    }
    const given = Object.fromEntries(
      Object.entries(request.headers).map(([name, value]) => [name.toLowerCase(), value]),
    );
    const isAsset = ASSETS.has(resourceType);
    const added = isAsset ? {} : fetchMetadata(url, given.origin ?? given.referer, resourceType === "Document");
    const mayGo = ([name]: [string, string]): boolean =>
      !OWN_HEADERS.test(name) && (isTrusted || isPublicHeader(name) || (isDocument && name === "cookie"));
    const headers = Object.fromEntries(Object.entries({ ...added, ...given }).filter(mayGo));
    const confidential = this.typed !== undefined && !(isAsset && this.#isNamedByLaterPage(url));
    const beforeResend = method === "GET" ? undefined : this.typed?.beforeResend;
    const outgoing: HttpRequest = {
      url,
      method,
      headers,
      body,
      confidential: confidential && !isTrusted,
      beforeResend,
      isFile: isAsset,
      raw: true,
    };
    const isLogged = isDocument || (isTrusted && !isAsset);
    if (isLogged) this.calls++;
    this.hasSentSince ||= this.typed !== undefined && isTrusted;
    const reply = await reach({ ...this.#context, http: isLogged ? http : http.aside() }, outgoing).catch(
      (error: unknown) => {
        if (isDocument || (!isTrusted && this.secrets.isIn(body?.toString() ?? ""))) this.fatal ??= error;
        else if (isTrusted) this.unanswered = error;
        else this.denied ??= new URL(url).origin;
        throw error;
      },
    );
    if (isDocument) [this.document, this.refusal] = [reply, undefined];
    else if (isLogged && isRefusalOfCall(method, reply)) this.refusal = reply;
    if (!reply.location || /^https?:/.test(reply.location)) return fulfil(reply.status, reply);
    await fulfil(204, reply);
    this.#route.stopsAt({ url: reply.location }, true);
  }
}
