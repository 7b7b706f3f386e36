import { nearbySites } from "../../mocks/actors/nearby-sites.ts";
import type { Handler } from "../../mocks/net/handler.ts";
import { type Listener, type ListenOptions, listen } from "../../mocks/net/listen.ts";
import { loopbackIdentity, mockCa } from "../../mocks/net/mock-ca.ts";
import type { Context } from "../harness/context.ts";
import { recorded } from "../harness/run/recorded-mock.ts";

/** The ways in which a mock presents itself to a program. Each key completes "a server with ...". */
const SECURITY = {
  "a good certificate": () => loopbackIdentity(),
  "a certificate for another host": async () => (await mockCa()).issue("other.example.test"),
  "a certificate from an unknown CA": async () => (await mockCa("stranger")).issue("localhost", "127.0.0.1"),
  "nothing newer than TLS 1.1": async () => ({
    ...(await loopbackIdentity()),
    ...{ minVersion: "TLSv1", maxVersion: "TLSv1.1", ciphers: "DEFAULT@SECLEVEL=0" },
  }),
  "no TLS": async () => undefined,
} satisfies Record<string, () => Promise<ListenOptions["tls"]>>;

export type Security = keyof typeof SECURITY;

export const BAD_CERTIFICATES: Security[] = ["a certificate for another host", "a certificate from an unknown CA"];

interface Site {
  kind: string;
  listener: Promise<Listener>;
  /** Absent while the site is free. */
  handler?: Handler;
}

export interface ServedSite {
  origin: string;
  /** Frees the site for another case before the check ends. */
  release(): void;
}

/** A run has scores of cases, and a listener with its handshakes costs more than a case, so they are used again. */
const pools = new WeakMap<object, Site[]>();

function openSite(kind: string, security: Security, asksForCertificate: boolean): Site {
  const start = async (): Promise<Listener> => {
    const identity = await SECURITY[security]();
    const ca = asksForCertificate ? (await mockCa()).cert : undefined;
    const handler: Handler = (request, connection) => site.handler?.(request, connection) ?? Response.error();
    const listener = await listen(handler, { tls: identity && { ...identity, ca } });
    if (security === "a good certificate") nearbySites.set(listener.origin, handler);
    return listener;
  };
  const site: Site = { kind, listener: start() };
  return site;
}

async function closeSite(site: Site): Promise<void> {
  const { origin, close } = await site.listener;
  nearbySites.delete(origin);
  await close();
}

/** Serves a mock on a loopback origin of its own, and records what it receives. */
export async function serveForProgram(
  context: Context,
  handler: Handler,
  security: Security = "a good certificate",
  { asksForCertificate = false } = {},
): Promise<ServedSite> {
  const sites = pools.get(context.target) ?? [];
  if (!sites[0]) {
    pools.set(context.target, sites);
    context.deferToEnd(() => Promise.all(sites.splice(0).map(closeSite)));
  }
  const kind = `${security} ${asksForCertificate}`;
  const site = sites.find((one) => one.kind === kind && !one.handler) ?? openSite(kind, security, asksForCertificate);
  if (!sites.includes(site)) sites.push(site);
  const own = recorded(handler, context.http);
  site.handler = own;
  const release = (): void => {
    if (site.handler === own) site.handler = undefined;
  };
  context.defer(release);
  return { origin: (await site.listener).origin, release };
}
