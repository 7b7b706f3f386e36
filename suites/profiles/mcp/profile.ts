import { isObject } from "../../../protocol/json.ts";
import { resourceRequest, resourcesOf, withoutToken } from "../../drafts/discovery/drivers/server.ts";
import { type Context, mapAll, ofRole, type Profile } from "../../kit/index.ts";
import { askingChecks } from "./client/asking.ts";
import { authorizingChecks } from "./client/authorizing.ts";
import { findingChecks } from "./client/finding.ts";
import { registeringChecks } from "./client/registering.ts";
import { clientRequirements } from "./requirements/client.ts";
import { serverRequirements } from "./requirements/server.ts";
import { codeChecks } from "./server/code.ts";
import { documentChecks } from "./server/documents.ts";
import { publicClientChecks } from "./server/public-clients.ts";
import { resourceChecks } from "./server/resource.ts";
import { responseChecks } from "./server/response.ts";
import { scopeChecks } from "./server/scope.ts";

const SPECIFICATION = "https://modelcontextprotocol.io/specification/2026-07-28/basic/authorization";
const OAUTH_2_1 = "https://datatracker.ietf.org/doc/html/draft-ietf-oauth-v2-1-13";

/** The headings that are not on the first page. */
const PAGES: Record<string, RegExp> = {
  "/authorization-server-discovery": /Location|Discovery/,
  "/client-registration": /Documents|Implementation Requirements|Pre-registration|Application Type|Binding/,
  "/security-considerations": /Theft|Communication|Protection|Redirection|Risks|Deputy|Privilege/,
};

function link(section: string): string {
  if (section.startsWith("OAuth 2.1 ")) return `${OAUTH_2_1}#section-${section.split(" ").at(-1)}`;
  const heading = section.replace("MCP ", "");
  const page = Object.keys(PAGES).find((path) => PAGES[path]?.test(heading)) ?? "";
  return `${SPECIFICATION}${page}#${heading.toLowerCase().replaceAll(" ", "-")}`;
}

/** Without a token, only its path, its method and its way of writing errors show that. */
async function speaksMcp(context: Context, url: string): Promise<boolean> {
  const { reply } = await withoutToken(context, url);
  const { json } = await resourceRequest(context, url);
  return (
    /\/(mcp|sse)\/?$/i.test(new URL(url).pathname) ||
    [json, reply.json].some((body) => isObject(body) && "jsonrpc" in body)
  );
}

export const mcp: Profile = {
  id: "mcp",
  title: "MCP authorization",
  suite: "discovery",
  draft: "rfc9728",
  text: { name: "Model Context Protocol 2026-07-28, Authorization", url: SPECIFICATION, link },
  requirements: [...serverRequirements, ...clientRequirements],
  testedBy: {
    "mcp:tokens-validated": ["discovery/challenge/no-token", "discovery/challenge/bad-token"],
    "mcp:audience-checked": ["discovery/audience/other-resource"],
    "mcp:server-metadata": ["discovery/server-metadata/reachable"],
    "mcp:https": ["discovery/tls/https"],
    "mcp:client-discovers": ["discovery/client/fetches-resource"],
    "mcp:client-needs-no-refresh-token": ["discovery/client/fetches-resource"],
    "mcp:client-compares-issuer": ["discovery/client/issuer-compared", "discovery/client/issuer-identical"],
    "mcp:client-sends-resource": ["discovery/client/resource-sent"],
    "mcp:client-token-in-header": ["discovery/client/token-only-in-header"],
  },
  warningsFail: ["discovery/audience/other-resource"],
  waives: {
    "discovery:metadata-at-well-known": "The metadata may be at the root, or only where the challenge says.",
    "discovery:client-follows-change": "A client whose credentials are for the first server may report an error.",
    "discovery:client-limits-scope": "Where a challenge names no scope, a client asks for all of scopes_supported.",
  },
  checks: [
    ...resourceChecks,
    ...scopeChecks,
    ...codeChecks,
    ...responseChecks,
    ...publicClientChecks,
    ...documentChecks,
    ...ofRole("discovery-client", findingChecks, authorizingChecks, askingChecks, registeringChecks),
  ],
  effects: ({ target }) =>
    target.settings.register ? ["register further clients for its checks, which it tries to delete too"] : [],
  async fits(context) {
    const found = await mapAll(context, resourcesOf(context), async (url) => (await speaksMcp(context, url)) && url);
    return found.some(Boolean) ? `${found.find(Boolean)} seems to speak MCP` : undefined;
  },
};
