import { decodeIfJwt, type Jwt } from "../../protocol/jwt.ts";
import { type Handler, json } from "../net/handler.ts";

/** Receives Security Event Tokens by push (RFC 8935). Whoever hears of one judges it. */
export function eventReceiver(hear: (token: Jwt, request: Request) => unknown): Handler {
  return async (request) => {
    const token = decodeIfJwt((await request.text()).trim());
    if (!token) return json({ err: "invalid_request", description: "the body is not a JWT" }, 400);
    await hear(token, request);
    return new Response(null, { status: 202 });
  };
}
