import type { LookupFunction } from "node:net";
import type { PeerCertificate } from "node:tls";
import { promisify } from "node:util";
import { brotliDecompress, gunzip, inflate } from "node:zlib";
import { Agent, type Dispatcher, ProxyAgent } from "undici";
import type { TlsIdentity } from "../../../mocks/net/handler.ts";
import { mockContext } from "../../../mocks/net/network-fetch.ts";
import { InputError, messageOf } from "../../../protocol/errors.ts";
import { mediaTypeOf } from "../../../protocol/text.ts";
import { Inconclusive } from "../outcome.ts";
import type { Gate } from "./gate.ts";
import { inMebibytes, MAX_ANSWER_BYTES, MAX_BODY_BYTES, MAX_HEADER_BYTES } from "./limits.ts";
import { Proxies } from "./proxies.ts";
import { EVENT_STREAM, type RawHeaders, Reply } from "./reply.ts";
import { contextWith, identityCheck } from "./trust.ts";

/** No usable response came. It blocks a check, unless the check catches it because that is what it tests. */
export class NetworkError extends Inconclusive {
  readonly failure: "connection" | "tls" | "timeout" | "limit" | "encoding";
  /** `dropped`: there was one, and it broke. `refused`: nothing listens there. */
  readonly connection: "dropped" | "refused" | undefined;

  constructor(failure: NetworkError["failure"], message: string, connection?: NetworkError["connection"]) {
    super(message);
    this.failure = failure;
    this.connection = connection;
  }
}

export interface WireRequest {
  method: string;
  url: URL;
  headers: Record<string, string | string[]>;
  body?: string | Uint8Array;
  /** `null` presents no certificate, even where the target file has one. */
  identity?: TlsIdentity | null;
  /** False for a bare request for a public document. */
  confidential?: boolean;
  /** It is for a file, such as a script, and so may be as large as a public document. */
  isFile?: boolean;
  /** Holds the body back, so that it arrives together with others. */
  gate?: Gate;
  /** In place of the run's. */
  timeoutSeconds?: number;
}

export interface TransportOptions {
  timeoutSeconds: number;
  ca?: string;
  identity?: TlsIdentity;
  /** What a server's certificate may name in place of its host. */
  serverIdentity?: string;
  /** For our own reference: no proxy, and no CA but its own. */
  direct: boolean;
  lookup: LookupFunction;
  /** Hears of each certificate that is taken for a server's. */
  sawCertificate?(origin: string, certificate: PeerCertificate): void;
  signal: AbortSignal;
}

const MAX_CODINGS = 3;
const DECODERS = new Map([
  ["gzip", promisify(gunzip)],
  ["x-gzip", promisify(gunzip)],
  ["deflate", promisify(inflate)],
  ["br", promisify(brotliDecompress)],
]);

function bodyLimit({ confidential, isFile }: WireRequest): number {
  return confidential && !isFile ? MAX_ANSWER_BYTES : MAX_BODY_BYTES;
}

/** Without its query, which would bury a message. */
export function endpointOf(url: URL): string {
  return url.origin + url.pathname;
}

function tooLarge(request: WireRequest): NetworkError {
  const limit = inMebibytes(bodyLimit(request));
  return new NetworkError("limit", `The body from ${request.url} is past the limit of ${limit}.`);
}

async function decodeBody(request: WireRequest, headers: RawHeaders, encoded: Buffer): Promise<Buffer> {
  const coding = String(headers["content-encoding"] ?? "").toLowerCase();
  const applied = coding.split(/[\s,]+/).filter((name) => name !== "" && name !== "identity");
  const decoders = applied.flatMap((name) => DECODERS.get(name) ?? []);
  if (decoders.length !== applied.length || applied.length > MAX_CODINGS || encoded.length === 0) return encoded;
  try {
    let body = encoded;
    for (const decode of decoders.reverse()) body = await decode(body, { maxOutputLength: bodyLimit(request) });
    return body;
  } catch (error) {
    if (error instanceof RangeError) throw tooLarge(request);
    throw new NetworkError("encoding", `The body from ${request.url} is labelled ${coding}, but does not decompress.`);
  }
}

function explain(error: Error & { code?: unknown }, url: URL, proxied: boolean): NetworkError {
  if (error instanceof NetworkError) return error;
  const code = String(error.code ?? "");
  if (code === "UND_ERR_HEADERS_OVERFLOW") {
    return new NetworkError(
      "limit",
      `The headers from ${endpointOf(url)} are past the limit of ${MAX_HEADER_BYTES / 1024} KiB.`,
    );
  }
  if (code === "UND_ERR_INVALID_ARG" && !/^Proxy/.test(error.message)) {
    const cure = "A token or a secret may hold a character that HTTP does not allow there.";
    return new NetworkError("encoding", `The request to ${endpointOf(url)} was not sent: ${error.message}. ${cure}`);
  }
  if (/CERT|SIGNATURE|ISSUER|^ERR_(SSL|TLS)_|^INVALID_(CA|PURPOSE)$|^EPROTO$|^UND_ERR_PRX_TLS$/.test(code)) {
    let cure = "If its CA is a private one, give it with --ca or http.ca.";
    if (/EXPIRED|NOT_YET/.test(code)) cure = "The server needs a current certificate for this host name.";
    else if (/ALTNAME/.test(code))
      cure =
        "The server needs a certificate for this host name. Or put the name or the URI that it has in http.serverIdentity.";
    else if (code.startsWith("ERR_SSL")) cure = "Check that the port speaks TLS, and any client certificate it wants.";
    const reason = (error as { reason?: string }).reason ?? error.message;
    return new NetworkError("tls", `TLS error at ${url.origin}: ${reason.trim()} (${code}). ${cure}`);
  }
  const reason = error.message || code;
  if (["ECONNRESET", "EPIPE", "UND_ERR_SOCKET"].includes(code)) {
    const message = `No answer from ${endpointOf(url)}: the connection broke (${reason}).`;
    return new NetworkError(
      "connection",
      `${message} Check the server's log, and any gateway in front of it.`,
      "dropped",
    );
  }
  const cure = `Check the URL, and that the server is up.${proxied ? " A proxy is set: check HTTPS_PROXY and NO_PROXY too." : ""}`;
  return new NetworkError(
    "connection",
    `No answer from ${endpointOf(url)}: ${reason}. ${cure}`,
    code === "ECONNREFUSED" ? "refused" : undefined,
  );
}

/** undici asks for the body once it has a connection. */
function heldBack(
  headers: WireRequest["headers"],
  body: string | Uint8Array,
  arrive: () => Promise<void>,
): Pick<Dispatcher.DispatchOptions, "headers" | "body"> {
  async function* chunks(): AsyncGenerator<Buffer> {
    await arrive();
    yield Buffer.from(body);
  }
  const length = { "content-length": String(Buffer.byteLength(body)) };
  return { headers: { ...headers, ...length }, body: chunks() as unknown as Dispatcher.DispatchOptions["body"] };
}

/** Sends one request, within the limits on time and size. The CA, certificate and proxy apply to every one. */
export class Transport {
  readonly #options: TransportOptions;
  readonly #dispatchers = new Map<string, Dispatcher>();
  readonly #inFlight = new Set<(error: Error) => void>();
  readonly #proxies: Proxies | undefined;

  constructor(options: TransportOptions) {
    this.#options = options;
    options.signal.addEventListener("abort", this.#abortAll);
    this.#proxies = options.direct ? undefined : new Proxies();
    for (const proxy of this.#proxies?.all ?? []) this.#dispatcher(options.identity, proxy);
  }

  readonly #abortAll = (): void => {
    for (const fail of this.#inFlight) fail(new Error("the run was interrupted"));
  };

  #dispatcher(identity: TlsIdentity | undefined, proxy: string | undefined, origin = ""): Dispatcher {
    const name = [identity?.cert, identity?.key, proxy, origin].join();
    const known = this.#dispatchers.get(name);
    if (known) return known;
    const { ca, direct, lookup, serverIdentity, sawCertificate, timeoutSeconds } = this.#options;
    const secureContext = direct ? mockContext(ca, identity) : contextWith(ca, identity);
    // Stated outright, so that NODE_TLS_REJECT_UNAUTHORIZED cannot turn verification off.
    const tls = { secureContext, rejectUnauthorized: true, timeout: timeoutSeconds * 1000 + 1000 };
    const checkServerIdentity = (host: string, certificate: PeerCertificate): Error | undefined => {
      const mismatch = identityCheck(serverIdentity)?.(host, certificate);
      if (!mismatch) sawCertificate?.(origin, certificate);
      return mismatch;
    };
    const toServer = { ...tls, checkServerIdentity };
    const options = {
      connect: { ...toServer, lookup },
      maxHeaderSize: MAX_HEADER_BYTES,
      headersTimeout: 0,
      bodyTimeout: 0,
    };
    try {
      // Many proxies allow CONNECT only to the port of https.
      const dispatcher = proxy
        ? new ProxyAgent({ ...options, uri: proxy, proxyTunnel: false, requestTls: toServer, proxyTls: tls })
        : new Agent(options);
      this.#dispatchers.set(name, dispatcher);
      return dispatcher;
    } catch (error) {
      const cure = "Set it to a URL such as http://proxy.example.test:3128.";
      throw new InputError(`Cannot use the proxy in HTTPS_PROXY or HTTP_PROXY: ${messageOf(error)}. ${cure}`);
    }
  }

  presentsCertificate({ url, identity = this.#options.identity }: WireRequest): boolean {
    return Boolean(identity) && url.protocol === "https:";
  }

  async send(request: WireRequest): Promise<Reply> {
    this.#options.signal.throwIfAborted();
    const { status, headers, body } = await this.#dispatch(request);
    return new Reply(request.url.href, status, headers, await decodeBody(request, headers, body));
  }

  /** undici's own time-outs restart with every byte, so a server that drips would outlast them. This one is total. */
  #dispatch(request: WireRequest): Promise<{ status: number; headers: RawHeaders; body: Buffer }> {
    const { url, method, headers, body, identity = this.#options.identity } = request;
    const { timeoutSeconds = this.#options.timeoutSeconds } = request;
    const proxy = this.#proxies?.for(url);
    const arrive = body?.length && !request.gate?.isOpen ? request.gate?.approach() : undefined;
    return new Promise((resolve, reject) => {
      const chunks: Buffer[] = [];
      let size = 0;
      let isStream = false;
      let head = { status: 0, headers: {} as RawHeaders };
      let controller: Dispatcher.DispatchController | undefined;
      const settle = (): boolean => {
        clearTimeout(timer);
        void arrive?.();
        return this.#inFlight.delete(fail);
      };
      const fail = (error: Error): void => {
        if (!settle()) return;
        reject(explain(error, url, proxy !== undefined));
        chunks.length = 0;
        controller?.abort(error);
      };
      const finish = (): void => {
        if (settle()) resolve({ ...head, body: Buffer.concat(chunks) });
      };
      // An event stream need never end. A GET may get no event at all, and any other request has its answer in the first.
      const leaveStream = (): void => {
        if (!isStream) return;
        if (method !== "GET" && !/^data:.+(\r?\n.+)*\r?\n\r?\n/m.test(Buffer.concat(chunks).toString())) return;
        finish();
        controller?.abort(new Error("left"));
      };
      const timer = setTimeout(() => {
        const message = `No whole answer from ${endpointOf(url)} within the time-out of ${timeoutSeconds} s.`;
        fail(new NetworkError("timeout", `${message} If the server is only slow, raise http.timeout.`));
      }, timeoutSeconds * 1000);
      this.#inFlight.add(fail);
      const handler: Dispatcher.DispatchHandler = {
        onRequestStart: (started) => {
          controller = started;
          if (!this.#inFlight.has(fail)) started.abort(new Error("given up"));
        },
        onResponseStart(_, status, received) {
          head = { status, headers: received };
          isStream = mediaTypeOf(String(received["content-type"])) === EVENT_STREAM;
          if (method !== "HEAD" && Number(received["content-length"]) > bodyLimit(request)) fail(tooLarge(request));
          else leaveStream();
        },
        onResponseData(_, chunk) {
          size += chunk.length;
          if (size > bodyLimit(request)) fail(tooLarge(request));
          else {
            chunks.push(chunk);
            leaveStream();
          }
        },
        onResponseEnd: finish,
        onResponseError: (_, error) => fail(error),
      };
      try {
        const path = url.pathname + url.search;
        const content = arrive && body ? heldBack(headers, body, arrive) : { headers, body };
        this.#dispatcher(identity ?? undefined, proxy, url.protocol === "https:" ? url.origin : "").dispatch(
          { origin: url.origin, path, method, ...content },
          handler,
        );
      } catch (error) {
        fail(error as Error);
      }
    });
  }

  async close(): Promise<void> {
    this.#options.signal.removeEventListener("abort", this.#abortAll);
    await Promise.all([...this.#dispatchers.values()].map((dispatcher) => dispatcher.destroy()));
  }
}
