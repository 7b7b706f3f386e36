import { parseBearer } from "../../../protocol/basic-auth.ts";
import { messageOf } from "../../../protocol/errors.ts";
import { asList, type JsonObject } from "../../../protocol/json.ts";
import { decodeIfJwt, unsignedJwt } from "../../../protocol/jwt.ts";
import { privateJwk, verificationKey } from "../../../protocol/keys.ts";
import { statusName, VALID } from "../../../protocol/status-list/list.ts";
import {
  cacheSteps,
  createStatusVerifier,
  referencedTokenSteps,
  type StatusVerifier,
} from "../../actors/status-verifier.ts";
import { json, Refusal } from "../../net/handler.ts";
import { mockKey } from "../../net/mock-keys.ts";
import type { Steps } from "../../net/steps.ts";
import type { Deployment, ResourceCheck } from "../deployment.ts";

export const relyingSteps = {
  /** Section 8.3: only a token whose entry is VALID is served. Gives the reason for any other. */
  async objection(verifier: StatusVerifier, token: string): Promise<string | undefined> {
    try {
      const status = await verifier.statusOf(token);
      return status === VALID ? undefined : `the token's status is ${statusName(status)}`;
    } catch (error) {
      return messageOf(error);
    }
  },
};

/** A relying party may fetch a list before its `ttl` is up. In the embedded run that spares every check the wait. */
const briefCache: typeof cacheSteps = {
  freshUntil: (fetched, draft) => Math.min(cacheSteps.freshUntil(fetched, draft), fetched.fetchedAt + 0.05),
};

/** For the deployment's own resources, which have validated the token by the time they hand over its claims. */
export function statusCheck({ drafts, steps, fetch, server, embedded }: Deployment): ResourceCheck {
  const validated = { ...steps(referencedTokenSteps), checkSignature: async (): Promise<void> => undefined };
  const own = new Map<object, object>([[referencedTokenSteps, validated]]);
  if (embedded) own.set(cacheSteps, briefCache);
  const afterValidation: Steps = <G extends object>(group: G) => (own.get(group) as G | undefined) ?? steps(group);
  const keys = async (): Promise<ReturnType<typeof verificationKey>[]> =>
    [server.key, ...server.publishedKeys].map(verificationKey);
  const verifier = createStatusVerifier({ draft: drafts["status-list"], fetch, keys, steps: afterValidation });
  return async (claims) =>
    claims.status === undefined ? undefined : steps(relyingSteps).objection(verifier, unsignedJwt(claims));
}

/** A resource server whose issuer is the harness, to be tested by URL. Gives its `statusList.resourceServer`. */
export async function serveRelyingResource(deployment: Deployment): Promise<JsonObject> {
  const { main, drafts, steps, networkFetch: fetch, ca, embedded } = deployment;
  const url = `${main.origin}/records`;
  const issuer = "https://issuer.example.test";
  const key = await mockKey("status issuer");
  const keys = [verificationKey(key)];
  const verifier = createStatusVerifier({ draft: drafts["status-list"], fetch, keys: async () => keys, steps });
  main.router.on("GET", url, async ({ headers }) => {
    const token = parseBearer(headers.get("authorization")) ?? "";
    const claims = decodeIfJwt(token)?.claims;
    const isOurs = claims?.iss === issuer && asList(claims.aud).includes(url);
    const objection = isOurs
      ? await steps(relyingSteps).objection(verifier, token)
      : "the token is not for this resource";
    if (objection === undefined) return json({ records: [] });
    throw new Refusal(401, "invalid_token", objection, { "www-authenticate": 'Bearer error="invalid_token"' });
  });
  const identity = await ca?.issue("127.0.0.1");
  const tls = identity && { cert: identity.cert, key: identity.key };
  return { url, issuer, key: privateJwk(key), tls, ttl: embedded ? 0.02 : undefined };
}
