import Provider from "oidc-provider";
import { globalTokenRevocation } from "./global-token-revocation.mjs";
import { Store } from "./store.mjs";

const ACCOUNTS = [
  { id: "u1", email: "one@example.test", idpSubject: "idp-u1" },
  { id: "u2", email: "two@example.test", idpSubject: "idp-u2" },
];

/**
 * oidc-provider with its own login and consent pages, which take an account's id and any password.
 * @param {{ issuer: string, clientSecret: string, idpKeys: import("jose").JSONWebKeySet, client?: object, features?: object }} settings
 * @returns {Provider}
 */
export function createProvider({ issuer, clientSecret, idpKeys, client, features }) {
  const endpoint = `${issuer}/global-token-revocation`;
  const store = new Store();
  const provider = new Provider(issuer, {
    adapter: store.adapter,
    clients: [
      {
        client_id: "app",
        client_secret: clientSecret,
        redirect_uris: ["http://127.0.0.1/cb"],
        grant_types: ["authorization_code", "refresh_token"],
        ...client,
      },
    ],
    features: { ...features },
    findAccount: (/** @type {unknown} */ _ctx, /** @type {string} */ id) =>
      ACCOUNTS.some((account) => account.id === id) ? { accountId: id, claims: () => ({ sub: id }) } : undefined,
    // Section 6.
    discovery: {
      global_token_revocation_endpoint: endpoint,
      global_token_revocation_endpoint_auth_methods_supported: ["private_key_jwt"],
    },
  });
  provider.use(
    globalTokenRevocation({
      endpoint,
      idp: { issuer: "https://idp.example.test", clientId: "oauth-conformance", jwks: idpKeys },
      accounts: ACCOUNTS,
      revoke: (accountId) => store.revokeAccount(accountId),
    }),
  );
  return provider;
}
