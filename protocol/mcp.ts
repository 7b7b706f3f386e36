import { isObject, type JsonObject } from "./json.ts";

/** A request that every MCP server knows, and that changes nothing. Many answer GET with 405 and challenge only a POST. */
export const MCP_PING = {
  method: "POST",
  headers: { accept: "application/json, text/event-stream" },
  json: { jsonrpc: "2.0", id: 1, method: "ping" },
};

/** What a server with no tools answers to a JSON-RPC message. A notification gets nothing. */
export function mcpAnswer({ id, method, params }: JsonObject): JsonObject | undefined {
  if (id === undefined) return undefined;
  const protocolVersion = isObject(params) ? params.protocolVersion : undefined;
  const results = new Map<unknown, JsonObject>([
    [
      "initialize",
      { protocolVersion, capabilities: { tools: {} }, serverInfo: { name: "oauth-conformance", version: "1" } },
    ],
    ["ping", {}],
    ["tools/list", { tools: [] }],
  ]);
  const result = results.get(method);
  return { jsonrpc: "2.0", id, ...(result ? { result } : { error: { code: -32601, message: "Method not found" } }) };
}
