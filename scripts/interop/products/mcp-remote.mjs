// The command mcp-remote, for `client --role discovery-client --profile mcp`. This plays its user's browser.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { json } from "node:stream/consumers";
import { fileURLToPath } from "node:url";
import { reserve } from "../servers/loopback.mjs";

const { url, client } = await json(process.stdin);
const { origin, server } = await reserve();
await once(server.close(), "close");
const folder = mkdtempSync(join(tmpdir(), "mcp-remote-"));
const identity = client.id
  ? [
      "--static-oauth-client-info",
      JSON.stringify({ client_id: client.id, client_secret: client.secret, issuer: client.issuer }),
    ]
  : ["--client-metadata-url", client.metadataUrl];
const program = fileURLToPath(new URL("node_modules/mcp-remote/dist/proxy.js", import.meta.url));
const words = [url, new URL(origin).port, "--host", "127.0.0.1", "--transport", "http-only", "--auth-timeout", "3"];
const proxy = spawn(process.execPath, [program, ...words, ...identity], {
  env: { ...process.env, MCP_REMOTE_CONFIG_DIR: folder, BROWSER: "true" },
});

let answer = { ok: false, error: "It ended." };
for await (const line of createInterface(proxy.stderr)) {
  const start = /^https?:\/\/127\.0\.0\.1:\S+$/.exec(line)?.[0];
  if (start) visit(start).catch(end);
  if (/error/i.test(line)) answer.error = line;
  if (line.includes("Proxy established")) {
    answer = { ok: true };
    break;
  }
}
end();

/**
 * It waits for ever after an answer that it does not take, and tells only the browser.
 * @param {string} address
 * @returns {Promise<void>}
 */
async function visit(address) {
  const response = await fetch(address);
  if (response.ok) return;
  answer.error = await response.text();
  end();
}

/** @returns {never} */
function end() {
  proxy.kill("SIGKILL");
  rmSync(folder, { recursive: true, force: true });
  console.log(JSON.stringify(answer));
  process.exit();
}
