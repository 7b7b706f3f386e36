import { type Handler, json } from "../../../../../mocks/net/handler.ts";
import type { JsonObject } from "../../../../../protocol/json.ts";
import { decodeIfJwt, type Jwt, nowInSeconds } from "../../../../../protocol/jwt.ts";
import { foundIn } from "../../../../kit/index.ts";

/** A request that reached the revocation endpoint. */
export interface Call {
  method: string;
  headers: Headers;
  body: string;
  /** The JWT in `Authorization`, under whatever scheme. */
  jwt?: Jwt;
  /** When it came, in seconds. */
  at: number;
}

export function receiverMetadata(issuer: string, endpoint: string): JsonObject {
  const base = issuer.replace(/\/$/, "");
  return {
    issuer,
    authorization_endpoint: `${base}/authorize`,
    token_endpoint: `${base}/token`,
    response_types_supported: ["code"],
    global_token_revocation_endpoint: endpoint,
    global_token_revocation_endpoint_auth_methods_supported: ["private_key_jwt", "Bearer"],
  };
}

export function asksForMetadata({ url }: Request): boolean {
  return /\/\.well-known\/(oauth-authorization-server|openid-configuration)(\/|$)/.test(new URL(url).pathname);
}

/** Answers every request alike, however wrong it is, so that one defect of a caller fails one check. 0 hangs up. */
export function receiving(onCall: (call: Call) => void, status = 204): Handler {
  return async (request) => {
    const { method, headers } = request;
    const jwt = decodeIfJwt(headers.get("authorization")?.split(" ").at(-1));
    onCall(
      foundIn(request, { method, headers: new Headers(headers), body: await request.text(), jwt, at: nowInSeconds() }),
    );
    if (status === 0) return Response.error();
    return new Response(null, { status, headers: status === 401 ? { "www-authenticate": "Bearer" } : {} });
  };
}

export function notFound(): Response {
  return json({ error: "not_found" }, 404);
}
