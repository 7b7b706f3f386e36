import { decodeIfJwt } from "../../../protocol/jwt.ts";
import { verificationKey } from "../../../protocol/keys.ts";
import { scopesOf } from "../../../protocol/oauth.ts";
import { tokenSteps } from "../server/tokens.ts";
import type { Exchange, Subject, TokenService } from "./model.ts";
import { invalidRequest } from "./request.ts";
import {
  readJwt,
  requireOwnAudience,
  requireSignature,
  requireStarted,
  requireSub,
  requireUnexpired,
} from "./subject-checks.ts";

/** Section 11.3: subject tokens that an issuer made. */
export const issuedSubjectSteps = {
  verifySignature: requireSignature,
  verifyExpiry: requireUnexpired,
  verifyStart: requireStarted,
  verifyAudience: requireOwnAudience,

  /** Section 13.4. The server's own record is asked, so a revoked token is refused. */
  async accessToken({ server }: TokenService, { subjectToken }: Exchange): Promise<Subject> {
    const token = server.steps(tokenSteps).findAccessToken(server, subjectToken);
    if (!token) throw invalidRequest("subject_token is not an access token that is in force");
    return { sub: requireSub(token.claims), scopes: scopesOf(token.claims.scope), exp: Number(token.claims.exp) };
  },

  async idToken({ server, basicScopes }: TokenService, { subjectToken }: Exchange): Promise<Subject> {
    const steps = server.steps(issuedSubjectSteps);
    const jwt = readJwt(subjectToken);
    await steps.verifySignature(jwt, verificationKey(server.key));
    steps.verifyExpiry(jwt.claims);
    steps.verifyStart(jwt.claims);
    // The same key signs other JWTs. Only an ID token has no `typ`, and a client as its audience.
    if (jwt.header.typ !== undefined || !server.clients.has(String(jwt.claims.aud)))
      throw invalidRequest("subject_token is not an ID token");
    return { sub: requireSub(jwt.claims), scopes: basicScopes, exp: Number(jwt.claims.exp) };
  },

  /** An access token of this server is a JWT too, and must not get past revocation under that name. */
  jwt(service: TokenService, exchange: Exchange): Promise<Subject> {
    const steps = service.server.steps(issuedSubjectSteps);
    const isOwn = decodeIfJwt(exchange.subjectToken)?.claims.iss === service.server.issuer;
    return isOwn ? steps.accessToken(service, exchange) : steps.otherIssuersJwt(service, exchange);
  },

  async otherIssuersJwt(service: TokenService, { subjectToken }: Exchange): Promise<Subject> {
    const steps = service.server.steps(issuedSubjectSteps);
    const jwt = readJwt(subjectToken);
    const { iss, scope, exp } = jwt.claims;
    await steps.verifySignature(jwt, service.issuers.get(String(iss)));
    steps.verifyExpiry(jwt.claims);
    steps.verifyStart(jwt.claims);
    steps.verifyAudience(service, jwt.claims);
    // `sub` is unique in the trust domain, and another issuer's users may have the names of ours.
    const sub = `${iss}#${requireSub(jwt.claims)}`;
    return { sub, scopes: typeof scope === "string" ? scopesOf(scope) : undefined, exp: Number(exp) };
  },
};
