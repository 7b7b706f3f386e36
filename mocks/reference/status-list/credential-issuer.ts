import { parseBearer } from "../../../protocol/basic-auth.ts";
import { ifWellFormed } from "../../../protocol/errors.ts";
import { asList, isObject, type JsonObject, parseJsonObject, textOf } from "../../../protocol/json.ts";
import { decodeIfJwt, hasType, isNumericDate, isSignedBy } from "../../../protocol/jwt.ts";
import { keysOfJwks } from "../../../protocol/keys.ts";
import { randomToken, scopesOf } from "../../../protocol/oauth.ts";
import {
  credentialIssuerLocations,
  KEY_PROOF_TYPE,
  MDOC,
  PRE_AUTHORIZED_GRANT,
  SD_JWT_VC,
} from "../../../protocol/openid4vci.ts";
import { ExpiringMap } from "../../net/expiring-map.ts";
import { json, Refusal } from "../../net/handler.ts";
import type { Router } from "../../net/router.ts";
import { grantSteps } from "../server/grants.ts";
import type { AuthorizationServer, Client } from "../server/model.ts";
import { tokenSteps } from "../server/tokens.ts";
import { credentialSteps, DOC_TYPE, VCT } from "./credentials.ts";
import type { Registry } from "./registry.ts";

const LIFETIME = 300;
/** The scope that an access token needs for a credential. */
const SCOPE = "read";
const WALLET: Client = { id: "anonymous-wallet", grantTypes: [PRE_AUTHORIZED_GRANT], scopes: [SCOPE] };

const PROOFS = { scope: SCOPE, proof_types_supported: { jwt: { proof_signing_alg_values_supported: ["ES256"] } } };
const CONFIGURATIONS = {
  membership: { format: SD_JWT_VC, vct: VCT, cryptographic_binding_methods_supported: ["jwk"], ...PROOFS },
  "membership-mdoc": {
    format: MDOC,
    doctype: DOC_TYPE,
    cryptographic_binding_methods_supported: ["cose_key"],
    ...PROOFS,
  },
};

interface CredentialIssuer {
  registry: Registry;
  server: AuthorizationServer;
  codes: ExpiringMap<true>;
  nonces: ExpiringMap<true>;
}

/** OpenID for Verifiable Credential Issuance 1.0, with the authorization server as the credential issuer. */
export const issuerSteps = {
  /** Section 12.2.4. */
  metadata: ({ server }: CredentialIssuer): JsonObject => ({
    credential_issuer: server.issuer,
    credential_endpoint: server.url("credential"),
    nonce_endpoint: server.url("nonce"),
    credential_configurations_supported: CONFIGURATIONS,
  }),

  /** Section 4.1.1. */
  offer({ server, codes }: CredentialIssuer): JsonObject {
    const code = randomToken();
    codes.set(code, true, LIFETIME);
    return {
      credential_issuer: server.issuer,
      credential_configuration_ids: Object.keys(CONFIGURATIONS),
      grants: { [PRE_AUTHORIZED_GRANT]: { "pre-authorized_code": code } },
    };
  },

  /** Section 6.1. The code works once. */
  redeem({ server, codes }: CredentialIssuer, form: URLSearchParams): Promise<JsonObject> {
    if (!codes.take(form.get("pre-authorized_code")))
      throw new Refusal(400, "invalid_grant", "the code is unknown or used");
    const grant = { client: WALLET, scopes: [SCOPE], resources: [] };
    return server.steps(grantSteps).issue(server, grant, grant.scopes, [server.issuer]);
  },

  /** Section 7. */
  nonce({ nonces }: CredentialIssuer): JsonObject {
    const c_nonce = randomToken();
    nonces.set(c_nonce, true, LIFETIME);
    return { c_nonce };
  },

  /** Appendix F.4. Gives the wallet's key. */
  async checkProof({ server, nonces }: CredentialIssuer, proofs: unknown): Promise<JsonObject> {
    const proof = decodeIfJwt(isObject(proofs) ? asList(proofs.jwt)[0] : undefined);
    const { jwk, alg } = proof?.header ?? {};
    const isSound =
      proof &&
      isObject(jwk) &&
      !jwk.d &&
      alg === "ES256" &&
      hasType(proof.header, KEY_PROOF_TYPE) &&
      proof.claims.aud === server.issuer &&
      isNumericDate(proof.claims.iat) &&
      (await isSignedBy(proof, ifWellFormed(() => keysOfJwks(jwk)) ?? []));
    if (!isSound) throw new Refusal(400, "invalid_proof", "proofs needs an ES256 key proof for this issuer");
    if (!nonces.take(textOf(proof.claims.nonce)))
      throw new Refusal(400, "invalid_nonce", "the nonce is unknown or used");
    return jwk;
  },

  /** Section 8. */
  async credential(issuer: CredentialIssuer, request: Request): Promise<Response> {
    const { server, registry } = issuer;
    const token = server
      .steps(tokenSteps)
      .findAccessToken(server, parseBearer(request.headers.get("authorization")) ?? "");
    if (!scopesOf(token?.claims.scope).includes(SCOPE))
      throw new Refusal(401, "invalid_token", "the token is not in force, or lacks the scope", {
        "www-authenticate": 'Bearer error="invalid_token"',
      });
    const text = await request.text();
    const asked = ifWellFormed(() => parseJsonObject(text)) ?? {};
    const [, configuration] =
      Object.entries(CONFIGURATIONS).find(([id]) => id === asked.credential_configuration_id) ?? [];
    if (!configuration) throw new Refusal(400, "unknown_credential_configuration", "name one that the metadata lists");
    const jwk = await server.steps(issuerSteps).checkProof(issuer, asked.proofs);
    const steps = server.steps(credentialSteps);
    const credential = await (configuration.format === MDOC ? steps.mdoc : steps.sdJwtVc)(registry, jwk);
    return json({ credentials: [{ credential }] });
  },
};

/** Gives `statusList.credential`. Its `offer` is an unguessable URL, with a new offer for each GET. */
export function serveCredentialIssuer(router: Router, registry: Registry, server: AuthorizationServer): JsonObject {
  const issuer: CredentialIssuer = { registry, server, codes: new ExpiringMap(), nonces: new ExpiringMap() };
  const steps = server.steps(issuerSteps);
  const offer = server.url(`offers/${randomToken()}`);
  server.grants.set(PRE_AUTHORIZED_GRANT, async (_, { form }) => json(await steps.redeem(issuer, form)));
  server.metadata["pre-authorized_grant_anonymous_access_supported"] = true;
  router
    .on("GET", credentialIssuerLocations(server.issuer)[0] as string, () => json(steps.metadata(issuer)))
    .on("GET", offer, () => json(steps.offer(issuer)))
    .on("POST", server.url("nonce"), () => json(steps.nonce(issuer)))
    .on("POST", server.url("credential"), (request) => steps.credential(issuer, request));
  return { offer };
}
