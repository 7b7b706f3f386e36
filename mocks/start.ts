import { bareHost } from "../protocol/address.ts";
import { DEFAULT_DRAFTS, type Drafts } from "../protocol/drafts.ts";
import { nearbyFirst } from "./actors/nearby-sites.ts";
import { type Assembly, assemble } from "./assemble.ts";
import type { Change } from "./faults/fault.ts";
import { type Handler, json } from "./net/handler.ts";
import { type Listener, listen } from "./net/listen.ts";
import { loopbackIdentity, mockCa } from "./net/mock-ca.ts";
import { mockKey } from "./net/mock-keys.ts";
import { networkFetch } from "./net/network-fetch.ts";

export interface StartOptions {
  drafts?: Drafts;
  changes?: Change[];
  host?: string;
  port?: number;
  /** Plain http in place of TLS. */
  http?: boolean;
  /** The origin by which others reach it. Both sites then share the one port. */
  publicUrl?: string;
  embedded?: boolean;
  /** Stands before the main site, where no fault reaches it. */
  front?: (site: Handler) => Handler;
}

/** Serves the reference and the actors, on loopback unless told otherwise, with a certificate made at start. */
export async function startReference(options: StartOptions = {}): Promise<Assembly & { listeners: Listener[] }> {
  const { drafts = DEFAULT_DRAFTS, changes = [], host, port, http, publicUrl, embedded, front } = options;
  // The slowest key is made on another thread while the X.509 library loads.
  void mockKey("idp", "RS256");
  const ca = http ? undefined : await mockCa();
  const names = [host ?? [], publicUrl ? bareHost(new URL(publicUrl).hostname) : []].flat();
  const tls = ca && { ...(await loopbackIdentity(...names)), ca: ca.cert };
  const outgoing = networkFetch(ca?.cert);
  const listeners: Listener[] = [];
  let assembly: Assembly | undefined;
  const close = async (): Promise<void> => {
    await assembly?.close();
    await Promise.all([outgoing.close(), ...listeners.map((listener) => listener.close())]);
  };
  const site =
    (at: 0 | 1): Handler =>
    (request, connection) =>
      assembly?.handlers[at](request, connection) ?? json({ error: "temporarily_unavailable" }, 503);
  try {
    listeners.push(await listen(front?.(site(0)) ?? site(0), { host, port, tls }));
    if (!publicUrl) listeners.push(await listen(site(1), { host, tls }));
    const [first = "", second = first] = publicUrl
      ? [new URL(publicUrl).origin]
      : listeners.map(({ origin }) => origin);
    assembly = await assemble({
      origins: [first, second],
      drafts,
      changes,
      networkFetch: embedded ? nearbyFirst(outgoing.fetch) : outgoing.fetch,
      ca,
      embedded,
    });
    return { ...assembly, listeners, close };
  } catch (error) {
    await close();
    throw error;
  }
}
