// The provider of examples/oidc-provider, and two resources that are guarded by oauth4webapi.
// With --strict, its client has to push its requests, use DPoP with nonces, and authenticate by private_key_jwt.
import { randomBytes, randomUUID } from "node:crypto";
import { exportJWK, generateKeyPair } from "jose";
import * as oauth from "oauth4webapi";
import { errors } from "oidc-provider";
import { createProvider } from "../../../examples/oidc-provider/provider.mjs";
import { ready, reserve } from "./loopback.mjs";

const WELL_KNOWN = "/.well-known/oauth-protected-resource";
const strict = process.argv.includes("--strict");
const [{ origin: issuer, server }, api] = await Promise.all([reserve(), reserve()]);
const resources = [`${api.origin}/notes`, `${api.origin}/calendar`];

/** @type {(alg: string) => Promise<{ secret: string, jwks: import("jose").JSONWebKeySet }>} */
async function newKey(alg) {
  const { privateKey, publicKey } = await generateKeyPair(alg, { extractable: true });
  const [secret, key] = await Promise.all([privateKey, publicKey].map(exportJWK));
  return { secret: JSON.stringify({ ...secret, kid: alg }), jwks: { keys: [{ ...key, kid: alg }] } };
}

const [idp, clientKey, clientSecret] = [await newKey("RS256"), await newKey("ES256"), randomUUID()];
// These are the client's settings, so the metadata shows neither demand, and only the errors do.
const demands = {
  require_pushed_authorization_requests: true,
  dpop_bound_access_tokens: true,
  token_endpoint_auth_method: "private_key_jwt",
  jwks: clientKey.jwks,
};
const provider = createProvider({
  issuer,
  clientSecret,
  idpKeys: idp.jwks,
  client: { grant_types: ["authorization_code", "refresh_token", "client_credentials"], ...(strict && demands) },
  features: {
    clientCredentials: { enabled: true },
    introspection: { enabled: true },
    revocation: { enabled: true },
    ...(strict && { dPoP: { enabled: true, nonceSecret: randomBytes(32), requireNonce: () => true } }),
    resourceIndicators: {
      getResourceServerInfo(/** @type {unknown} */ _, /** @type {string} */ resource) {
        if (!resources.includes(resource)) throw new errors.InvalidTarget();
        return { scope: "read", accessTokenFormat: "jwt" };
      },
    },
  },
});
server.on("request", provider.callback());

const plainHttp = { [oauth.allowInsecureRequests]: true };
const metadata = await (await oauth.discoveryRequest(new URL(issuer), plainHttp)).json();

api.serve(async (request) => {
  const { pathname } = new URL(request.url);
  const resource = resources.find((one) => one === api.origin + pathname.replace(WELL_KNOWN, ""));
  if (!resource) return new Response(null, { status: 404 });
  if (pathname.startsWith(WELL_KNOWN)) {
    const described = { resource, resource_name: pathname.split("/").at(-1), scopes_supported: ["read"] };
    return Response.json({ ...described, authorization_servers: [issuer], bearer_methods_supported: ["header"] });
  }
  try {
    const { sub } = await oauth.validateJwtAccessToken(metadata, request, resource, {
      ...plainHttp,
      requireDPoP: strict,
    });
    return Response.json({ sub });
  } catch {
    const error = request.headers.has("authorization") ? 'error="invalid_token", ' : "";
    const challenge = `${strict ? "DPoP" : "Bearer"} ${error}resource_metadata="${api.origin}${WELL_KNOWN}${pathname}"`;
    return new Response(null, { status: 401, headers: { "www-authenticate": challenge } });
  }
});
ready({
  ISSUER: issuer,
  API: api.origin,
  IDP_KEY: idp.secret,
  CLIENT_SECRET: clientSecret,
  CLIENT_KEY: clientKey.secret,
});
