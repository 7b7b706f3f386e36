import { spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { conda, ENVIRONMENT, library, npm, type Source } from "./installed.ts";

export interface Peer {
  /** Also the name of its baseline, and of a server's target file. */
  id: string;
  /** The package whose version the report shows. */
  from: [Source, string];
  /** A script in that source's folder, and its arguments. */
  program: [string, ...string[]];
  /** For a program that is tested by `client`. Any other is a server. */
  role?: string;
  flags?: string[];
}

const MCP = ["--profile", "mcp"];
const MCP_SERVER = ["--register", ...MCP];

export const PEERS: Peer[] = [
  { id: "mcp-demo", from: [library, "@modelcontextprotocol/sdk"], program: ["mcp-demo.mjs"], flags: MCP_SERVER },
  { id: "better-auth", from: [library, "better-auth"], program: ["better-auth.mjs"] },
  { id: "oidc-provider", from: [library, "oidc-provider"], program: ["oidc-provider.mjs"] },
  { id: "oidc-provider-strict", from: [library, "oidc-provider"], program: ["oidc-provider.mjs", "--strict"] },
  { id: "fastmcp", from: [conda, "fastmcp"], program: ["fastmcp_server.py"], flags: MCP_SERVER },
  { id: "gitea", from: [conda, "gitea"], program: ["gitea_server.py"] },
  { id: "fastmcp-gitea", from: [conda, "fastmcp"], program: ["fastmcp_server.py", "--gitea"], flags: MCP_SERVER },
  { id: "django", from: [conda, "django-oauth-toolkit"], program: ["django_server.py"] },
  { id: "allauth", from: [conda, "django-allauth"], program: ["allauth_server.py"] },
  { id: "authlib", from: [conda, "authlib"], program: ["authlib_server.py"] },
  { id: "openauth", from: [npm, "@openauthjs/openauth"], program: ["openauth.mjs"] },
  { id: "workers", from: [npm, "@cloudflare/workers-oauth-provider"], program: ["workers.mjs"], flags: MCP_SERVER },
  { id: "python-mcp", from: [conda, "mcp"], program: ["mcp_client.py"], role: "discovery-client", flags: MCP },
  { id: "mcp-remote", from: [npm, "mcp-remote"], program: ["mcp-remote.mjs"], role: "discovery-client", flags: MCP },
  { id: "sd-jwt-vc", from: [npm, "@sd-jwt/sd-jwt-vc"], program: ["sd-jwt-vc.mjs"], role: "status-verifier" },
];

export function commandOf({ from: [source], program: [script, ...words] }: Peer): [string, ...string[]] {
  return [script.endsWith(".py") ? "python" : process.execPath, join(source.folder, script), ...words];
}

/** Serves it for as long as the work takes. The work gets the variables that its target file reads. */
export async function withServer<T>(peer: Peer, work: (variables: Record<string, string>) => Promise<T>): Promise<T> {
  const [program, ...words] = commandOf(peer);
  const child = spawn(program, words, { cwd: peer.from[0].folder, env: ENVIRONMENT });
  const closed = once(child, "close");
  let complaints = "";
  child.stderr.on("data", (chunk: Buffer) => {
    complaints = (complaints + chunk).slice(-4000);
  });
  const ready = new Promise<string>((resolve, reject) => {
    createInterface(child.stdout).on("line", (line) => line.startsWith("Ready ") && resolve(line.slice(6)));
    closed.then(() => reject(new Error(`${peer.id} ended before it was ready:\n${complaints}`)), reject);
  });
  try {
    return await work(JSON.parse(await ready));
  } finally {
    child.kill();
    await closed;
  }
}
