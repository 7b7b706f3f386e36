import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { fileURLToPath } from "node:url";

export const CLI: string = fileURLToPath(new URL("../cli.js", import.meta.url));

/** Makes a process say, as it ends, the most memory that it had. */
export const REPORT_MEMORY = [
  "--import",
  'data:text/javascript,process.on("exit",()=>console.error("maxRSS",process.resourceUsage().maxRSS))',
];

/** Runs Node to its end, which must have one of these exit codes. */
export async function timed(words: string[], codes = [0]): Promise<{ seconds: number; mebibytes: number }> {
  const started = performance.now();
  const child = spawn(process.execPath, words, { stdio: ["ignore", "ignore", "pipe"] });
  let stderr = "";
  child.stderr.on("data", (chunk: Buffer) => {
    stderr += chunk;
  });
  const [code] = await once(child, "close");
  if (!codes.includes(code)) throw new Error(`node ${words.join(" ")} ended with ${code}: ${stderr}`);
  return { seconds: (performance.now() - started) / 1000, mebibytes: Number(/maxRSS (\d+)/.exec(stderr)?.[1]) / 1024 };
}

/** Starts a server, and waits until it prints "Ready". */
export async function started(words: string[]): Promise<{ child: ChildProcess; output: string }> {
  const child = spawn(process.execPath, words, { stdio: ["ignore", "pipe", "ignore"] });
  let output = "";
  for await (const chunk of child.stdout.iterator({ destroyOnReturn: false })) {
    output += chunk;
    if (output.includes("Ready")) return { child, output };
  }
  throw new Error(`node ${words.join(" ")} ended before it was ready`);
}
