import type { Handler } from "../../../mocks/net/handler.ts";
import { type Listener, type ListenOptions, listen } from "../../../mocks/net/listen.ts";
import { InputError } from "../../../protocol/errors.ts";
import type { Http } from "../http/client.ts";
import { recordedMessage } from "../http/log.ts";
import { blocked } from "../outcome.ts";

/** The same mock, with what it receives and answers kept for the report. */
export function recorded(handler: Handler, http: Http): Handler {
  return async (incoming, connection) => {
    const started = performance.now();
    const { method, url, headers } = incoming;
    const body = method === "GET" || method === "HEAD" ? undefined : new Uint8Array(await incoming.arrayBuffer());
    const request = body ? new Request(url, { method, headers, body }) : incoming;
    const response = await handler(request, connection);
    const { status } = response;
    const answer = status === 0 ? undefined : new Uint8Array(await response.arrayBuffer());
    http.record(
      {
        direction: "received",
        request: { method, url, ...recordedMessage(Object.fromEntries(headers), body) },
        ...(status === 0
          ? { error: "The mock dropped the connection." }
          : { response: { status, ...recordedMessage(Object.fromEntries(response.headers), answer) } }),
        durationMs: Math.round(performance.now() - started),
      },
      request,
    );
    return answer ? new Response(answer.length > 0 ? answer : null, { status, headers: response.headers }) : response;
  };
}

/** The target file may name one port for several mocks. A check that finds it taken is blocked, and so runs again alone. */
export function listenForCheck(handler: Handler, options?: ListenOptions): Promise<Listener> {
  return listen(handler, options).catch((error: unknown) =>
    error instanceof InputError ? blocked(error.message) : Promise.reject(error),
  );
}
