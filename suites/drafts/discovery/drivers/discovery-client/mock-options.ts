import type { JsonObject } from "../../../../../protocol/json.ts";
import type { Security } from "../../../../kit/index.ts";

/** Where the mocks of one case are. */
export interface MockUrls {
  /** What the program is told to fetch. */
  url: string;
  /** The resource's origin, and the authorization servers'. */
  origin: string;
  serverOrigin: string;
  /** Authorization servers that all know the client. The resource names the first. */
  issuers: [string, string, ...string[]];
}

/** How the mocks differ from plain ones. Of all this, the program's input shows only the URL. */
export interface MockOptions {
  /** What follows the origin in the URL, and in the first issuer. */
  path?: string;
  issuerPath?: string;
  /** The identifier that the resource gives itself. The URL, if not given. */
  resource?(places: MockUrls): string;
  /** Where `resource_metadata` points. At the well-known location, if not given. */
  metadataUrl?: "nowhere" | "another path" | { originWith: Security };
  /** The metadata is not at the well-known location for the path: it is at none, or at the root. */
  wellKnown?: "none" | "root";
  /** A token without this scope gets 403. With `always`, so does one with it. */
  needsScope?: { scope: string; always?: boolean };
  /** The lines of `WWW-Authenticate`, and of `Link`. */
  challenge?(metadataUrl: string): string[];
  links?(resourceUri: string, metadataUrl: string): string[];
  /** Members to change in the resource's metadata, and how to write it. */
  document?(places: MockUrls): JsonObject | Promise<JsonObject>;
  serialise?(document: JsonObject): string;
  /** The resource names every one of the issuers. */
  namesAll?: boolean;
  /** The resource refuses the first server's tokens, and from then on names the second. */
  moves?: boolean;
  /** The issuer that a server's metadata claims. */
  claimedIssuer?(places: MockUrls): string;
  /** A server's metadata is only at this one of its locations, counted from RFC 8414's as 0. */
  onlyLocation?: number;
  /** Members to change in a server's metadata, and in its authorization responses. */
  serverDocument?: JsonObject;
  response?(issuer: string): Record<string, string | null>;
  /** The program is given no client, so it has to get an id. The server may refuse to register it. */
  unregistered?: true | "and refused";
  tokenType?: string;
  resourceWith?: Security;
  serverWith?: Security;
}

export type FlowStep =
  | "challenge"
  | "metadata"
  | "metadata by challenge"
  | "server metadata"
  | "registration"
  | "grant"
  | "access"
  | "other";

/** A request for a token, or for authorization. */
export interface GrantRequest {
  issuer: string;
  endpoint: "token" | "authorization";
  parameters: URLSearchParams;
  seen: Request;
  proof?: { by: "secret" | "certificate" } | { by: "assertion"; audience: unknown };
}

/** What the mocks saw of one run. */
export interface Traffic {
  requests: { step: FlowStep; method: string; url: string; status: number; seen: Request }[];
  grants: GrantRequest[];
  registrations: { issuer: string; id: string; metadata: JsonObject; seen: Request }[];
  /** The tokens given out. */
  tokens: Map<string, { issuer: string; scopes: string[] }>;
  /** Where in a request the resource found one of them. */
  tokenPlaces: Set<string>;
}

/** A mock's answer, and the step of the flow that the request was. */
export type Served = [FlowStep, Response];
