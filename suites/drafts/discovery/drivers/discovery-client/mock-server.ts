import { type Connection, json, readForm, redirect } from "../../../../../mocks/net/handler.ts";
import { parseClientBasic } from "../../../../../protocol/basic-auth.ts";
import type { JsonObject } from "../../../../../protocol/json.ts";
import { decodeIfJwt, isSignedBy } from "../../../../../protocol/jwt.ts";
import { type SigningKey, verificationKey } from "../../../../../protocol/keys.ts";
import { randomToken, withQuery } from "../../../../../protocol/oauth.ts";
import { issuerAt } from "../../../../../protocol/resource-location.ts";
import { insertWellKnown } from "../../../../../protocol/well-known.ts";
import type { GrantRequest, MockOptions, MockUrls, Served, Traffic } from "./mock-options.ts";

/** Nothing is ever there: a client with no browser reads the code from `Location`. */
export const REDIRECT_URI = "https://client.example.test/callback";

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
    response_types_supported: ["code"],
    grant_types_supported: ["client_credentials", "authorization_code"],
    code_challenge_methods_supported: ["S256"],
    token_endpoint_auth_methods_supported: [
      "private_key_jwt",
      "tls_client_auth",
      "client_secret_basic",
      "client_secret_post",
    ],
    token_endpoint_auth_signing_alg_values_supported: [mock.client.key.alg],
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
  mock.traffic.tokens.set(token, issuer);
  return json({ access_token: token, token_type: mock.options.tokenType ?? "Bearer", expires_in: 300 });
}

/** The user is signed in already, and agrees. */
function authorize({ traffic }: MockServers, issuer: string, seen: Request): Response {
  const parameters = new URL(seen.url).searchParams;
  traffic.grants.push({ issuer, endpoint: "authorization", parameters, seen });
  return redirect(withQuery(REDIRECT_URI, { code: randomToken(), state: parameters.get("state"), iss: issuer }));
}

export async function serveServers(mock: MockServers, request: Request, connection?: Connection): Promise<Served> {
  const { origin, pathname } = new URL(request.url);
  const location = origin + pathname;
  for (const issuer of mock.issuers) {
    if (location === `${baseOf(issuer)}/oauth/issue`) return ["grant", await issue(mock, issuer, request, connection)];
    if (location === `${baseOf(issuer)}/oauth/start`) return ["grant", authorize(mock, issuer, request)];
    const isMetadata = mock.options.strictLocation
      ? location === insertWellKnown(issuer, "oauth-authorization-server")
      : issuerAt(location) === baseOf(issuer);
    if (isMetadata) return ["server metadata", json(metadataOf(mock, issuer))];
  }
  return ["other", json({ error: "not_found" }, 404)];
}
