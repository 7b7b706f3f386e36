import { createHash } from "node:crypto";
import { gzipSync } from "node:zlib";
import { nowInSeconds } from "../../../protocol/jwt.ts";
import { type Format, MEDIA_TYPES, STATUS_TRAITS } from "../../../protocol/status-list/revisions.ts";
import type { EncodedToken } from "../../../protocol/status-list/token.ts";
import { json, Refusal } from "../../net/handler.ts";
import { currentToken, LIST_TTL, publish } from "./list-token.ts";
import { weightIn } from "./negotiation.ts";
import { type HostedList, type Registry, statusesAt } from "./registry.ts";

export const listEndpointSteps = {
  find(registry: Registry, uri: string): HostedList {
    const list = registry.lists.get(uri);
    if (!list) throw new Refusal(404, "not_found", "there is no such list");
    return list;
  },

  /** Section 8.1: the format that the client likes best, and the JWT where it likes both. */
  chooseFormat({ draft }: Registry, accept: string | null): Format {
    const weight = (format: Format): number =>
      weightIn(accept || "*/*", [MEDIA_TYPES[format], "application/*", "*/*"]) ?? 0;
    const [best] = STATUS_TRAITS[draft].formats
      .filter((format) => weight(format) > 0)
      .sort((a, b) => weight(b) - weight(a));
    if (!best) throw new Refusal(406, "not_acceptable", `ask for ${MEDIA_TYPES.jwt}`);
    return best;
  },

  /** Section 8.4. */
  pastToken(registry: Registry, list: HostedList, format: Format, time: string): Promise<EncodedToken> {
    if (!STATUS_TRAITS[registry.draft].history) throw new Refusal(501, "not_implemented", "time is not supported");
    if (!/^\d+$/.test(time)) throw new Refusal(400, "invalid_request", "time must be a Unix timestamp");
    const iat = Number(time);
    if (iat < list.knownSince || iat > nowInSeconds())
      throw new Refusal(STATUS_TRAITS[registry.draft].statusForUnknownTime, "not_found", "no list for that time");
    return publish({ registry, uri: list.uri, statuses: statusesAt(list, iat), format, iat });
  },

  /** Section 8.2: the raw token. */
  body: (token: EncodedToken): Buffer => Buffer.from(token),

  contentType: (format: Format): string => MEDIA_TYPES[format],

  /** Section 8.2. A CWT holds its list as compressed bytes, so gzip would gain nothing. */
  usesGzip: (format: Format, acceptEncoding: string | null): boolean =>
    format === "jwt" && (weightIn(acceptEncoding ?? "", ["gzip", "*"]) ?? 0) > 0,

  /** A weak tag, as it is the same with and without gzip. */
  entityTag: (_list: HostedList, _format: Format, body: Buffer): string =>
    `W/"${createHash("sha256").update(body).digest("base64url")}"`,

  /** Section 7.3 of revision 00. Later this only echoes `ttl`, for caches that do not read the token. */
  caching: (): Record<string, string> => ({ "cache-control": `public, max-age=${LIST_TTL}` }),

  /** Section 8.1. */
  cors: (): Record<string, string> => ({ "access-control-allow-origin": "*", "access-control-expose-headers": "etag" }),

  successStatus: (): number => 200,

  /** Section 9.3. */
  aggregation: ({ lists }: Registry): Response => json({ status_lists: [...lists.keys()] }),
};

async function listResponse(registry: Registry, uri: string, { url, headers: asked }: Request): Promise<Response> {
  const steps = registry.steps(listEndpointSteps);
  const list = steps.find(registry, uri);
  const format = steps.chooseFormat(registry, asked.get("accept"));
  const time = new URL(url).searchParams.get("time");
  const token = time === null ? currentToken(registry, list, format) : steps.pastToken(registry, list, format, time);
  const body = steps.body(await token);

  const etag = steps.entityTag(list, format, body);
  const headers: Record<string, string> = { ...steps.caching(), etag, vary: "accept, accept-encoding" };
  if (asked.get("if-none-match")?.includes(etag.replace("W/", ""))) return new Response(null, { status: 304, headers });
  const gzip = steps.usesGzip(format, asked.get("accept-encoding"));
  if (gzip) headers["content-encoding"] = "gzip";
  headers["content-type"] = steps.contentType(format);
  return new Response(new Uint8Array(gzip ? gzipSync(body) : body), { status: steps.successStatus(), headers });
}

/** A browser may read refusals too. */
async function withCors(registry: Registry, respond: () => Response | Promise<Response>): Promise<Response> {
  let response: Response;
  try {
    response = await respond();
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    response = error.toResponse();
  }
  const cors = registry.steps(listEndpointSteps).cors();
  for (const [name, value] of Object.entries(cors)) response.headers.set(name, value);
  return response;
}

export function listEndpoint(registry: Registry, uri: string, request: Request): Promise<Response> {
  return withCors(registry, () => listResponse(registry, uri, request));
}

export function aggregationEndpoint(registry: Registry): Promise<Response> {
  return withCors(registry, () => registry.steps(listEndpointSteps).aggregation(registry));
}

export function preflightEndpoint(registry: Registry): Promise<Response> {
  const headers = { "access-control-allow-methods": "GET", "access-control-allow-headers": "*" };
  return withCors(registry, () => new Response(null, { status: 204, headers }));
}
