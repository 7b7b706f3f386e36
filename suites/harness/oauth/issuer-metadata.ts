import { InputError } from "../../../protocol/errors.ts";
import { isObject, type JsonObject } from "../../../protocol/json.ts";
import { isHttpUrl, metadataLocations } from "../../../protocol/well-known.ts";
import type { Http } from "../http/client.ts";
import type { ExchangeLog } from "../http/log.ts";
import type { Reply } from "../http/reply.ts";
import { NetworkError } from "../http/transport.ts";
import { isOutcome, show, Throttled } from "../outcome.ts";

/** What the configured issuer says of itself. With neither `metadata` nor `problem`, it publishes none. */
export interface Issuer {
  /** Validated: its `issuer` is the configured one. */
  metadata?: JsonObject;
  location?: string;
  /** Why it cannot be told what the issuer advertises. */
  problem?: string;
  note?: string;
  log: ExchangeLog;
}

function withoutSlash(issuer: unknown): string | undefined {
  return typeof issuer === "string" ? issuer.replace(/\/$/, "") : undefined;
}

/** A web app answers an unknown path with its start page, a redirect to its login, or a refusal. */
function problemOf(reply: Reply, issuer: string): string | undefined {
  if (reply.status >= 500) return `${reply.url} answered ${reply.summary}. Repair the server's metadata.`;
  if (reply.status !== 200) return undefined;
  if (reply.json) {
    const cure = "Correct the metadata, or give the issuer exactly as it stands there.";
    return `The metadata at ${reply.url} names the issuer ${show(reply.json.issuer)}, not "${issuer}", so it was not used. ${cure}`;
  }
  return reply.mediaType.includes("json")
    ? `The metadata at ${reply.url} is ${reply.whyNotJson}. Repair it.`
    : undefined;
}

/** RFC 8414, then OpenID discovery. A server that cannot be reached or trusted keeps the run from starting. */
export async function discoverIssuer(http: Http, issuer: string | undefined): Promise<Issuer> {
  const found: Issuer = { log: http.log };
  let silence: NetworkError | undefined;
  for (const location of issuer === undefined ? [] : metadataLocations(issuer)) {
    try {
      const reply = await http.get(location, { accept: "application/json" });
      if (reply.status === 200 && reply.json && withoutSlash(reply.json.issuer) === withoutSlash(issuer)) {
        const exact = reply.json.issuer === issuer;
        const note = exact
          ? undefined
          : `The metadata writes the issuer as ${show(reply.json.issuer)}, and the target as "${issuer}".`;
        return { metadata: reply.json, location, note, log: http.log };
      }
      found.problem ??= problemOf(reply, issuer ?? "");
    } catch (error) {
      if (!isOutcome(error, "blocked")) throw error;
      const isSilence = error instanceof NetworkError && error.failure !== "limit" && error.failure !== "encoding";
      if (isSilence) silence ??= error;
      found.problem ??= `The metadata could not be read. ${error.message}`;
      // A gateway may treat one path in its own way. What is wrong with the whole origin would only come again.
      const isAboutPath =
        error instanceof NetworkError ? error.connection === "dropped" || !isSilence : error instanceof Throttled;
      if (!isAboutPath) break;
    }
  }
  if (silence && !http.log.exchanges.some(({ response }) => response)) throw new InputError(silence.message);
  return found;
}

/** Every endpoint that the metadata names, and so may get credentials. */
export function endpointsOf(metadata: JsonObject): string[] {
  const aliases = isObject(metadata.mtls_endpoint_aliases) ? Object.entries(metadata.mtls_endpoint_aliases) : [];
  return [...Object.entries(metadata), ...aliases].flatMap(([name, url]) =>
    name.endsWith("_endpoint") && isHttpUrl(url) ? [url] : [],
  );
}
