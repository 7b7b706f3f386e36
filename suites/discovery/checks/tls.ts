import { isIP } from "node:net";
import { type ConnectionOptions, connect } from "node:tls";
import { bareHost, classOfHost, isLoopbackHttp } from "../../../protocol/address.ts";
import { isHttpUrl } from "../../../protocol/well-known.ts";
import { DEFAULT_TIMEOUT_SECONDS } from "../../harness/http/limits.ts";
import { isProxySet } from "../../harness/http/transport.ts";
import {
  attempt,
  blocked,
  broken,
  type Check,
  type Context,
  given,
  isOutcome,
  orEnd,
  orNothing,
  skip,
  successes,
} from "../../kit/index.ts";
import { withoutToken } from "../challenges.ts";
import { requirements as r } from "../requirements.ts";
import { namedInChallenges } from "../resource-metadata.ts";
import { eachResource, isDraft01 } from "../resources.ts";
import { namedServers, serverDocument } from "../servers.ts";

const OLD_VERSIONS: ConnectionOptions = { minVersion: "TLSv1", maxVersion: "TLSv1.1", ciphers: "DEFAULT@SECLEVEL=0" };

/** Every URL that a client is led to, as far as discovery gets. */
async function urlsOnTheWay(context: Context, url: string): Promise<string[]> {
  const named = isDraft01(context) ? [] : ((await orNothing(namedInChallenges(context, url))) ?? []);
  const servers = (await orNothing(namedServers(context, url))) ?? [];
  const documents = successes(
    await Promise.all(servers.map((server) => attempt(() => serverDocument(context, server)))),
  );
  const endpoints = documents.flatMap(({ json }) => [json?.authorization_endpoint, json?.token_endpoint]);
  return [...new Set([url, ...named, ...servers.map(({ name }) => name), ...endpoints].filter(isHttpUrl))];
}

/** The version agreed on, or the code of the error. Nothing is sent over the connection, so its peer need not be verified. */
function handshake({ target, signal }: Context, url: URL, options: ConnectionOptions): Promise<string> {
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

function requireTls(url: string): void {
  if (isLoopbackHttp(url)) skip(`${url} is plain http on loopback, as in development.`);
}

export const tlsChecks: Check[] = [
  {
    id: "discovery/tls/https",
    title: "The resource, and every URL that discovery leads to, uses TLS",
    requirements: [r.tlsUsed],
    run: eachResource(async (context, url) => {
      requireTls(url);
      await withoutToken(context, url);
      const { issuer } = context.target.settings;
      const inDevelopment = (one: string): boolean =>
        isLoopbackHttp(one) && new URL(one).origin === (issuer && new URL(issuer).origin);
      const urls = await urlsOnTheWay(context, url);
      const plain = urls.find((one) => !/^https:/i.test(one) && !inDevelopment(one));
      if (plain)
        broken(`A client of ${url} is led to ${plain}, without TLS.`, { expected: "an https URL", actual: plain });
      if (urls.some(inDevelopment)) skip(`${issuer} is plain http on loopback, as in development.`);
      // What could not be read may lead anywhere.
      const servers = await attempt(() => namedServers(context, url));
      for (const server of isOutcome(servers, "skip") ? [] : orEnd(servers))
        await given(() => serverDocument(context, server));
      return `Every URL on the way from ${url} uses https.`;
    }),
  },
  {
    id: "discovery/tls/old-versions",
    title: "The resource refuses TLS 1.0 and 1.1",
    requirements: [r.currentTlsOnly],
    run: eachResource(async (context, url) => {
      const parsed = new URL(url);
      requireTls(url);
      if (parsed.protocol !== "https:") blocked(`${url} has no TLS. See discovery/tls/https.`);
      if (isProxySet() && classOfHost(parsed.hostname) !== "loopback")
        skip("This takes a direct connection, and a proxy is set.");
      // The harness has then admitted the origin, and verified its certificate.
      await withoutToken(context, url);
      const current = await handshake(context, parsed, {});
      if (!current.startsWith("TLSv"))
        skip(`This takes a direct connection to ${parsed.host}, which failed with ${current}.`);
      const old = await handshake(context, parsed, OLD_VERSIONS);
      if (old.startsWith("TLSv"))
        broken(`${parsed.host} agreed to ${old}.`, { expected: "a refusal below TLS 1.2", actual: old });
      if (/NO_PROTOCOLS|NO_CIPHERS/.test(old)) skip("This build of Node cannot offer TLS 1.1.");
      if (old === "ETIMEDOUT")
        blocked(`${parsed.host} did not answer an offer of TLS 1.1. If it is only slow, raise http.timeout.`);
      return `${parsed.host} agreed to ${current}, and refused TLS 1.0 and 1.1.`;
    }),
  },
];
