import { type Connection, json, readForm, redirect } from "../../../../../mocks/net/handler.ts";
import { parseClientBasic } from "../../../../../protocol/basic-auth.ts";
import { ifWellFormed } from "../../../../../protocol/errors.ts";
import type { JsonObject } from "../../../../../protocol/json.ts";
import { parseJsonObject } from "../../../../../protocol/json.ts";
import { decodeIfJwt, isSignedBy } from "../../../../../protocol/jwt.ts";
import { type SigningKey, verificationKey } from "../../../../../protocol/keys.ts";
import { randomToken, scopesOf, withQuery } from "../../../../../protocol/oauth.ts";
import { issuerAt } from "../../../../../protocol/resource-location.ts";
import { metadataLocations } from "../../../../../protocol/well-known.ts";
import type { GrantRequest, MockOptions, MockUrls, Served, Traffic } from "./mock-options.ts";

/** Nothing is ever there: a client with no browser reads the code from `Location`. */
export const REDIRECT_URI = "https://client.example.test/callback";

/** A client that would go on for ever is stopped after so many requests for authorization or for a token. */
export const MOST_GRANTS = 20;

export interface MockServers extends MockUrls {
  client: { id: string; secret: string; key: SigningKey };
  options: MockOptions;
  traffic: Traffic;
}

function baseOf(issuer: string): string {
  return issuer.replace(/\/$/, "");
}

function metadataOf(mock: MockServers, issuer: string): JsonObject {
  return {
    issuer: mock.options.claimedIssuer?.(mock) ?? issuer,
    authorization_endpoint: `${baseOf(issuer)}/oauth/start`,
    token_endpoint: `${baseOf(issuer)}/oauth/issue`,
    registration_endpoint: `${baseOf(issuer)}/oauth/register`,
    response_types_supported: ["code"],
    grant_types_supported: ["client_credentials", "authorization_code"],
    code_challenge_methods_supported: ["S256"],
    token_endpoint_auth_methods_supported: [
      "private_key_jwt",
      "tls_client_auth",
      "client_secret_basic",
      "client_secret_post",
      "none",
    ],
    token_endpoint_auth_signing_alg_values_supported: [mock.client.key.alg],
    ...mock.options.serverDocument,
  };
}

/** A secret counts first: whoever receives it can replay it, whatever else came with it. */
async function proofOf(
  { client }: MockServers,
  request: Request,
  form: URLSearchParams,
  connection?: Connection,
): Promise<GrantRequest["proof"]> {
  const secret = parseClientBasic(request.headers.get("authorization"))?.secret ?? form.get("client_secret");
  if (secret === client.secret) return { by: "secret" };
  const jwt = decodeIfJwt(form.get("client_assertion"));
  if (jwt && (await isSignedBy(jwt, [verificationKey(client.key)])))
    return { by: "assertion", audience: jwt.claims.aud };
  return connection?.clientCertificate?.()?.trusted ? { by: "certificate" } : undefined;
}

/** Looks neither at `resource` nor at `scope`: each has a check of its own. */
async function issue(mock: MockServers, issuer: string, request: Request, connection?: Connection): Promise<Response> {
  const parameters = await readForm(request);
  const proof = await proofOf(mock, request, parameters, connection);
  mock.traffic.grants.push({ issuer, endpoint: "token", parameters, proof, seen: request });
  const type = parameters.get("grant_type");
  if (type !== "client_credentials" && type !== "authorization_code")
    return json({ error: "unsupported_grant_type" }, 400);
  if (!proof && type === "client_credentials") return json({ error: "invalid_client" }, 400);
  const token = randomToken();
  const asked =
    type === "client_credentials"
      ? parameters
      : mock.traffic.grants.findLast(({ endpoint }) => endpoint === "authorization")?.parameters;
  mock.traffic.tokens.set(token, { issuer, scopes: scopesOf(asked?.get("scope")) });
  return json({ access_token: token, token_type: mock.options.tokenType ?? "Bearer", expires_in: 300 });
}

/** The user is signed in already, and agrees. */
function authorize({ traffic, options }: MockServers, issuer: string, seen: Request): Response {
  const parameters = new URL(seen.url).searchParams;
  traffic.grants.push({ issuer, endpoint: "authorization", parameters, seen });
  if (traffic.grants.length > MOST_GRANTS) return json({ error: "access_denied" }, 400);
  const named = parameters.get("redirect_uri") ?? "";
  const response = { code: randomToken(), state: parameters.get("state"), iss: issuer, ...options.response?.(issuer) };
  return redirect(withQuery(URL.canParse(named) ? named : REDIRECT_URI, response));
}

/** RFC 7591. Each server gives ids of its own. */
async function register({ traffic, options }: MockServers, issuer: string, seen: Request): Promise<Response> {
  const text = await seen.text();
  const [id, metadata] = [randomToken(), ifWellFormed(() => parseJsonObject(text)) ?? {}];
  traffic.registrations.push({ issuer, id, metadata, seen });
  if (options.unregistered === "and refused") return json({ error: "invalid_redirect_uri" }, 400);
  return json({ ...metadata, client_id: id, token_endpoint_auth_method: "none" }, 201);
}

export async function serveServers(mock: MockServers, request: Request, connection?: Connection): Promise<Served> {
  const { origin, pathname } = new URL(request.url);
  const location = origin + pathname;
  for (const issuer of mock.issuers) {
    if (location === `${baseOf(issuer)}/oauth/issue`) return ["grant", await issue(mock, issuer, request, connection)];
    if (location === `${baseOf(issuer)}/oauth/start`) return ["grant", authorize(mock, issuer, request)];
    if (location === `${baseOf(issuer)}/oauth/register`) return ["registration", await register(mock, issuer, request)];
    const { onlyLocation } = mock.options;
    const isMetadata =
      onlyLocation === undefined
        ? issuerAt(location) === baseOf(issuer)
        : location === metadataLocations(issuer)[onlyLocation];
    if (isMetadata) return ["server metadata", json(metadataOf(mock, issuer))];
  }
  return ["other", json({ error: "not_found" }, 404)];
}
