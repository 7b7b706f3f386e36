import type { JsonObject } from "../../../protocol/json.ts";
import { objectOrEmpty } from "../../../protocol/json.ts";
import { verificationKey } from "../../../protocol/keys.ts";
import { detailsOf, purposeOf, requestersOf } from "../../../protocol/txn-token.ts";
import type { Exchange, Subject, TokenService } from "./model.ts";
import { invalidRequest } from "./request.ts";
import { readJwt, requireSignature, requireUnexpired } from "./subject-checks.ts";

/** Section 13.15 asks for a limit, since each replacement may extend the token's life. */
const MAX_REPLACEMENTS = 8;

/** Revisions 02 and 04 list the workloads in `rctx.req_wl`. Later `req_wl` is one string, and this service keeps the list apart. */
function chainOf(claims: JsonObject): unknown[] {
  return Array.isArray(claims.req_wl_chain) ? claims.req_wl_chain : requestersOf(claims);
}

/** Section 13.15, and section 7.5 of revisions 02 and 04. */
export const replacementSteps = {
  verifySignature: requireSignature,
  verifyExpiry: requireUnexpired,

  async txnToken({ server, key }: TokenService, { subjectToken }: Exchange): Promise<Subject> {
    const steps = server.steps(replacementSteps);
    const jwt = readJwt(subjectToken);
    await steps.verifySignature(jwt, verificationKey(key));
    steps.verifyExpiry(jwt.claims);
    if (chainOf(jwt.claims).length > MAX_REPLACEMENTS)
      throw invalidRequest("the Txn-Token has been replaced too often");
    return {
      sub: String(jwt.claims.sub),
      scopes: purposeOf(jwt.claims),
      exp: Number(jwt.claims.exp),
      original: jwt.claims,
    };
  },

  chain: (original: JsonObject, { workload }: Exchange): unknown[] => [...chainOf(original), workload.id],

  /** What a replacement takes from the original. It may add details, but not change any. */
  claims({ server, revision }: TokenService, exchange: Exchange, original: JsonObject): JsonObject {
    const chain = server.steps(replacementSteps).chain(original, exchange);
    return {
      txn: original.txn,
      sub: original.sub,
      aud: original.aud,
      [revision.detailsClaim]: { ...exchange.details, ...detailsOf(original) },
      ...(revision.requesterIn === "rctx"
        ? { rctx: { ...objectOrEmpty(original.rctx), req_wl: chain } }
        : { rctx: original.rctx, req_wl_chain: chain }),
    };
  },
};
