import { AsyncLocalStorage } from "node:async_hooks";
import { randomUUID } from "node:crypto";
import { type Change, wrap } from "../../mocks/faults/fault.ts";
import type { Http } from "../../suites/harness/http/client.ts";
import { recorded } from "../../suites/harness/run/recorded-mock.ts";

export const TRACE_HEADER = "x-front-page-trace";

export interface InnerCall {
  /** The URL whose handler made the call. */
  caller: string;
  url: string;
  /** Its log holds the exchange. */
  http: Http;
}

interface Trace {
  http: Http;
  calls: InnerCall[];
}

/** Shows the calls that the reference makes to itself for one request, and none that it makes for anybody else's. */
export class InnerCalls {
  readonly #traces = new Map<string, Trace>();
  readonly #serving = new AsyncLocalStorage<{ trace: Trace; url: string }>();

  readonly change: Change = wrap((next) => (request, connection) => {
    if (this.#traces.size === 0) return next(request, connection);
    const { url, headers } = request;
    const outer = this.#serving.getStore();
    const trace = outer?.trace ?? this.#traces.get(headers.get(TRACE_HEADER) ?? "");
    if (!trace) return next(request, connection);
    const http = trace.http.aside();
    if (outer) trace.calls.push({ caller: outer.url, url, http });
    return this.#serving.run({ trace, url }, outer ? recorded(next, http) : next, request, connection);
  });

  /** `send` makes the request, with these headers. The calls come in the order in which they began. */
  async of(http: Http, send: (headers: Record<string, string>) => Promise<unknown>): Promise<InnerCall[]> {
    const [id, calls]: [string, InnerCall[]] = [randomUUID(), []];
    this.#traces.set(id, { http, calls });
    try {
      await send({ [TRACE_HEADER]: id });
      return calls;
    } finally {
      this.#traces.delete(id);
    }
  }
}
