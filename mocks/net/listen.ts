import { once } from "node:events";
import { createServer as createHttpServer, type IncomingMessage, type ServerResponse } from "node:http";
import { createServer as createHttpsServer } from "node:https";
import type { AddressInfo, Socket } from "node:net";
import { TLSSocket } from "node:tls";
import { getRequestListener } from "@hono/node-server";
import { InputError, messageOf } from "../../protocol/errors.ts";
import { type Connection, type Handler, HEADER_LINES, type TlsIdentity } from "./handler.ts";

/** No request of these drafts comes near it. */
export const MAX_REQUEST_BYTES = 1024 * 1024;
export const TOO_LARGE = `That is past the limit of ${MAX_REQUEST_BYTES / 2 ** 20} MiB for a request.`;
export const MAX_CONNECTIONS = 1024;
/** Longer than Node's 5 s, since a handshake costs as much as several requests. */
const IDLE_MS = 30_000;

export interface ListenOptions {
  /** 127.0.0.1 if not given. */
  host?: string;
  /** Any free port if not given. */
  port?: number;
  /** Plain http if not given. With `ca`, clients are asked for a certificate, but need not have one. */
  tls?: TlsIdentity & { ca?: string };
}

export interface Listener {
  origin: string;
  port: number;
  close(): Promise<void>;
}

let ownsProcess = false;

/**
 * Lets the server adapter replace the global `Request` and `Response` with its much cheaper ones.
 * Only the command line calls this: a library must leave its host's globals alone.
 */
export function useLightweightResponses(): void {
  ownsProcess = true;
}

function connectionOf(socket: Socket): Connection {
  return {
    clientCertificate() {
      if (!(socket instanceof TLSSocket)) return undefined;
      const certificate = socket.getPeerX509Certificate();
      return certificate && { certificate, trusted: socket.authorized };
    },
  };
}

function withHeaderLines(response: Response, outgoing: ServerResponse): Response {
  // Only challenges use it, and reading the headers of every response would cost the adapter its fast path.
  const lines = response.status === 401 && response.headers.get(HEADER_LINES);
  if (!lines) return response;
  for (const [name, values] of Object.entries<string[]>(JSON.parse(lines))) {
    outgoing.setHeader(name, values);
    response.headers.delete(name);
  }
  response.headers.delete(HEADER_LINES);
  return response;
}

export async function listen(
  handler: Handler,
  { host = "127.0.0.1", port = 0, tls }: ListenOptions = {},
): Promise<Listener> {
  const adapter = getRequestListener(
    async (request, { incoming, outgoing }) => {
      const response = await handler(request, connectionOf(incoming.socket));
      if (response.status !== 0) return withHeaderLines(response, outgoing as ServerResponse);
      incoming.socket.destroy();
      return new Response(null, { status: 500 });
    },
    { overrideGlobalObjects: ownsProcess },
  );
  const serve = (incoming: IncomingMessage, outgoing: ServerResponse): void => {
    const { socket, headers } = incoming;
    if (Number(headers["content-length"]) > MAX_REQUEST_BYTES) {
      outgoing.writeHead(413, { connection: "close", "content-type": "text/plain" }).end(TOO_LARGE);
      return;
    }
    if (headers["transfer-encoding"]) {
      // A chunked body announces no length, and listening to it here would take its data from the handler.
      const limit = socket.bytesRead + MAX_REQUEST_BYTES;
      const watch = setInterval(() => socket.bytesRead > limit && socket.destroy(), 5);
      outgoing.once("close", () => clearInterval(watch));
    }
    void adapter(incoming, outgoing);
  };
  const server = tls
    ? createHttpsServer({ ...tls, requestCert: tls.ca !== undefined, rejectUnauthorized: false }, serve)
    : createHttpServer(serve);
  server.maxConnections = MAX_CONNECTIONS;
  server.keepAliveTimeout = IDLE_MS;
  const sockets = new Set<Socket>();
  server.on("connection", (socket: Socket) => {
    sockets.add(socket);
    socket.once("close", () => sockets.delete(socket));
  });
  try {
    await once(server.listen(port, host), "listening");
  } catch (error) {
    const taken = (error as NodeJS.ErrnoException).code === "EADDRINUSE";
    const reason = taken ? "the port is in use" : messageOf(error);
    throw new InputError(`Cannot listen on ${host}:${port}: ${reason}. Choose another port or address.`, {
      cause: error,
    });
  }
  const bound = (server.address() as AddressInfo).port;
  const name = host === "0.0.0.0" || host === "::" ? "127.0.0.1" : host;
  return {
    origin: new URL(`${tls ? "https" : "http"}://${name.includes(":") ? `[${name}]` : name}:${bound}`).origin,
    port: bound,
    async close() {
      const closed = new Promise((resolve) => server.close(resolve));
      for (const socket of sockets) socket.destroy();
      await closed;
    },
  };
}
