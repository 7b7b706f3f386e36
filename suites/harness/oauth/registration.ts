import { asList, isText, type JsonObject, textOf } from "../../../protocol/json.ts";
import { generateSigningKey, publicJwk, type SigningKey } from "../../../protocol/keys.ts";
import { scopesOf } from "../../../protocol/oauth.ts";
import { isHttpUrl } from "../../../protocol/well-known.ts";
import type { Http } from "../http/client.ts";
import { Reply, withReason } from "../http/reply.ts";
import type { HttpRequest } from "../http/request.ts";
import { isLost } from "../http/retry-budget.ts";
import { NetworkError } from "../http/transport.ts";
import { blocked, isOutcome } from "../outcome.ts";
import { attempt, valueOrThrow } from "../shared-work.ts";
import { AUTH_METHODS, type AuthMethod } from "../target/credentials.ts";
import type { Client, Registration } from "../target/settings.ts";
import type { RegistrationRefused } from "./registration-refused.ts";

export const TOKEN_VARIABLE = "OAUTH_CONFORMANCE_INITIAL_ACCESS_TOKEN";
const METHODS: AuthMethod[] = ["client_secret_basic", "client_secret_post", "private_key_jwt", "none"];
const GRANT_TYPES = ["authorization_code", "refresh_token", "client_credentials"];

export interface Application extends Registration {
  endpoint: string;
  /** The issuer's. */
  serverMetadata: JsonObject;
  redirectUri: string;
  name: string;
}

export interface Registered {
  client: Client;
  /** Deletes it by RFC 7592. Gives why it is still there, where it is. */
  remove(): Promise<string | undefined>;
}

/** Those that the metadata lists, or all where it has no such list. */
function offered<T extends string>(metadata: JsonObject, name: string, values: T[]): T[] {
  const listed = asList(metadata[name]);
  return listed.length > 0 ? values.filter((value) => listed.includes(value)) : values;
}

async function keyFor(metadata: JsonObject): Promise<SigningKey> {
  const [alg = "ES256"] = offered(metadata, "token_endpoint_auth_signing_alg_values_supported", [
    "ES256",
    "PS256",
    "RS256",
    "EdDSA",
  ]);
  return generateSigningKey(alg);
}

/** All that a run can use, and then less and less: what a server lets a stranger register is not in its metadata. */
function requestsFor(application: Application, key: SigningKey | undefined, methods: AuthMethod[]): JsonObject[] {
  const { serverMetadata, name, redirectUri, scope, dpop, metadata } = application;
  const grantTypes = offered(serverMetadata, "grant_types_supported", GRANT_TYPES);
  const forUsers = grantTypes.filter((type) => type !== "client_credentials");
  const requests = methods.flatMap((method) => {
    const whole = {
      client_name: name,
      redirect_uris: [redirectUri],
      response_types: grantTypes.includes("authorization_code") ? ["code"] : [],
      grant_types: method === "none" ? forUsers : grantTypes,
      token_endpoint_auth_method: method,
      jwks: method === "private_key_jwt" && key ? { keys: [publicJwk(key)] } : undefined,
      // OpenID Connect Registration section 2: a loopback redirect URI is a native client's.
      application_type: redirectUri.startsWith("https:") ? undefined : "native",
      dpop_bound_access_tokens: dpop || undefined,
      scope,
    };
    const less = { ...whole, grant_types: forUsers };
    const plain = { ...less, scope: undefined, application_type: undefined };
    return [whole, less, plain, { ...plain, grant_types: forUsers.filter((type) => type !== "refresh_token") }];
  });
  return [...new Set(requests.map((request) => JSON.stringify({ ...request, ...metadata })))].map((text) =>
    JSON.parse(text),
  );
}

/** RFC 7591 section 3.2.1: the server may have changed any value. */
function clientOf(application: Application, asked: JsonObject, given: JsonObject, key: SigningKey | undefined): Client {
  const { resource, authorizationParams, par, dpop, certificateBound } = application;
  const registered = { ...asked, ...given };
  const secret = textOf(given.client_secret);
  const stated = AUTH_METHODS.find((known) => known === registered.token_endpoint_auth_method);
  const method = stated?.startsWith("client_secret") && secret === undefined ? "none" : stated;
  const redirectUris = asList(registered.redirect_uris).filter(isText);
  const allowed = (scope: string): boolean => !isText(given.scope) || scopesOf(given.scope).includes(scope);
  const demanded = (name: string): true | undefined => registered[name] === true || undefined;
  return {
    ...{ id: String(given.client_id), method, resource, authorizationParams },
    ...(method === "private_key_jwt" ? { key } : method !== "none" && { secret }),
    redirectUri: redirectUris.find((uri) => uri === application.redirectUri) ?? redirectUris[0],
    scope: scopesOf(application.scope).filter(allowed).join(" ") || undefined,
    par: par ?? demanded("require_pushed_authorization_requests"),
    dpop: dpop ?? demanded("dpop_bound_access_tokens"),
    certificateBound: certificateBound ?? demanded("tls_client_certificate_bound_access_tokens"),
  };
}

async function remove(http: Http, given: JsonObject): Promise<string | undefined> {
  const { registration_client_uri: url, registration_access_token: token } = given;
  if (!isHttpUrl(url) || !isText(token)) return "the server offers no deletion by RFC 7592";
  try {
    const reply = await http.send({ url, method: "DELETE", headers: { authorization: `Bearer ${token}` }, raw: true });
    return reply.ok ? undefined : `the deletion was answered with ${reply.summary}`;
  } catch (error) {
    if (isOutcome(error, "blocked")) return `the deletion failed: ${error.message.replace(/\.$/, "")}`;
    throw error;
  }
}

function cureFor({ status }: Reply, token: string | undefined): string {
  if (status === 401 || status === 403) {
    return token
      ? "check the initial access token."
      : `give an initial access token in ${TOKEN_VARIABLE} or register.initialAccessToken.`;
  }
  return 'put what the server wants in "register", or register a client by hand and set "client".';
}

/** Unless the server has refused, the client may exist all the same. Only a hiccup is worth a second one. */
async function send(http: Http, request: HttpRequest, onDoubt: (why: string) => void): Promise<Reply> {
  for (let isLast = false; ; isLast = true) {
    const mark = http.log.count;
    const answer = await attempt(() => http.send({ ...request, expectsFailure: true }));
    const statuses = http.log.since(mark).flatMap(({ response }) => response?.status ?? []);
    if (answer instanceof Reply && answer.ok && isText(answer.json?.client_id)) statuses.pop();
    for (const status of statuses)
      if (status < 400 || status >= 500) onDoubt(`was answered with ${status} and no client_id`);
    const wasSent =
      answer instanceof NetworkError &&
      (answer.connection === "dropped" || !["connection", "tls"].includes(answer.failure));
    if (wasSent) onDoubt("got no answer that could be read");
    if (isLast || !isLost(answer)) return valueOrThrow(answer);
  }
}

/** RFC 7591. Where the server refuses, it gives what was found and the cure. */
export async function register(
  http: Http,
  application: Application,
  onDoubt: (why: string) => void,
): Promise<Registered | RegistrationRefused> {
  const { endpoint: url, serverMetadata, method, initialAccessToken: token } = application;
  const usable = method ? [method] : offered(serverMetadata, "token_endpoint_auth_methods_supported", METHODS);
  if (!usable[0]) blocked("The server takes no way to authenticate that a run can register for.");
  // One way with a secret stands for both.
  const methods = usable.filter((one) => one !== "client_secret_post" || !usable.includes("client_secret_basic"));
  const key = methods.includes("private_key_jwt") ? await keyFor(serverMetadata) : undefined;
  const headers = { accept: "application/json", authorization: token && `Bearer ${token}` };
  const refusals: Reply[] = [];
  for (const asked of requestsFor(application, key, methods)) {
    const reply = await send(http, { url, headers, json: asked, raw: true }, onDoubt);
    const given = reply.json;
    if (reply.ok && given && isText(given.client_id)) {
      // However short, these are never to be shown.
      for (const secret of [given.client_secret, given.registration_access_token].filter(isText))
        http.secrets.add(secret);
      return { client: clientOf(application, asked, given, key), remove: () => remove(http, given) };
    }
    refusals.push(reply);
    if (![400, 403, 422].includes(reply.status)) break;
  }
  const [first] = refusals as [Reply];
  return {
    found: `${url} answered ${withReason(first)}${first.ok ? " and no client_id" : ""}.`,
    cure: cureFor(first, token),
    seen: first,
  };
}
