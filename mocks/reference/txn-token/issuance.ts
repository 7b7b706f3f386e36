import { randomUUID } from "node:crypto";
import type { JsonObject } from "../../../protocol/json.ts";
import { nowInSeconds, signJwt } from "../../../protocol/jwt.ts";
import { TXN_TOKEN_TYP, TXN_TOKEN_TYPE } from "../../../protocol/txn-token.ts";
import { json, Refusal } from "../../net/handler.ts";
import type { Exchange, Subject, TokenService } from "./model.ts";

/** Sections 11.3 and 11.4. */
export const issuanceSteps = {
  /** Sections 13.6 and 13.14. */
  grantScopes({ scopes }: Exchange, subject: Subject): string[] {
    if (!subject.scopes) throw new Refusal(400, "invalid_scope", "the scope of subject_token is not known");
    const excess = scopes.find((scope) => !subject.scopes?.includes(scope));
    if (excess) throw new Refusal(400, "invalid_scope", `subject_token does not have the scope ${excess}`);
    return scopes;
  },

  /** Section 2.3 of revisions 02 and 04. */
  expiry({ revision, lifetime }: TokenService, { exp = Number.POSITIVE_INFINITY }: Subject, iat: number): number {
    return revision.mayOutliveSubject ? iat + lifetime : Math.min(iat + lifetime, exp);
  },

  /** Section 9.2. What the workload sent stays inside two claims, and cannot say who asked. */
  claims(service: TokenService, exchange: Exchange, subject: Subject): JsonObject {
    const steps = service.server.steps(issuanceSteps);
    const { purposeClaim, detailsClaim, requesterIn } = service.revision;
    const { context } = exchange;
    const requester = { req_wl: exchange.workload.id };
    const iat = nowInSeconds();
    return {
      iat,
      exp: steps.expiry(service, subject, iat),
      aud: exchange.audience,
      txn: randomUUID(),
      sub: subject.sub,
      [purposeClaim]: steps.grantScopes(exchange, subject).join(" "),
      [detailsClaim]: exchange.details,
      ...(requesterIn === "rctx" ? { rctx: { ...context, ...requester } } : { rctx: context, ...requester }),
    };
  },

  sign: ({ key }: TokenService, claims: JsonObject): Promise<string> => signJwt(claims, key, { typ: TXN_TOKEN_TYP }),

  members: (token: string): JsonObject => ({
    access_token: token,
    issued_token_type: TXN_TOKEN_TYPE,
    token_type: "N_A",
  }),

  respond: (members: JsonObject): Response => json(members),

  refuse: (refusal: Refusal): Response => refusal.toResponse(),
};
