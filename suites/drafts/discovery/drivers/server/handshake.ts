import { isIP } from "node:net";
import { type ConnectionOptions, connect } from "node:tls";
import { bareHost } from "../../../../../protocol/address.ts";
import { DEFAULT_TIMEOUT_SECONDS } from "../../../../kit/http.ts";
import type { Context } from "../../../../kit/index.ts";

export const OLD_VERSIONS: ConnectionOptions = {
  minVersion: "TLSv1",
  maxVersion: "TLSv1.1",
  ciphers: "DEFAULT@SECLEVEL=0",
};

/** The version agreed on, or the code of the error. Nothing is sent over the connection, so its peer need not be verified. */
export function handshake({ target, signal }: Context, url: URL, options: ConnectionOptions): Promise<string> {
  const host = bareHost(url.hostname);
  const timeout = (target.settings.http?.timeout ?? DEFAULT_TIMEOUT_SECONDS) * 1000;
  return new Promise((resolve) => {
    const peer = { host, port: Number(url.port || 443), servername: isIP(host) ? undefined : host };
    const socket = connect({ ...peer, ...options, rejectUnauthorized: false, timeout });
    const end = (result: string): void => {
      signal.removeEventListener("abort", giveUp);
      socket.destroy();
      resolve(result);
    };
    const giveUp = (): void => end("ETIMEDOUT");
    signal.addEventListener("abort", giveUp);
    socket.on("secureConnect", () => end(String(socket.getProtocol())));
    socket.on("error", (error: NodeJS.ErrnoException) => end(error.code ?? error.message));
    socket.on("timeout", giveUp);
  });
}
