import { classOfHost } from "../../protocol/address.ts";
import { parseBearer } from "../../protocol/basic-auth.ts";
import { asList, type JsonObject } from "../../protocol/json.ts";
import { decodeIfJwt, hasType, isNumericDate, isSignedBy, type Jwt } from "../../protocol/jwt.ts";
import type { VerificationKey } from "../../protocol/keys.ts";
import { purposeOf, TXN_TOKEN_HEADER, TXN_TOKEN_TYP, TXN_TOKEN_TYPE, tokenType } from "../../protocol/txn-token.ts";
import { isHttpUrl } from "../../protocol/well-known.ts";
import { type Fetch, type Handler, json, Refusal } from "../net/handler.ts";
import type { Steps } from "../net/steps.ts";
import { type Requester, requesting, requestTxnToken, type Transaction } from "./workload-client.ts";

export interface WorkloadOptions {
  name: string;
  trustDomain: string;
  fetch: Fetch;
  /** The workload that this one calls, if any. */
  downstream?: string;
}

function invalid(description: string): Refusal {
  return new Refusal(401, "invalid_token", description);
}

/** Section 12.2: what a workload does with a Txn-Token that comes to it. */
export const receiving = {
  /** A repeated header arrives joined by a comma, and so is no JWT. */
  readToken: (headers: Headers): string | null => headers.get(TXN_TOKEN_HEADER),

  async verifySignature(token: Jwt, keys: VerificationKey[]): Promise<void> {
    if (!hasType(token.header, TXN_TOKEN_TYP) || !(await isSignedBy(token, keys)))
      throw invalid("This is no Txn-Token of a trusted service.");
  },

  verifyAudience({ aud }: JsonObject, trustDomain: string): void {
    if (!asList(aud).includes(trustDomain)) throw invalid("The Txn-Token is for another trust domain.");
  },

  verifyExpiry({ exp }: JsonObject): void {
    if (!isNumericDate(exp) || exp <= Date.now() / 1000) throw invalid("The Txn-Token has expired.");
  },
};

/** Section 12.1: what a workload does with the Txn-Token when it calls another. */
export const calling = {
  headers: async (token: string, _sender: string): Promise<Record<string, string>> => ({ [TXN_TOKEN_HEADER]: token }),
};

/** What a gateway does with a call from outside. */
export const entering = {
  /** Each call is a transaction of its own. */
  obtain: (_: Transaction, request: () => Promise<string>): Promise<string> => request(),
};

/** A test may name its own mock in the query. Only loopback will do, or a mock workload would be an open relay. */
function mockNamed(parameter: string, request: Request): string | undefined {
  const url = new URL(request.url).searchParams.get(parameter);
  if (url === null) return undefined;
  if (isHttpUrl(url) && classOfHost(new URL(url).hostname) === "loopback") return url;
  throw new Refusal(400, "invalid_request", `${parameter} must be a URL on loopback.`);
}

/** Calls the next workload, and answers with what each workload from here on saw. */
async function passOn(s: typeof calling, options: WorkloadOptions, request: Request, token: string): Promise<Response> {
  const own = { workload: options.name, claims: decodeIfJwt(token)?.claims };
  const downstream = mockNamed("downstream", request) ?? options.downstream;
  if (downstream === undefined) return json(own);
  const response = await options.fetch(downstream, { headers: await s.headers(token, options.name) }).catch(() => {
    throw new Refusal(502, "bad_gateway", "The next workload could not be reached.");
  });
  return json({ ...own, downstream: await response.json().catch(() => undefined) }, response.ok ? 200 : 502);
}

function refusing(handler: Handler): Handler {
  return async (request) => {
    try {
      return await handler(request);
    } catch (error) {
      if (error instanceof Refusal) return error.toResponse();
      throw error;
    }
  };
}

/** The external endpoint. It exchanges the caller's access token, which goes no further. */
export function gatewayWorkload(
  options: WorkloadOptions & { requester: Requester; scope: string },
  steps: Steps,
): Handler {
  const [enter, ask, call] = [steps(entering), steps(requesting), steps(calling)];
  return refusing(async (request) => {
    const subjectToken = parseBearer(request.headers.get("authorization"));
    if (!subjectToken)
      throw new Refusal(401, "invalid_token", "Send an access token.", { "www-authenticate": "Bearer" });
    const requester = { ...options.requester, service: mockNamed("service", request) ?? options.requester.service };
    const transaction = {
      subjectToken,
      subjectTokenType: tokenType("access_token"),
      scope: options.scope,
      context: { transport: new URL(request.url).protocol.slice(0, -1) },
      details: { method: request.method },
    };
    return passOn(
      call,
      options,
      request,
      await enter.obtain(transaction, () => requestTxnToken(ask, requester, transaction)),
    );
  });
}

/** A workload inside the trust domain. As a `requester` it has the token replaced, to add that it was here. */
export function innerWorkload(
  options: WorkloadOptions & { keys: VerificationKey[]; requester?: Requester },
  steps: Steps,
): Handler {
  const [receive, ask, call] = [steps(receiving), steps(requesting), steps(calling)];
  return refusing(async (request) => {
    const token = decodeIfJwt(receive.readToken(request.headers));
    if (!token) throw invalid("Send one Txn-Token, in the Txn-Token header.");
    await receive.verifySignature(token, options.keys);
    receive.verifyAudience(token.claims, options.trustDomain);
    receive.verifyExpiry(token.claims);
    if (!options.requester) return passOn(call, options, request, token.compact);
    const replacement = await requestTxnToken(ask, options.requester, {
      subjectToken: token.compact,
      subjectTokenType: TXN_TOKEN_TYPE,
      scope: purposeOf(token.claims).join(" "),
      context: {},
      details: { checked_by: options.name },
    });
    return passOn(call, options, request, replacement);
  });
}
