import type { AuthorizationServer, Tenant } from "../server/model.ts";

/** A Shared Signals stream. Without `pushTo` it is polled. */
export interface Stream {
  id: string;
  tenant: Tenant;
  pushTo?: string;
  /** Events that wait to be polled and acknowledged, by `jti`. */
  pending: Map<string, string>;
}

export interface RevocationService {
  server: AuthorizationServer;
  endpoint: string;
  /** Who hears that a revocation is complete. */
  streams: Stream[];
}
