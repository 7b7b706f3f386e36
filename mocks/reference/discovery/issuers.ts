import { ifWellFormed } from "../../../protocol/errors.ts";
import { type JsonObject, parseJsonObject } from "../../../protocol/json.ts";
import { keysOfJwks, type VerificationKey } from "../../../protocol/keys.ts";
import { insertWellKnown } from "../../../protocol/well-known.ts";
import { Refusal } from "../../net/handler.ts";
import type { ResourceServer } from "./model.ts";

interface IssuerFacts {
  introspectionEndpoint: string;
  keys: VerificationKey[];
}

const knownIssuers = new WeakMap<ResourceServer, Map<string, IssuerFacts>>();

/** A token that could not be judged is not invalid, so the client is told to come back. */
export async function fetchObject({ fetch }: ResourceServer, url: string, init?: RequestInit): Promise<JsonObject> {
  const response = await fetch(url, init).catch(() => undefined);
  const text = (await response?.text()) ?? "";
  const document = response?.ok ? ifWellFormed(() => parseJsonObject(text)) : undefined;
  if (!document) throw new Refusal(502, "temporarily_unavailable", "an authorization server could not be asked");
  return document;
}

/** What an authorization server publishes, kept from one request to the next. */
export async function factsOf(resource: ResourceServer, issuer: string, kid?: unknown): Promise<IssuerFacts> {
  const known = knownIssuers.get(resource) ?? new Map<string, IssuerFacts>();
  knownIssuers.set(resource, known);
  const cached = known.get(issuer);
  // A key that is not known may be a new one.
  if (cached && (kid === undefined || cached.keys.some((key) => key.kid === kid))) return cached;
  const metadata = await fetchObject(resource, insertWellKnown(issuer, "oauth-authorization-server"));
  const keys = keysOfJwks(await fetchObject(resource, String(metadata.jwks_uri)));
  const facts = { introspectionEndpoint: String(metadata.introspection_endpoint), keys };
  known.set(issuer, facts);
  return facts;
}
