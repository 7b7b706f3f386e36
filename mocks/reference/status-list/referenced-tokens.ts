import { ifWellFormed } from "../../../protocol/errors.ts";
import type { JsonObject } from "../../../protocol/json.ts";
import { nowInSeconds } from "../../../protocol/jwt.ts";
import { randomToken } from "../../../protocol/oauth.ts";
import { INVALID, SUSPENDED, statusName, VALID } from "../../../protocol/status-list/list.ts";
import { lenientReference, type Reference, statusClaim } from "../../../protocol/status-list/reference.ts";
import { decodeToken, signToken } from "../../../protocol/status-list/token.ts";
import { Refusal } from "../../net/handler.ts";
import type { AccessToken, AuthorizationServer } from "../server/model.ts";
import { allocate, isInForce, type Registry, setStatus } from "./registry.ts";

const CREDENTIAL_LIFETIME = 600;

export const referencingSteps = {
  /** Section 13.2: every token gets a fresh entry, one that comes of a refresh included. */
  entryOfAccessToken: (registry: Registry, _token: AccessToken): Reference => allocate(registry),

  /** Section 6.2. */
  claims: ({ draft, issuer }: Registry, reference: Reference): JsonObject => ({
    iss: issuer,
    status: statusClaim(reference, draft),
  }),

  onRevoked(registry: Registry, reference: Reference): void {
    setStatus(registry, reference, INVALID);
  },

  /** A change that an operator asks for. False where it is refused. */
  onRequest: (registry: Registry, reference: Reference, status: number): boolean =>
    setStatus(registry, reference, status),

  /** A referenced token that is no access token, as a credential issuer would give out. */
  async issueCredential(registry: Registry): Promise<JsonObject> {
    const reference = allocate(registry);
    const iat = nowInSeconds();
    const referencing = registry.steps(referencingSteps).claims(registry, reference);
    const claims = { jti: randomToken(), iat, exp: iat + CREDENTIAL_LIFETIME, ...referencing };
    return { token: await signToken("jwt", claims, registry.key, { typ: "example+jwt" }), handle: reference };
  },
};

/** Gives the server's access tokens an entry each, and keeps the entry and the token in step. */
export function referenceAccessTokens(registry: Registry, server: AuthorizationServer): void {
  const steps = registry.steps(referencingSteps);
  const entries = new WeakMap<AccessToken, Reference>();
  server.claimSources.push((token) => {
    const reference = steps.entryOfAccessToken(registry, token);
    entries.set(token, reference);
    return steps.claims(registry, reference);
  });
  server.onRevoked.push((token) => {
    const reference = entries.get(token);
    if (reference) steps.onRevoked(registry, reference);
  });
  server.tokenChecks.push((token) => isInForce(registry, entries.get(token)));
}

/** The `setStatus` hook. The entry is named by `handle`, by `uri` and `idx`, or by `token`. */
export function changeStatus(registry: Registry, { handle, uri, idx, token, status }: JsonObject): JsonObject {
  const claims = typeof token === "string" ? ifWellFormed(() => decodeToken(token).claims) : undefined;
  const reference = lenientReference({ status: handle ?? { uri, idx } }) ?? lenientReference(claims ?? {});
  if (!reference) throw new Refusal(400, "invalid_request", "give a referenced token, or uri and idx");
  const value = [VALID, INVALID, SUSPENDED].find((known) => status === known || status === statusName(known));
  if (value === undefined) throw new Refusal(400, "invalid_request", "status must be 0, 1 or 2");
  if (!registry.steps(referencingSteps).onRequest(registry, reference, value)) {
    throw new Refusal(409, "invalid_request", "there is no such entry, or it is INVALID, which is final");
  }
  return {};
}
