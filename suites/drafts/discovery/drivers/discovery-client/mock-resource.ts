import { HEADER_LINES, json } from "../../../../../mocks/net/handler.ts";
import { parseBearer } from "../../../../../protocol/basic-auth.ts";
import { DISCOVERY_TRAITS } from "../../../../../protocol/discovery.ts";
import type { Revision } from "../../../../../protocol/drafts.ts";
import { ifWellFormed } from "../../../../../protocol/errors.ts";
import { parseJsonObject } from "../../../../../protocol/json.ts";
import { formatLinks, link, RESOURCE_URI, SERVER_METADATA_URI } from "../../../../../protocol/link.ts";
import { mcpAnswer } from "../../../../../protocol/mcp.ts";
import { resourceMetadataUrl } from "../../../../../protocol/resource-location.ts";
import { insertWellKnown } from "../../../../../protocol/well-known.ts";
import type { MockOptions, MockUrls, Served, Traffic } from "./mock-options.ts";

export const NEEDED_SCOPE = "stock.read";

export const RESOURCE_SCOPES = [NEEDED_SCOPE, "stock.write", "admin"];

export interface MockResource extends MockUrls {
  draft: Revision<"discovery">;
  options: MockOptions;
  traffic: Traffic;
  /** The value of `resource_metadata`. */
  metadataUrl?: string;
}

function namedIssuers({ issuers, options, traffic }: MockResource): string[] {
  if (options.namesAll) return issuers;
  return [issuers[options.moves && traffic.tokenPlaces.size > 0 ? 1 : 0]];
}

function identifierOf(mock: MockResource): string {
  return mock.options.resource?.(mock) ?? mock.url;
}

function linkLines(mock: MockResource): string[] {
  const locations = namedIssuers(mock).map((issuer) => insertWellKnown(issuer, "oauth-authorization-server"));
  const links = [link(identifierOf(mock), RESOURCE_URI), ...locations.map((url) => link(url, SERVER_METADATA_URI))];
  return mock.options.links?.(identifierOf(mock), locations[0] ?? "") ?? [formatLinks(links)];
}

function challenge(mock: MockResource, hadToken: boolean): Response {
  const { draft, options, metadataUrl } = mock;
  const parameters = [
    ...(metadataUrl && !DISCOVERY_TRAITS[draft].links ? [`resource_metadata="${metadataUrl}"`] : []),
    `scope="${NEEDED_SCOPE}"`,
    ...(hadToken || DISCOVERY_TRAITS[draft].alwaysInvalidToken ? ['error="invalid_token"'] : []),
  ];
  const lines = {
    "www-authenticate": options.challenge?.(metadataUrl ?? "") ?? [`Bearer ${parameters.join(", ")}`],
    ...(DISCOVERY_TRAITS[draft].links && { link: linkLines(mock) }),
  };
  const headers = Object.fromEntries(Object.entries(lines).map(([name, values]) => [name, values.join(", ")]));
  if (Object.values(lines).some((values) => values[1])) headers[HEADER_LINES] = JSON.stringify(lines);
  return new Response(null, { status: 401, headers });
}

async function metadata(mock: MockResource): Promise<Response> {
  const { document, serialise = JSON.stringify } = mock.options;
  const members = {
    resource: identifierOf(mock),
    authorization_servers: namedIssuers(mock),
    scopes_supported: RESOURCE_SCOPES,
    bearer_methods_supported: ["header"],
    resource_name: "Stock",
    ...(await document?.(mock)),
  };
  const headers = { "content-type": "application/json", "cache-control": "no-store" };
  return new Response(serialise(members), { headers });
}

/** An MCP client gets what a server with no tools and no event stream would answer. */
function content({ method, headers }: Request, body: string): Response {
  const message = ifWellFormed(() => parseJsonObject(body));
  if (message?.jsonrpc) {
    const answer = mcpAnswer(message);
    return answer ? json(answer) : new Response(null, { status: 202 });
  }
  const wantsStream = method === "GET" && headers.get("accept")?.includes("text/event-stream");
  return wantsStream ? new Response(null, { status: 405 }) : json({ stock: [] });
}

/** Takes a token wherever it stands, so that sending it in the wrong place fails one check and not all. */
async function access(mock: MockResource, request: Request): Promise<Served> {
  const { authorization, ...others } = Object.fromEntries(request.headers);
  const places = {
    header: parseBearer(authorization) ?? "",
    URL: request.url,
    body: await request.text(),
    "other headers": JSON.stringify(parseBearer(authorization) ? others : [authorization, others]),
  };
  const taken: string[][] = [];
  for (const [token, { issuer, scopes }] of mock.traffic.tokens) {
    for (const [place] of Object.entries(places).filter(([, text]) => text.includes(token))) {
      mock.traffic.tokenPlaces.add(place);
      if (!(mock.options.moves && issuer === mock.issuers[0])) taken.push(scopes);
    }
  }
  if (!taken[0]) return ["challenge", challenge(mock, authorization !== undefined)];
  const { scope, always } = mock.options.needsScope ?? {};
  if (scope && (always || !taken[0].includes(scope))) {
    const field = `Bearer error="insufficient_scope", scope="${scope}", resource_metadata="${mock.metadataUrl}"`;
    return ["challenge", json({ error: "insufficient_scope" }, 403, { "www-authenticate": field })];
  }
  return ["access", content(request, places.body)];
}

export async function serveResource(mock: MockResource, request: Request): Promise<Served> {
  if (!DISCOVERY_TRAITS[mock.draft].links) {
    const { wellKnown } = mock.options;
    if (wellKnown !== "none" && request.url === resourceMetadataUrl(wellKnown ? mock.origin : mock.url))
      return ["metadata", await metadata(mock)];
    if (request.url === mock.metadataUrl) return ["metadata by challenge", await metadata(mock)];
  }
  const { origin, pathname } = new URL(request.url);
  const isResource = origin === mock.origin && pathname === new URL(mock.url).pathname;
  return isResource ? access(mock, request) : ["other", json({ error: "not_found" }, 404)];
}
