import { randomUUID } from "node:crypto";
import { nowInSeconds } from "../../../protocol/jwt.ts";
import { privateJwk, verificationKey } from "../../../protocol/keys.ts";
import { randomToken } from "../../../protocol/oauth.ts";
import { TOKEN_EXCHANGE, TXN_TRAITS } from "../../../protocol/txn-token.ts";
import { mockKey } from "../../net/mock-keys.ts";
import type { Deployment, Part } from "../deployment.ts";
import type { Client } from "../server/model.ts";
import { addCallChain } from "./call-chain.ts";
import { issuanceSteps } from "./issuance.ts";
import type { TokenService } from "./model.ts";
import { answerExchange, subjectTypes } from "./service.ts";

const TRUST_DOMAIN = "trust.example.test";
const GATEWAY_ID = `spiffe://${TRUST_DOMAIN}/gateway`;
const PARTNER = "https://partner.example.test";

/** Spares a run the wait for a real one to expire. */
function expiredTxnToken(service: TokenService): Promise<string> {
  const { server, trustDomain, revision, lifetime } = service;
  const iat = nowInSeconds() - 3600;
  const claims = {
    iat,
    exp: iat + lifetime,
    aud: trustDomain,
    txn: randomUUID(),
    sub: "u1",
    [revision.purposeClaim]: "read",
  };
  const requester = { req_wl: "gateway" };
  return server
    .steps(issuanceSteps)
    .sign(service, { ...claims, ...(revision.requesterIn === "rctx" ? { rctx: requester } : requester) });
}

export async function txnTokenPart(deployment: Deployment): Promise<Part> {
  const { server, ca, embedded } = deployment;
  const draft = deployment.drafts["txn-token"];
  const [key, gateway, service, partner] = await Promise.all([
    mockKey("txn-token service"),
    mockKey("gateway workload"),
    mockKey("service workload"),
    mockKey("partner issuer"),
  ]);
  const workloads: Omit<Client, "grantTypes" | "scopes">[] = [
    { id: "gateway", certificateUri: GATEWAY_ID, key: verificationKey(gateway) },
    { id: "service", key: verificationKey(service) },
    { id: "batch", secret: randomToken() },
  ];
  for (const workload of workloads)
    server.clients.set(workload.id, { ...workload, grantTypes: [TOKEN_EXCHANGE], scopes: [] });
  const tokenService: TokenService = {
    server,
    draft,
    revision: TXN_TRAITS[draft],
    trustDomain: TRUST_DOMAIN,
    key,
    lifetime: 300,
    workloads: new Set(workloads.map(({ id }) => id)),
    issuers: new Map([[PARTNER, verificationKey(partner)]]),
    basicScopes: ["read"],
  };
  server.grants.set(TOKEN_EXCHANGE, (_, request) => answerExchange(tokenService, request));
  server.publishedKeys.push(key);

  const { entrance, settings } = await addCallChain(deployment, tokenService, { gateway, service });
  const txnToken = {
    draft,
    endpoint: server.url("token"),
    jwks: server.url("jwks"),
    trustDomain: TRUST_DOMAIN,
    scope: "read",
    subjectTypes: [...subjectTypes(tokenService).keys()].map((type) => type.split(":").at(-1)),
    workload: { id: "gateway", ...(ca ? await ca.issue(GATEWAY_ID) : { key: privateJwk(gateway) }) },
    secondWorkload: { id: "service", method: "actor_token", key: privateJwk(service) },
    unlistedClient: { id: "app", secret: server.clients.get("app")?.secret },
    selfSigned: { key: privateJwk(gateway) },
    subjectIssuer: { issuer: PARTNER, key: privateJwk(partner) },
    expiredTxnToken: await expiredTxnToken(tokenService),
    wait: embedded ? 0 : undefined,
    entrance,
    ...settings,
  };
  return { target: { txnToken }, controls: { "call-chain": entrance } };
}
