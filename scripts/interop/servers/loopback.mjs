import { once } from "node:events";
import { createServer } from "node:http";
import { getRequestListener } from "@hono/node-server";

/**
 * A server needs its own URL, and so its port, before it can be made.
 * @returns {Promise<{ origin: string, server: import("node:http").Server, serve(handler: (request: Request) => Promise<Response>): void }>}
 */
export async function reserve() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  return {
    origin: `http://127.0.0.1:${/** @type {import("node:net").AddressInfo} */ (server.address()).port}`,
    server,
    serve: (handler) => void server.on("request", getRequestListener(handler, { overrideGlobalObjects: false })),
  };
}

/**
 * Hands over the variables that the target file reads. The process ends with its parent, which holds its input open.
 * @param {Record<string, string>} variables
 * @returns {void}
 */
export function ready(variables) {
  console.log(`Ready ${JSON.stringify(variables)}`);
  process.stdin.on("end", () => process.exit()).resume();
}
