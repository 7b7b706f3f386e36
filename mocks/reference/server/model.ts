import type { JsonObject } from "../../../protocol/json.ts";
import type { SigningKey, VerificationKey } from "../../../protocol/keys.ts";
import type { SimpleIdentifier } from "../../../protocol/subject-identifier.ts";
import type { ExpiringMap } from "../../net/expiring-map.ts";
import type { Connection, Fetch } from "../../net/handler.ts";
import type { Steps } from "../../net/steps.ts";
import type { UsedIds } from "../../net/used-ids.ts";

/** A customer of the server, with its own IdP. */
export interface Tenant {
  name: string;
  idpIssuer: string;
  /** The server's client id at that IdP. */
  idpClientId: string;
  /** The IdP's keys. They are fetched again where `kid` is not among them. */
  idpKeys(kid: unknown): Promise<VerificationKey[]>;
}

export interface Account {
  id: string;
  email: string;
  tenant: Tenant;
  idpSubject: string;
  /** Without one, the user signs in through the tenant's IdP. */
  password?: string;
  identifiers: SimpleIdentifier[];
  unrevocable?: boolean;
}

/** It authenticates by whichever of `secret`, `key` and `certificateUri` it has, unless it is public. */
export interface Client {
  id: string;
  secret?: string;
  key?: VerificationKey;
  /** A URI among the alternative names of its certificate, such as a SPIFFE id. */
  certificateUri?: string;
  isPublic?: boolean;
  redirectUris?: string[];
  /** Of a client with a Client ID Metadata Document: until when that is fresh. */
  document?: { freshUntil: number };
  grantTypes: string[];
  scopes: string[];
}

/** What a client was allowed. Every token that comes of it shares this one object. */
export interface Grant {
  client: Client;
  account?: Account;
  scopes: string[];
  resources: string[];
  authTime?: number;
}

export interface Session {
  account: Account;
  authTime: number;
  /** The ids of the clients that the user agreed to. */
  consented: Set<string>;
}

/** An authorization request on its way through login and consent. */
export interface Interaction {
  id: string;
  client: Client;
  request: URLSearchParams;
  scopes: string[];
  resources: string[];
  /** The cookie of the browser that began it. */
  browser: string;
}

export interface Code {
  grant: Grant;
  request: URLSearchParams;
}

/** RFC 8628. Its grant has an account once the user has approved it. */
export interface DeviceCode {
  grant: Grant;
  denied?: boolean;
}

export interface AccessToken {
  /** Empty until it is signed. */
  value: string;
  grant: Grant;
  claims: JsonObject;
}

export interface TokenRequest {
  request: Request;
  connection: Connection;
  form: URLSearchParams;
}

/** Answers one `grant_type`. It authenticates the client itself. */
export type GrantHandler = (server: AuthorizationServer, request: TokenRequest) => Promise<Response>;

export interface AuthorizationServer {
  issuer: string;
  /** The URL of one of its endpoints. */
  url(path: string): string;
  key: SigningKey;
  steps: Steps;
  fetch: Fetch;
  /** Whether it fetches Client ID Metadata Documents. */
  takesDocuments: boolean;
  tenants: Tenant[];
  accounts: Account[];
  clients: Map<string, Client>;

  sessions: ExpiringMap<Session>;
  interactions: ExpiringMap<Interaction>;
  /** By `request_uri`. */
  pushedRequests: ExpiringMap<URLSearchParams>;
  codes: ExpiringMap<Code>;
  deviceCodes: ExpiringMap<DeviceCode>;
  /** The same, by what the user types, until the user has answered. */
  userCodes: ExpiringMap<DeviceCode>;
  refreshTokens: ExpiringMap<Grant>;
  /** By `jti`, which is also the value of an opaque token. */
  accessTokens: ExpiringMap<AccessToken>;
  usedJwts: UsedIds;

  // Each draft's part adds to what follows.
  metadata: JsonObject;
  /** More keys for the JWK Set. */
  publishedKeys: SigningKey[];
  grants: Map<string, GrantHandler>;
  /** By resource identifier. */
  resources: Map<string, { opaqueTokens: boolean }>;
  /** The audience where a request names no resource. */
  defaultResource: string;
  /** Each adds claims to an access token before it is signed. */
  claimSources: ((token: AccessToken) => JsonObject)[];
  /** Each hears of an access token that was revoked. */
  onRevoked: ((token: AccessToken) => void)[];
  /** Each can say that an access token is not in force, as while it is suspended. */
  tokenChecks: ((token: AccessToken) => boolean)[];
}
