import type { JsonObject } from "../../../protocol/json.ts";
import type { SigningKey } from "../../../protocol/keys.ts";
import type { Fetch } from "../../net/handler.ts";
import type { Steps } from "../../net/steps.ts";

/** A protected resource. It knows its authorization servers by the wire alone. */
export interface ResourceServer {
  name: string;
  /** The resource URI, or resource identifier. */
  identifier: string;
  issuers: string[];
  /** The narrowest first. Each is enough to be served. */
  scopes: string[];
  /** Signs its metadata. */
  key: SigningKey;
  /** Its own credentials at the issuers' introspection endpoints. */
  client: { id: string; secret: string };
  /** Each refuses, by giving the reason, a token that is otherwise good. */
  checks: ((claims: JsonObject) => Promise<string | undefined>)[];
  fetch: Fetch;
  steps: Steps;
}

/** A step throws it, and the request is answered with a challenge. */
export class InvalidToken extends Error {
  readonly kind: "missing" | "invalid" | "other audience";

  constructor(kind: InvalidToken["kind"], message: string) {
    super(message);
    this.kind = kind;
  }
}
