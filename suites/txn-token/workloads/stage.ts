import { randomUUID } from "node:crypto";
import { json } from "../../../mocks/net/handler.ts";
import type { JsonObject } from "../../../protocol/json.ts";
import { nowInSeconds, signJwt } from "../../../protocol/jwt.ts";
import { generateSigningKey, publicJwk, type SigningKey } from "../../../protocol/keys.ts";
import { TXN_TOKEN_TYP } from "../../../protocol/txn-token.ts";
import type { HttpRequest } from "../../harness/http/client.ts";
import { type Context, poll } from "../../kit/index.ts";
import type { Invocation } from "../settings.ts";
import { settingsOf, tableOf, trustDomainOf } from "../setup.ts";

/** The mocks around a workload under test: the issuer of its Txn-Tokens, and the workload that it calls. */
export interface Stage {
  key: SigningKey;
  jwks(): Response;
  /** A Txn-Token for a new transaction. `undefined` drops a claim. */
  issue(claims?: JsonObject): Promise<string>;
  /** The call to the workload. */
  request(headers: HttpRequest["headers"], service?: string): HttpRequest;
  /** The headers of each call that came downstream, where there is a downstream. */
  calls?: Headers[];
  /** A workload may make its own call after it has answered. */
  awaitCalls(count: number): Promise<void>;
}

function claimsOf(context: Context, extra: JsonObject | undefined): JsonObject {
  const { purposeClaim, detailsClaim, requesterIn } = tableOf(context);
  const { trustDomainId = trustDomainOf(context), scope = "read" } = settingsOf(context);
  const requester = { req_wl: "oauth-conformance" };
  const iat = nowInSeconds();
  return {
    ...{ iat, exp: iat + 60, aud: trustDomainId, txn: randomUUID(), sub: "oauth-conformance" },
    ...{ [purposeClaim]: scope, [detailsClaim]: settingsOf(context).requestDetails ?? {} },
    ...(requesterIn === "rctx" ? { rctx: requester } : { rctx: {}, ...requester }),
    ...extra,
  };
}

export async function setStage(context: Context, invocation: Invocation): Promise<Stage> {
  const { url, method, body, downstream, key = await generateSigningKey() } = invocation;
  const calls: Headers[] = [];
  const record = (request: Request): Response => {
    calls.push(new Headers(request.headers));
    return json({});
  };
  const listener = downstream || url.includes("{downstream}") ? await context.listen(record, downstream) : undefined;
  const fill = (service = ""): string =>
    url
      .replaceAll("{downstream}", encodeURIComponent(listener?.origin ?? ""))
      .replaceAll("{service}", encodeURIComponent(service));
  const usual = Object.entries(invocation.headers ?? {}).map(([name, value]) => [name.toLowerCase(), value]);
  return {
    key,
    jwks: () => json({ keys: [publicJwk(key)] }),
    issue: (claims) => signJwt({ ...claimsOf(context, invocation.claims), ...claims }, key, { typ: TXN_TOKEN_TYP }),
    request: (headers, service) => ({
      url: fill(service),
      method,
      json: body,
      headers: { ...Object.fromEntries(usual), ...headers },
    }),
    calls: listener && calls,
    async awaitCalls(count) {
      if (listener) await poll(context, settingsOf(context).wait, async () => calls.length >= count);
    },
  };
}
