import { createHash, type X509Certificate } from "node:crypto";
import { isObject, type JsonObject } from "./json.ts";
import { isHttpUrl } from "./well-known.ts";

/** RFC 8705 section 3.1: the value of `x5t#S256`. */
export function certificateThumbprint({ raw }: X509Certificate): string {
  return createHash("sha256").update(raw).digest("base64url");
}

/** The name of an endpoint in the metadata, where it is one of the issuer's. */
export function endpointName(metadata: JsonObject | undefined, url: string): string | undefined {
  return Object.keys(metadata ?? {}).find((name) => name.endsWith("_endpoint") && metadata?.[name] === url);
}

/** RFC 8705 section 5: where a request with a certificate goes. */
export function mutualTlsAlias(metadata: JsonObject | undefined, url: string): string {
  const aliases = metadata?.mtls_endpoint_aliases;
  const alias = isObject(aliases) ? aliases[endpointName(metadata, url) ?? ""] : undefined;
  return isHttpUrl(alias) ? alias : url;
}
