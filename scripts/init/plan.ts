import { isStringArray, isText, type JsonObject } from "../../protocol/json.ts";
import { TOKEN_EXCHANGE } from "../../protocol/txn-token.ts";
import { isHttpUrl } from "../../protocol/well-known.ts";
import type { Resource } from "../../suites/jobs/locate.ts";

export const REDIRECT_URI = "http://127.0.0.1/cb";
export const IDP = { issuer: "https://idp.example.test", clientId: "oauth-conformance" };
export const FILES = { key: "idp.jwk.json", publicKeys: "idp.public.jwks.json", schema: "target.schema.json" };

/** What the metadata says about the settings that a server will need. */
export interface Plan {
  issuer: string;
  hasMetadata: boolean;
  /** The members of `client` that prove who it is. */
  clientCredential: Record<string, string>;
  scope: string;
  revocation: "advertised" | "template" | "absent";
  /** `revocation.auth`. */
  caller: Record<string, string>;
  statusLists: boolean;
  tokenExchange: boolean;
  resources: string[];
  /** The URL that was given, where it is a protected resource. */
  resource?: string;
  registers: boolean;
}

function listed(metadata: JsonObject, name: string): string[] | undefined {
  const value = metadata[name];
  return isStringArray(value) && value.length > 0 ? value : undefined;
}

function clientCredentialOf(methods: string[] = ["client_secret_basic"]): Plan["clientCredential"] {
  if (methods.some((method) => /^client_secret_(basic|post)$/.test(method))) return { secret: "${CLIENT_SECRET}" };
  if (methods.includes("private_key_jwt")) return { key: "${CLIENT_KEY}" };
  const mutualTls = methods.find((method) => /^(self_signed_)?tls_client_auth$/.test(method));
  if (mutualTls) return { method: mutualTls, cert: "${CLIENT_CERT}", key: "${CLIENT_KEY}" };
  return methods.includes("none") ? { method: "none" } : { secret: "${CLIENT_SECRET}" };
}

/** The JWT is what the draft recommends, so it stands where the metadata names nothing that we know. */
function callerOf(methods: string[] = []): Plan["caller"] {
  const has = (pattern: RegExp): boolean => methods.some((method) => pattern.test(method));
  if (has(/^(private_key_jwt|global-token-revocation\+jwt)$/)) return { method: "jwt" };
  if (has(/^bearer$/i)) return { method: "bearer", token: "${REVOCATION_TOKEN}" };
  if (has(/^client_secret_basic$/)) return { method: "basic", id: "${CALLER_ID}", secret: "${CALLER_SECRET}" };
  if (has(/tls_client_auth$/)) return { method: "tls", cert: "${CALLER_CERT}", key: "${CALLER_KEY}" };
  return { method: "jwt" };
}

function scopeOf(metadata: JsonObject): string {
  const supported = listed(metadata, "scopes_supported");
  const isOpenId = listed(metadata, "id_token_signing_alg_values_supported") !== undefined;
  const usual = ["openid", "offline_access"].filter((scope) => supported?.includes(scope) ?? isOpenId);
  return usual.join(" ");
}

export function planFor(issuer: string, found: JsonObject | undefined, resource?: Resource): Plan {
  const metadata = found ?? {};
  const endpoint = metadata.global_token_revocation_endpoint;
  return {
    issuer: isText(metadata.issuer) ? metadata.issuer : issuer,
    hasMetadata: found !== undefined,
    clientCredential: clientCredentialOf(listed(metadata, "token_endpoint_auth_methods_supported")),
    scope: [scopeOf(metadata), ...(resource?.scopes ?? [])].join(" ").trim(),
    resource: resource?.url,
    registers: isHttpUrl(metadata.registration_endpoint),
    revocation: !isText(endpoint) ? "absent" : /[{}]/.test(endpoint) ? "template" : "advertised",
    caller: callerOf(listed(metadata, "global_token_revocation_endpoint_auth_methods_supported")),
    statusLists: isHttpUrl(metadata.status_list_aggregation_endpoint),
    tokenExchange: listed(metadata, "grant_types_supported")?.includes(TOKEN_EXCHANGE) ?? false,
    resources: (listed(metadata, "protected_resources") ?? []).filter(isHttpUrl).slice(0, 2),
  };
}

/** Until a draft needs them, the client and the users stay commented out, so that a first run needs no secret. */
export function needsSignIn({ revocation, statusLists, resources, resource, registers }: Plan): boolean {
  if (resource && !registers) return true;
  return revocation !== "absent" || statusLists || resources.length > 0;
}

/** A resource can be tested with no more than a client, which the run can then make for itself. */
export function leavesClientToRun(plan: Plan): boolean {
  return plan.resource !== undefined && !needsSignIn(plan);
}

export function needsIdp({ revocation, caller }: Plan): boolean {
  return revocation !== "absent" && caller.method === "jwt";
}
export const IDP_KEY = { key: FILES.key, publicKeys: FILES.publicKeys, owner: "the mock IdP" };
