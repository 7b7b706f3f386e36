import { AsyncLocalStorage } from "node:async_hooks";
import { PROOF_LIFETIME, verifiedProof } from "../../../protocol/dpop.ts";
import { isObject, type JsonObject } from "../../../protocol/json.ts";
import { decodeIfJwt } from "../../../protocol/jwt.ts";
import { certificateThumbprint } from "../../../protocol/mutual-tls.ts";
import { randomToken } from "../../../protocol/oauth.ts";
import { TOKEN_EXCHANGE } from "../../../protocol/txn-token.ts";
import { type Connection, type Handler, json, Refusal } from "../../net/handler.ts";
import type { AuthorizationServer, GrantHandler } from "./model.ts";

/** A way to tie an access token to its holder. */
export interface Binding {
  scheme: "Bearer" | "DPoP";
  metadata: JsonObject;
  /** What the request proves that its sender holds, as the claim `cnf`. It refuses a request that proves nothing. */
  confirm(server: AuthorizationServer, request: Request, connection: Connection, token?: string): Promise<JsonObject>;
}

/** A token endpoint refuses with 400, and a resource with a challenge. */
function refusal(scheme: string, atResource: boolean, code: string, description: string, headers = {}): Refusal {
  if (!atResource) return new Refusal(400, code, description, headers);
  return new Refusal(401, code, description, { ...headers, "www-authenticate": `${scheme} error="${code}"` });
}

/** RFC 9449. The token endpoint and the resources have a nonce each, as section 9 has it. */
export function dpopBinding(withNonces: boolean): Binding {
  const nonces = withNonces ? [randomToken(), randomToken()] : [];
  return {
    scheme: "DPoP",
    metadata: { dpop_signing_alg_values_supported: ["ES256", "RS256", "PS256"] },
    async confirm({ usedJwts }, { method, url, headers }, _, accessToken) {
      const atResource = accessToken !== undefined;
      const proof = await verifiedProof(headers.get("dpop"), { method, url, accessToken });
      if (!proof || usedJwts.spend(proof.jkt, proof.jti, 2 * PROOF_LIFETIME)) {
        throw refusal("DPoP", atResource, "invalid_dpop_proof", "the DPoP proof is missing, wrong or used");
      }

      const nonce = nonces[Number(atResource)];
      if (nonce && proof.nonce !== nonce) {
        throw refusal("DPoP", atResource, "use_dpop_nonce", "the proof needs this nonce", { "dpop-nonce": nonce });
      }
      return { jkt: proof.jkt };
    },
  };
}

/** RFC 8705 section 3. Any certificate will do, since it need not say who the client is. */
export const certificateBinding: Binding = {
  scheme: "Bearer",
  metadata: { tls_client_certificate_bound_access_tokens: true },
  async confirm(_, __, connection, token) {
    const presented = connection.clientCertificate?.();
    if (presented) return { "x5t#S256": certificateThumbprint(presented.certificate) };
    const code = token === undefined ? "invalid_request" : "invalid_token";
    throw refusal("Bearer", token !== undefined, code, "a client certificate is required");
  },
};

/** Binds every access token that the server issues. A Txn-Token is none. */
export function bindTokens(server: AuthorizationServer, binding: Binding): void {
  const confirmed = new AsyncLocalStorage<JsonObject>();
  const bound =
    (grant: GrantHandler): GrantHandler =>
    async (_, asked) => {
      const cnf = await binding.confirm(server, asked.request, asked.connection);
      const response = await confirmed.run(cnf, () => grant(server, asked));
      return response.ok ? json({ ...(await response.json()), token_type: binding.scheme }) : response;
    };
  for (const [type, grant] of server.grants) if (type !== TOKEN_EXCHANGE) server.grants.set(type, bound(grant));
  server.claimSources.push(() => ({ cnf: confirmed.getStore() }));
  Object.assign(server.metadata, binding.metadata);
}

/**
 * Stands before every endpoint that takes an access token, as a gateway would. A bound token gets past it only from
 * its holder, and goes on as a bearer token.
 */
export function holdersOnly(next: Handler, servers: AuthorizationServer[], binding: Binding): Handler {
  const checked = async (request: Request, connection: Connection): Promise<Request> => {
    const [, scheme = "", token] = /^(Bearer|DPoP) +(\S+)$/i.exec(request.headers.get("authorization") ?? "") ?? [];
    if (token === undefined) return request;
    const claims = decodeIfJwt(token)?.claims;
    const { cnf } = claims ?? servers.map(({ accessTokens }) => accessTokens.get(token)).find(Boolean)?.claims ?? {};
    if (isObject(cnf)) {
      const isRightScheme = scheme.toLowerCase() === binding.scheme.toLowerCase();
      const held =
        isRightScheme && (await binding.confirm(servers[0] as AuthorizationServer, request, connection, token));
      if (JSON.stringify(held) !== JSON.stringify(cnf)) {
        throw refusal(binding.scheme, true, "invalid_token", "the token is bound to another key");
      }
    }
    const headers = new Headers(request.headers);
    headers.set("authorization", `Bearer ${token}`);
    const body = request.body && (await request.arrayBuffer());
    return new Request(request.url, { method: request.method, headers, body });
  };
  return (request, connection = {}) =>
    checked(request, connection).then(
      (onward) => next(onward, connection),
      (error: unknown) => (error instanceof Refusal ? error.toResponse() : Promise.reject(error)),
    );
}
