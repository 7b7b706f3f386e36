// Runs worker.mjs in workerd.
import { once } from "node:events";
import { Miniflare } from "miniflare";
import { ready, reserve } from "../servers/loopback.mjs";

const { origin, server } = await reserve();
await once(server.close(), "close");
await new Miniflare({
  host: "127.0.0.1",
  port: Number(new URL(origin).port),
  // It would fetch sample request data from Cloudflare.
  cf: false,
  scriptPath: "worker.mjs",
  modules: true,
  modulesRules: [{ type: "ESModule", include: ["**/*.js"] }],
  compatibilityDate: "2026-04-01",
  kvNamespaces: ["OAUTH_KV"],
  bindings: { ORIGIN: origin },
}).ready;
ready({ URL: `${origin}/mcp` });
