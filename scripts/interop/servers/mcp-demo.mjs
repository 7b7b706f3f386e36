// The SDK's own example, unchanged, with --oauth.
import { once } from "node:events";
import { Server } from "node:http";
import express from "express";
import { ready, reserve } from "./loopback.mjs";

const sites = await Promise.all([reserve(), reserve()]);
await Promise.all(sites.map(({ server }) => once(server.close(), "close")));
[process.env.MCP_PORT, process.env.MCP_AUTH_PORT] = sites.map(({ origin }) => new URL(origin).port);

// It would listen on every address, and it lets anybody in.
/** @type {Promise<unknown>[]} */
const listening = [];
const { listen } = Server.prototype;
Server.prototype.listen = function (/** @type {string} */ port, /** @type {() => void} */ then) {
  listening.push(once(this, "listening"));
  return listen.call(this, port, "localhost", then);
};

// It allows an address 50 token requests in a quarter of an hour, which is about what a run sends.
let requests = 0;
Object.defineProperty(express.request, "ip", { get: () => `192.0.2.${requests++ % 256}` });

process.argv.push("--oauth");
await import("@modelcontextprotocol/sdk/examples/server/simpleStreamableHttp.js");
await Promise.all(listening);
ready({ URL: `http://localhost:${process.env.MCP_PORT}/mcp` });
