import { type Handler, json } from "../../../../../mocks/net/handler.ts";
import { mockKey } from "../../../../../mocks/net/mock-keys.ts";
import type { JsonObject } from "../../../../../protocol/json.ts";
import type { SigningKey } from "../../../../../protocol/keys.ts";
import { randomToken } from "../../../../../protocol/oauth.ts";
import { insertWellKnown } from "../../../../../protocol/well-known.ts";
import {
  askForClaim,
  type Claim,
  type Context,
  keyForProgram,
  type Security,
  serveForProgram,
} from "../../../../kit/index.ts";
import { revisionOf } from "../../settings.ts";
import { asksForMetadata, type Call, notFound, receiverMetadata, receiving } from "./receiver.ts";

/** How the mock server differs from a plain one. None of it shows in the program's input. */
export interface Difference {
  /** Members to change in the metadata. */
  metadata?: (issuer: string) => JsonObject;
  /** The metadata is only where RFC 8414 puts it. */
  strictLocation?: boolean;
  endpointQuery?: string;
  /** The endpoint has an origin of its own, with this. */
  endpointWith?: Security;
}

export interface ProgramRun {
  calls: Call[];
  /** Every other request, as "GET /path". */
  others: string[];
  lastOther?: Request;
  readMetadata: boolean;
  claim(): Claim;
}

export interface MockServer {
  endpoint: string;
  user: { email: string; id: string; sub: string };
  idp: { issuer: string; clientId: string; key: SigningKey };
  token: string;
  /** Runs the program once. The endpoint answers with this status. */
  run(status?: number): Promise<ProgramRun>;
}

/** Serves an authorization server whose endpoint can be found only through its metadata. */
export async function serveMockServer(context: Context, difference: Difference = {}): Promise<MockServer> {
  const { word } = context.random;
  const path = `/${word()}/revoke`;
  let current: { seen: Omit<ProgramRun, "claim">; status?: number } = { seen: nothingSeen() };
  const handler: Handler = (request) => {
    const { seen, status } = current;
    const { pathname } = new URL(request.url);
    if (pathname === path) return receiving((call) => seen.calls.push(call), status)(request);
    seen.others.push(`${request.method} ${pathname}`);
    seen.lastOther = request;
    const inserted = request.url === insertWellKnown(issuer, "oauth-authorization-server");
    if (!(difference.strictLocation ? inserted : asksForMetadata(request))) return notFound();
    seen.readMetadata = true;
    return json({ ...receiverMetadata(issuer, endpoint), ...difference.metadata?.(issuer) });
  };
  const home = await serveForProgram(context, handler);
  const site = difference.endpointWith ? await serveForProgram(context, handler, difference.endpointWith) : home;
  const issuer = `${home}/${word()}`;
  const endpoint = `${site}${path}${difference.endpointQuery ?? ""}`;

  const user = { email: `${word()}@example.test`, id: word(), sub: word() };
  const idp = { issuer: `https://idp.example.test/${word()}`, clientId: word(), key: await mockKey("idp", "RS256") };
  const token = randomToken();
  const draft = revisionOf(context);
  const input = { draft, issuer, user, idp: { ...idp, ...keyForProgram(context, idp.key) }, token };
  const run = async (status?: number): Promise<ProgramRun> => {
    const seen = nothingSeen();
    current = { seen, status };
    const claim = await askForClaim(context, "revocation-caller", input);
    return { ...seen, claim };
  };
  return { endpoint, user, idp, token, run };
}

function nothingSeen(): Omit<ProgramRun, "claim"> {
  return { calls: [], others: [], readMetadata: false };
}
