import { randomUUID } from "node:crypto";
import { json } from "../../../../mocks/net/handler.ts";
import type { JsonObject } from "../../../../protocol/json.ts";
import { decodeIfJwt, nowInSeconds, signJwt } from "../../../../protocol/jwt.ts";
import { generateSigningKey, publicJwk, type SigningKey } from "../../../../protocol/keys.ts";
import { TXN_TOKEN_HEADER, TXN_TOKEN_TYP } from "../../../../protocol/txn-token.ts";
import type { HttpRequest } from "../../../kit/http.ts";
import {
  blocked,
  broken,
  type Context,
  foundIn,
  foundNearby,
  needsExtra,
  poll,
  proves,
  show,
} from "../../../kit/index.ts";
import { type Invocation, settingsOf, traitsOf, waitOf } from "../settings.ts";
import { trustDomainOf } from "./server/setup.ts";

/** The mocks around a workload under test: the issuer of its Txn-Tokens, and the workload that it calls. */
export interface Mocks {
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
  const { purposeClaim, detailsClaim, requesterIn } = traitsOf(context);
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

export async function startMocks(context: Context, invocation: Invocation): Promise<Mocks> {
  const { url, method, body, downstream, key = await generateSigningKey() } = invocation;
  const calls: Headers[] = [];
  const record = (request: Request): Response => {
    calls.push(foundIn(request, new Headers(request.headers)));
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
      // A workload may take a txn only once, and the mocks count its calls.
      isStep: true,
      headers: { ...Object.fromEntries(usual), ...headers },
    }),
    calls: listener && calls,
    async awaitCalls(count) {
      if (listener) await poll(context, waitOf(context), async () => calls.length >= count, "a call downstream");
    },
  };
}

/** The calls that came downstream. `section` is the workload's place in the target file. */
export function requireCalls(calls: Headers[] | undefined, section: string): Headers[] {
  if (!calls) needsExtra(`${section}.downstream`, "the address at which the workload calls another");
  if (calls.length === 0)
    blocked(`The workload never called the mock downstream. Check ${section}.url and ${section}.downstream.`);
  return calls;
}

/** Which Txn-Token it is may be open, as a workload can have it replaced. */
export function travelsInHeader(calls: Headers[], tokens: string[]): string {
  for (const headers of calls) {
    const value = headers.get(TXN_TOKEN_HEADER) ?? undefined;
    const authorization = headers.get("authorization");
    if ([...tokens, value ?? []].flat().some((token) => authorization?.includes(token))) {
      broken("The workload sent the Txn-Token on in Authorization.", {
        expected: "it in Txn-Token alone",
        actual: "it in Authorization",
        proof: [proves(headers, "the call downstream", "authorization")],
      });
    }
    if (!decodeIfJwt(value)) {
      broken("The workload's own call has no proper Txn-Token header.", {
        expected: "one JWT, and nothing else",
        actual: show(value),
        cause: foundNearby(TXN_TOKEN_HEADER, { "the headers": Object.fromEntries(headers) }),
        proof: [proves(headers, "the call downstream", TXN_TOKEN_HEADER)],
      });
    }
  }
  return "The call downstream had one Txn-Token, in that header.";
}

/** Of calls that were made at once, each must take its own token downstream. */
export function requireEachPassedOn(calls: Headers[], tokens: string[]): string {
  const sent = calls.map((headers) => headers.get(TXN_TOKEN_HEADER));
  const lost = tokens.filter((token) => !sent.includes(token));
  if (lost.length === 0) return `Each of ${tokens.length} calls at once took its own Txn-Token downstream.`;
  if (calls.length < tokens.length)
    blocked(`Only ${calls.length} of ${tokens.length} calls came downstream. Raise txnToken.wait.`);
  const repeated = calls.filter((_, at) => sent.indexOf(sent[at] ?? null) !== sent.lastIndexOf(sent[at] ?? null));
  return broken("The workload mixed up calls that came at the same time.", {
    expected: "each call's own Txn-Token downstream",
    actual: `${lost.length} of ${tokens.length} tokens never came there`,
    cause: "It may keep the token in a variable that all calls share.",
    proof: repeated
      .slice(0, 3)
      .map((headers) => proves(headers, "a call downstream, with a repeated token", TXN_TOKEN_HEADER)),
  });
}
