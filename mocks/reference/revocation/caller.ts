import { parseBearer } from "../../../protocol/basic-auth.ts";
import { asList, isText } from "../../../protocol/json.ts";
import { decodeIfJwt, isMac, isNumericDate, isSignedBy, type Jwt, nowInSeconds } from "../../../protocol/jwt.ts";
import { scopesOf } from "../../../protocol/oauth.ts";
import { revocationAudience } from "../../../protocol/revocation.ts";
import { Refusal } from "../../net/handler.ts";
import type { AccessToken, Tenant } from "../server/model.ts";
import { tokenSteps } from "../server/tokens.ts";
import type { RevocationService } from "./service.ts";

/** Section 7.1: it allows revocation and nothing else, and no other token has it. */
export const REVOCATION_SCOPE = "global_token_revocation";
const LEEWAY = 30;

export function unauthorized(description: string): Refusal {
  return new Refusal(401, "invalid_token", description, { "www-authenticate": 'Bearer error="invalid_token"' });
}

const CLAIM_TYPES: Record<string, (value: unknown) => boolean> = {
  iss: isText,
  sub: isText,
  aud: (aud) => asList(aud).length > 0 && asList(aud).every(isText),
  jti: isText,
  iat: isNumericDate,
  exp: isNumericDate,
};

/** Who is asking. Each way gives the tenant that the caller may act for. Sections are those of revision 06. */
export const callerSteps = {
  /** Section 3.2. */
  async authenticate(service: RevocationService, request: Request): Promise<Tenant> {
    const { server } = service;
    const credential = parseBearer(request.headers.get("authorization"));
    if (!credential)
      throw new Refusal(401, "invalid_request", "a bearer credential is needed", { "www-authenticate": "Bearer" });
    const accessToken = server.steps(tokenSteps).findAccessToken(server, credential);
    if (accessToken) return server.steps(callerSteps).byAccessToken(service, accessToken);
    const jwt = decodeIfJwt(credential);
    if (!jwt) throw unauthorized("the credential is unknown");
    return server.steps(callerSteps).byJwt(service, jwt);
  },

  byAccessToken({ server }: RevocationService, { claims }: AccessToken): Tenant {
    if (scopesOf(claims.scope).includes(REVOCATION_SCOPE)) return server.tenants[0] as Tenant;
    const challenge = `Bearer error="insufficient_scope", scope="${REVOCATION_SCOPE}"`;
    throw new Refusal(403, "insufficient_scope", "the token may not revoke", { "www-authenticate": challenge });
  },

  /** Section 3.5. */
  async byJwt(service: RevocationService, jwt: Jwt): Promise<Tenant> {
    const steps = service.server.steps(callerSteps);
    for (const name of Object.keys(CLAIM_TYPES)) steps.checkClaim(jwt, name);
    const tenant = steps.findTenant(service, jwt);
    await steps.checkSignature(tenant, jwt);
    steps.checkCaller(tenant, jwt);
    steps.checkAudience(service, jwt);
    steps.checkExpiry(jwt);
    steps.checkStart(jwt);
    await steps.checkReplay(service, jwt);
    return tenant;
  },

  checkClaim({ claims }: Jwt, name: string): void {
    if (!CLAIM_TYPES[name]?.(claims[name])) throw unauthorized(`${name} is missing, or has the wrong type`);
  },

  findTenant({ server }: RevocationService, { claims }: Jwt): Tenant {
    const tenant = server.tenants.find(({ idpIssuer }) => idpIssuer === claims.iss);
    if (!tenant) throw unauthorized("iss is no IdP of this server");
    return tenant;
  },

  async checkSignature(tenant: Tenant, jwt: Jwt): Promise<void> {
    if (isMac(jwt.header.alg) || !(await isSignedBy(jwt, await tenant.idpKeys(jwt.header.kid)))) {
      throw unauthorized("the JWT is not signed by a key of its IdP");
    }
  },

  checkCaller(tenant: Tenant, { claims }: Jwt): void {
    if (claims.sub !== tenant.idpClientId) throw unauthorized("sub is not this server's client id at the IdP");
  },

  checkAudience({ endpoint }: RevocationService, { claims }: Jwt): void {
    if (!asList(claims.aud).includes(revocationAudience(endpoint)))
      throw unauthorized("aud is not this endpoint's URL");
  },

  checkExpiry({ claims }: Jwt): void {
    if (Number(claims.exp) + LEEWAY < nowInSeconds()) throw unauthorized("the JWT has expired");
  },

  /** RFC 7519 section 4.1.5. */
  checkStart({ claims }: Jwt): void {
    if (Number(claims.nbf) - LEEWAY > nowInSeconds()) throw unauthorized("the JWT is not valid yet");
  },

  /** Nothing is awaited between looking and noting, so of two copies at once only one gets through. */
  async checkReplay({ server }: RevocationService, { claims }: Jwt): Promise<void> {
    const seconds = Number(claims.exp) + LEEWAY + 1 - nowInSeconds();
    const refusal = server.usedJwts.spend(String(claims.iss), String(claims.jti), seconds);
    if (refusal) throw unauthorized(refusal);
  },
};
