/** A request that every MCP server knows, and that changes nothing. Many answer GET with 405 and challenge only a POST. */
export const MCP_PING = {
  method: "POST",
  headers: { accept: "application/json, text/event-stream" },
  json: { jsonrpc: "2.0", id: 1, method: "ping" },
};
