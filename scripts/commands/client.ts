import { accessSync, constants, statSync } from "node:fs";
import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { basename, delimiter, join } from "node:path";
import { mockCa } from "../../mocks/net/mock-ca.ts";
import type { Program } from "../../mocks/net/program.ts";
import { InputError } from "../../protocol/errors.ts";
import { CATALOGUE, TARGET_FILE } from "../../suites/catalogue.ts";
import { rolesOf } from "../../suites/harness/check.ts";
import { runCommand } from "../../suites/harness/hooks/command.ts";
import { readTarget } from "../../suites/harness/target/target.ts";
import { conduct } from "../conduct.ts";
import type { ReportFlags, SelectionFlags } from "../options.ts";
import { type WaitFlags, waitForCaller, waitWords } from "./client-wait.ts";

export interface ClientFlags extends SelectionFlags, ReportFlags, WaitFlags {
  role: string;
  wait?: boolean;
  name?: string;
  timeout: number;
  concurrency: number;
}

/** Where the usual TLS libraries look for a CA. */
const CA_VARIABLES = ["NODE_EXTRA_CA_CERTS", "SSL_CERT_FILE", "REQUESTS_CA_BUNDLE", "CURL_CA_BUNDLE", "DENO_CERT"];

function isExecutable(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

/** A mistyped command is bad usage, and no finding about a program. Windows has rules of its own for the search. */
function requireProgram(name: string): void {
  const paths = name.includes("/") ? [name] : process.env.PATH?.split(delimiter).map((folder) => join(folder, name));
  if (process.platform === "win32" || !paths || paths.some(isExecutable)) return;
  const cure = /\s/.test(name)
    ? "No shell is used, so give each word as an argument of its own."
    : "Check its path, or put its interpreter first, as in: -- node adapter.js";
  throw new InputError(`There is no executable program "${name}". ${cure}`);
}

export async function client(command: string[], flags: ClientFlags): Promise<number> {
  const { role, timeout, concurrency } = flags;
  const roles = rolesOf(CATALOGUE, "program");
  if (!roles.includes(role)) throw new InputError(`There is no role "${role}". Use one of ${roles.join(", ")}.`);
  if (flags.wait) {
    if (role !== "revocation-caller") throw new InputError("--wait is only for --role revocation-caller.");
    if (command[0]) throw new InputError("Give either --wait or a command, not both.");
    return waitForCaller(flags);
  }
  const [stray] = waitWords(flags);
  if (stray) throw new InputError(`${stray} is for a caller that is waited for. Add --wait, or leave it out.`);
  if (!command[0])
    throw new InputError("Give the program to test after --, as in: client --role ROLE -- node adapter.js");
  requireProgram(command[0]);
  const folder = await mkdtemp(join(tmpdir(), "oauth-conformance-"));
  try {
    const caFile = join(folder, "ca.pem");
    await writeFile(caFile, (await mockCa()).cert);
    const loopback = "127.0.0.1,localhost,::1";
    const env = {
      ...process.env,
      ...Object.fromEntries(CA_VARIABLES.map((name) => [name, caFile])),
      NO_PROXY: loopback,
      no_proxy: loopback,
    };
    const options = { name: "The program", timeoutSeconds: timeout, timeoutSetting: "--timeout", env };
    const program: Program = (input, signal) => runCommand(command, input, { ...options, signal });
    // The arguments stay out of the report: they may hold a secret.
    const value = { name: flags.name ?? `${basename(command[0])} as ${role}`, http: { concurrency } };
    const target = {
      ...readTarget(TARGET_FILE, { value, name: "the options", folder: process.cwd() }),
      programs: { [role]: program },
    };
    return await conduct(async () => ({ target, role }), flags, {
      words: ["client", "--role", role],
      program: command,
    });
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}
