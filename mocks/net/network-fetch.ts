import { createSecureContext, type SecureContext } from "node:tls";
import { Agent, fetch, type RequestInit } from "undici";
import type { Fetch, TlsIdentity } from "./handler.ts";

const TIMEOUT_MS = 60_000;

/** A system may prefer P-384 for the key exchange, which makes a handshake three times as slow. */
const AMONG_MOCKS = { ecdhCurve: "prime256v1:secp384r1" };

const contexts = new Map<string, SecureContext>();

/** Parsing certificates is slow, and the selftest starts hundreds of servers with the same few. */
export function mockContext(ca: string | undefined, identity: TlsIdentity | undefined): SecureContext {
  const name = `${ca} ${identity?.cert}`;
  const context = contexts.get(name) ?? createSecureContext({ ca, ...identity, ...(ca && AMONG_MOCKS) });
  contexts.set(name, context);
  return context;
}

/** How actors call out over a socket. With `ca`, that is the only CA they trust. */
export function networkFetch(ca?: string): { fetch: Fetch; close(): Promise<void> } {
  const agents = new Map<string | undefined, Agent>();
  const agentFor = (identity?: TlsIdentity): Agent => {
    const agent = agents.get(identity?.cert) ?? new Agent({ connect: { secureContext: mockContext(ca, identity) } });
    agents.set(identity?.cert, agent);
    return agent;
  };
  return {
    async fetch(url, { identity, ...init } = {}) {
      const response = await fetch(url, {
        signal: AbortSignal.timeout(TIMEOUT_MS),
        ...(init as RequestInit),
        redirect: "manual",
        dispatcher: agentFor(identity),
      });
      return response as unknown as Response;
    },
    async close() {
      await Promise.all([...agents.values()].map((agent) => agent.destroy()));
    },
  };
}
