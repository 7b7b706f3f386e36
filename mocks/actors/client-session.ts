import type { Revision } from "../../protocol/drafts.ts";
import type { JsonObject } from "../../protocol/json.ts";
import type { SigningKey, VerificationKey } from "../../protocol/keys.ts";
import type { Fetch, TlsIdentity } from "../net/handler.ts";
import type { Steps } from "../net/steps.ts";

export interface ClientCredentials {
  /** Without it, the client gets one from each server: see `client-registration.ts`. */
  id?: string;
  /** The one server at which that id holds, where that is known. */
  issuer?: string;
  /** The URL of its Client ID Metadata Document. */
  metadataUrl?: string;
  /** For `private_key_jwt`. */
  key?: SigningKey;
  /** For mutual TLS. */
  identity?: TlsIdentity;
  /** A secret can be replayed by whoever receives it, so it goes only to the issuer that it belongs to. */
  secret?: { value: string; issuer?: string };
}

export interface ClientOptions {
  fetch: Fetch;
  credentials: ClientCredentials;
  /** Without it, the client follows whichever revision the challenge shows, and RFC 9728 where it shows both. */
  draft?: Revision<"discovery">;
  /** Without it, the scope that the challenge names. */
  scope?: string;
  /** It keeps to MCP where that differs from RFC 9728. */
  mcp?: boolean;
  /** For the code flow: `visit` takes the user to a URL, and returns where they were sent back to. */
  user?: { redirectUri: string; visit(url: string): Promise<string> };
  /** Whose signed metadata to trust. Without it, signed metadata is ignored. */
  metadataSigner?: { issuer: string; keys: VerificationKey[] };
  /** A whole number from 0 to `below - 1`. */
  random?: (below: number) => number;
  /** Gives a group of steps with a fault's replacements applied. */
  steps?: Steps;
}

/** One attempt to reach a resource. */
export interface ClientSession extends ClientOptions {
  url: string;
  steps: NonNullable<ClientOptions["steps"]>;
  /** The ids that it has registered, by issuer. */
  registered: Map<string, string>;
}

export interface AuthorizationServer {
  issuer: string;
  tokenEndpoint: string;
  metadata: JsonObject;
}

/** What a resource said about itself, once it has been checked. */
export interface Discovered {
  resource: string;
  /** What the challenge asks for, and all that the metadata lists. */
  scope?: string;
  scopesSupported?: string[];
  servers: AuthorizationServer[];
}

/** The client stops, because going on would be unsafe or pointless. */
export class ClientRefusal extends Error {
  override name = "ClientRefusal";
}

/** No response came. Another server may still do. */
export class Unreachable extends ClientRefusal {}

export function refuse(reason: string): never {
  throw new ClientRefusal(reason);
}
