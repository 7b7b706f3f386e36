import { classOfHost, isLoopbackHttp } from "../../../../protocol/address.ts";
import { isHttpUrl } from "../../../../protocol/well-known.ts";
import { isProxySet } from "../../../kit/http.ts";
import {
  attempt,
  blocked,
  blockedBy,
  broken,
  type Check,
  type Context,
  isOutcome,
  mapAll,
  orNothing,
  proves,
  type Reply,
  skip,
  successes,
  valueOrThrow,
} from "../../../kit/index.ts";
import { namedServers, serverDocument, serverDocuments } from "../drivers/server/authorization-servers.ts";
import { handshake, OLD_VERSIONS } from "../drivers/server/handshake.ts";
import { namedInChallenges } from "../drivers/server/metadata.ts";
import { eachResource, withoutToken } from "../drivers/server.ts";
import { traitsOf } from "../settings.ts";

/** Every URL that a client is led to, as far as discovery gets, with the answer that names it. */
async function urlsOnTheWay(context: Context, url: string): Promise<Map<string, Reply>> {
  const { reply } = await withoutToken(context, url);
  const named = traitsOf(context).links ? [] : ((await orNothing(namedInChallenges(context, url))) ?? []);
  const servers = (await orNothing(namedServers(context, url))) ?? [];
  const documents = successes(
    await mapAll(context, servers, (server) => attempt(() => serverDocuments(context, server))),
  ).flat();
  const urls = new Map([url, ...named].map((one) => [one, reply]));
  for (const { name, namedIn } of servers) if (namedIn) urls.set(name, namedIn);
  for (const document of documents) {
    for (const name of ["authorization_endpoint", "token_endpoint"]) urls.set(String(document.json?.[name]), document);
  }
  return urls;
}

function requireTls(url: string): void {
  if (isLoopbackHttp(url)) skip(`${url} is plain http on loopback, as in development.`);
}

export const tlsChecks: Check[] = [
  {
    id: "discovery/tls/https",
    title: "The resource, and every URL that discovery leads to, uses TLS",
    requirements: ["discovery:tls-used"],
    run: eachResource(async (context, url) => {
      requireTls(url);
      const { issuer } = context.target.settings;
      const inDevelopment = (one: string): boolean =>
        isLoopbackHttp(one) && new URL(one).origin === (issuer && new URL(issuer).origin);
      const namedIn = await urlsOnTheWay(context, url);
      const urls = [...namedIn.keys()].filter(isHttpUrl);
      const plain = urls.find((one) => !/^https:/i.test(one) && !inDevelopment(one));
      if (plain)
        broken(`A client of ${url} is led to ${plain}, without TLS.`, {
          expected: "an https URL",
          actual: plain,
          proof: [proves(namedIn.get(plain), `the answer that leads to ${plain}`)],
        });
      if (urls.some(inDevelopment)) skip(`${issuer} is plain http on loopback, as in development.`);
      // What could not be read may lead anywhere.
      const servers = await attempt(() => namedServers(context, url));
      for (const server of isOutcome(servers, "skip") ? [] : valueOrThrow(servers))
        await serverDocument(context, server);
      return `Every URL on the way from ${url} uses https.`;
    }),
  },
  {
    id: "discovery/tls/old-versions",
    title: "The resource refuses TLS 1.0 and 1.1",
    requirements: ["discovery:current-tls-only"],
    run: eachResource(async (context, url) => {
      const parsed = new URL(url);
      requireTls(url);
      if (parsed.protocol !== "https:") blockedBy("discovery/tls/https", `${url} has no TLS.`);
      if (isProxySet() && classOfHost(parsed.hostname) !== "loopback")
        skip("This needs a direct connection, and a proxy is set.");
      // The harness has then allowed the origin, and verified its certificate.
      await withoutToken(context, url);
      const current = await handshake(context, parsed, {});
      if (!current.startsWith("TLSv"))
        skip(`This needs a direct connection to ${parsed.host}, which failed with ${current}.`);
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
