import { type Handler, json } from "../../../../../mocks/net/handler.ts";
import { type ListenOptions, listen } from "../../../../../mocks/net/listen.ts";
import type { Program } from "../../../../../mocks/net/program.ts";
import { messageOf } from "../../../../../protocol/errors.ts";
import { blocked, type Context, recorded } from "../../../../kit/index.ts";
import { issuerKeySource, keysOf } from "../../../../kit/oauth.ts";
import type { KeySource } from "../../../../kit/settings.ts";
import { hostedCaller, NO_KEYS, type Received } from "../caller.ts";
import { asksForMetadata, type Call, notFound, receiverMetadata, receiving } from "./receiver.ts";

/** The same in every run, since a user registers it by hand. */
const PATH = "/global-token-revocation";

export interface WaitOptions {
  listen: ListenOptions;
  /** How the caller reaches the listener, where that is not its own address. */
  publicUrl?: string;
  idp: { issuer?: string; clientId?: string; keys?: KeySource };
  token?: string;
  count: number;
  deadlineSeconds: number;
  /** Ends the wait early. What has come by then is judged. */
  stop: AbortSignal;
  say(line: string): void;
}

/** Somebody who opens the URL to see whether it is up is not the caller. */
function isVisit({ method, headers }: Request): boolean {
  return ["GET", "HEAD", "OPTIONS"].includes(method) && !headers.has("authorization");
}

/** Listens at once, so that a busy port stops the run from starting. The wait begins with the first check. */
export async function awaitHostedCaller(
  options: WaitOptions,
): Promise<{ program: Program; endpoint: string; close(): Promise<void> }> {
  const { count, deadlineSeconds, stop, say, token } = options;
  let receive: Handler | undefined;
  const { origin, close } = await listen((request) => {
    const { pathname } = new URL(request.url);
    if (asksForMetadata(request)) return json(receiverMetadata(issuer, endpoint));
    if (!receive) return json({ error: "temporarily_unavailable" }, 503);
    // A proxy in front may take off the public URL's path, or leave it on.
    const atEndpoint = pathname === PATH || pathname === new URL(endpoint).pathname;
    if (atEndpoint && !isVisit(request)) return receive(request);
    say(`Not counted: ${request.method} ${pathname}`);
    return atEndpoint ? json({ error: "method_not_allowed" }, 405, { allow: "POST" }) : notFound();
  }, options.listen);
  const issuer = (options.publicUrl ?? origin).replace(/\/$/, "");
  const endpoint = issuer + PATH;

  async function wait(context: Context): Promise<Received> {
    const calls: Call[] = [];
    const published = options.idp.keys ? undefined : issuerKeySource(context);
    if (token) context.http.secrets.add(token);
    const keys = options.idp.keys ?? published;
    // Said before the wait, so that nobody signs a user out for a report that cannot be complete.
    if (keys) await keysOf(context, keys).catch((error: unknown) => say(messageOf(error)));
    else if (!token) say(`${context.issuer.problem ?? ""} ${NO_KEYS}`.trim());
    await new Promise<void>((end) => {
      const timer = setTimeout(end, deadlineSeconds * 1000);
      context.defer(() => clearTimeout(timer));
      stop.addEventListener("abort", () => end());
      const onCall = (call: Call): void => {
        say(`Request ${calls.push(call)} of ${count} came.`);
        if (calls.length >= count) end();
      };
      receive = recorded(receiving(onCall), context.http);
      say(`Listening on ${origin}. Register this endpoint with the caller: ${endpoint}`);
      say(`Waiting up to ${deadlineSeconds} s for ${count} request(s). Ctrl-C ends the wait and writes the report.`);
      if (stop.aborted) end();
    });
    receive = undefined;
    // The last exchange is recorded just after its call is counted.
    await new Promise(setImmediate);
    if (!calls[0]) blocked(`No request came to ${endpoint}. Register it with the caller, and sign a test user out.`);
    const idp = { ...options.idp, keys, signIdTokens: published !== undefined };
    return { calls: [...calls], endpoint, idp, token };
  }
  return { program: hostedCaller(wait), endpoint, close };
}
