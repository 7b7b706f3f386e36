import { clientBasicAuthorization } from "../../../protocol/basic-auth.ts";
import { asList, type JsonObject } from "../../../protocol/json.ts";
import { decodeIfJwt, hasType, isNumericDate, isSignedBy, type Jwt, nowInSeconds } from "../../../protocol/jwt.ts";
import { factsOf, fetchObject } from "./issuers.ts";
import { InvalidToken, type ResourceServer } from "./model.ts";

/** How a resource judges an access token. */
export const verificationSteps = {
  async verify(resource: ResourceServer, token: string): Promise<JsonObject> {
    const steps = resource.steps(verificationSteps);
    const jwt = decodeIfJwt(token);
    const claims = await (jwt ? steps.claimsOfJwt(resource, jwt) : steps.claimsByIntrospection(resource, token));
    steps.checkAudience(resource, claims);
    await steps.checkNotRevoked(resource, claims);
    return claims;
  },

  async checkSignature(resource: ResourceServer, jwt: Jwt): Promise<void> {
    const issuer = resource.issuers.find((known) => known === jwt.claims.iss);
    if (issuer && (await isSignedBy(jwt, (await factsOf(resource, issuer, jwt.header.kid)).keys))) return;
    throw new InvalidToken("invalid", "the token is not signed by an issuer that this resource trusts");
  },

  /** RFC 9068 section 4. The type keeps out an issuer's other JWTs, such as ID tokens. */
  async claimsOfJwt(resource: ResourceServer, jwt: Jwt): Promise<JsonObject> {
    if (!hasType(jwt.header, "at+jwt")) throw new InvalidToken("invalid", "the JWT is no access token");
    await resource.steps(verificationSteps).checkSignature(resource, jwt);
    const { exp } = jwt.claims;
    if (!isNumericDate(exp) || exp <= nowInSeconds()) throw new InvalidToken("invalid", "the token has expired");
    return jwt.claims;
  },

  /** RFC 7662. An opaque token does not say who issued it, so each issuer is asked in turn. */
  async claimsByIntrospection(resource: ResourceServer, token: string): Promise<JsonObject> {
    const authorization = clientBasicAuthorization(resource.client.id, resource.client.secret);
    const headers = { authorization, "content-type": "application/x-www-form-urlencoded" };
    const request = { method: "POST", headers, body: new URLSearchParams({ token }).toString() };
    for (const issuer of resource.issuers) {
      const answer = await fetchObject(resource, (await factsOf(resource, issuer)).introspectionEndpoint, request);
      if (answer.active === true) return answer;
    }
    throw new InvalidToken("invalid", "the token is not active");
  },

  /** Distributed OAuth section 5; RFC 7519 section 4.1.3. */
  checkAudience(resource: ResourceServer, claims: JsonObject): void {
    if (resource.steps(verificationSteps).isOwnAudience(resource, asList(claims.aud))) return;
    throw new InvalidToken("other audience", "the token is for another resource");
  },

  /** The whole string: a prefix or a substring would admit a look-alike. */
  isOwnAudience({ identifier }: ResourceServer, audience: unknown[]): boolean {
    return audience.includes(identifier);
  },

  async checkNotRevoked({ checks }: ResourceServer, claims: JsonObject): Promise<void> {
    for (const check of checks) {
      const reason = await check(claims);
      if (reason !== undefined) throw new InvalidToken("invalid", reason);
    }
  },
};
