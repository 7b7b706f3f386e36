import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";

export const RELEASE = "d7b6b07";

/** The folder of the first release, which is built from this repository's history with today's dependencies. */
export function builtRelease(folder: string): string {
  const cwd = join(folder, "release");
  if (existsSync(cwd)) return cwd;
  mkdirSync(cwd);
  execFileSync("tar", ["-x"], { cwd, input: execFileSync("git", ["archive", RELEASE], { maxBuffer: 2 ** 28 }) });
  symlinkSync(join(process.cwd(), "node_modules"), join(cwd, "node_modules"));
  execFileSync("npm", ["run", "--silent", "build"], { cwd });
  return cwd;
}
