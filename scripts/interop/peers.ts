import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";

/** From dist/scripts/interop. The servers and their files are used where they are written. */
const ROOT = fileURLToPath(new URL("../../..", import.meta.url));
export const FOLDER: string = join(ROOT, "scripts", "interop");

export interface Peer {
  /** Also the name of its target file and of its baseline. */
  id: string;
  /** The package whose version the report shows. */
  from: string;
  server: string[];
  flags?: string[];
}

export const PEERS: Peer[] = [
  {
    id: "mcp-demo",
    from: "@modelcontextprotocol/sdk",
    server: ["mcp-demo.mjs"],
    flags: ["--register", "--profile", "mcp"],
  },
  { id: "better-auth", from: "better-auth", server: ["better-auth.mjs"] },
  { id: "oidc-provider", from: "oidc-provider", server: ["oidc-provider.mjs"] },
  { id: "oidc-provider-strict", from: "oidc-provider", server: ["oidc-provider.mjs", "--strict"] },
];

/** Serves it for as long as the work takes. The work gets the variables that its target file reads. */
export async function withPeer<T>(peer: Peer, work: (variables: Record<string, string>) => Promise<T>): Promise<T> {
  const child = spawn(process.execPath, peer.server, { cwd: join(FOLDER, "servers") });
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
    const { version } = JSON.parse(readFileSync(join(ROOT, "node_modules", peer.from, "package.json"), "utf8"));
    return await work({ ...JSON.parse(await ready), VERSION: version });
  } finally {
    child.kill();
    await closed;
  }
}
