import type { ChildProcessWithoutNullStreams } from "node:child_process";
import spawn from "cross-spawn";
import { FormatError } from "../../../protocol/errors.ts";
import { type JsonObject, parseJsonObject } from "../../../protocol/json.ts";
import { decodeSavedText } from "../../../protocol/text.ts";
import { cutBetweenWords } from "../http/log.ts";
import { Inconclusive, Outcome } from "../outcome.ts";

export const MAX_OUTPUT_BYTES = 1024 * 1024;
/** More than a report shows, so that a secret is taken out before the text is cut to length. */
const KEPT_STDERR = 8000;

export interface CommandOptions {
  /** For messages: "hooks.signIn". */
  name: string;
  timeoutSeconds: number;
  /** The setting that raises the time-out. */
  timeoutSetting: string;
  signal: AbortSignal;
  cwd?: string;
  env?: NodeJS.ProcessEnv;
}

/** A hook or a program did not end in time. */
export class TimedOut extends Inconclusive {}

const running = new Set<() => void>();
process.once("exit", () => {
  for (const kill of running) kill();
});

/**
 * Runs a command with no shell: JSON to its stdin, one JSON object from its stdout. Anything else blocks the check.
 * It gets a process group of its own, which is ended with it, so that no child of its own stays behind.
 */
export function runCommand(
  [program = "", ...rest]: string[],
  input: JsonObject,
  options: CommandOptions,
): Promise<JsonObject> {
  const { name, timeoutSeconds, timeoutSetting, signal, cwd, env } = options;
  signal.throwIfAborted();
  return new Promise((resolve, reject) => {
    const grouped = process.platform !== "win32";
    const notStarted = ({ code }: NodeJS.ErrnoException): string =>
      `could not be started (${code}). Check the path of "${program}".`;
    let child: ChildProcessWithoutNullStreams;
    try {
      // On Windows, Node alone starts no .cmd file.
      child = spawn(program, rest, { cwd, env, detached: grouped, windowsHide: true }) as typeof child;
    } catch (error) {
      throw new Outcome("blocked", `${name} ${notStarted(error as Error)}`);
    }
    const output: Buffer[] = [];
    let size = 0;
    let stderr = "";
    const kill = (): void => {
      try {
        if (child.pid) process.kill(grouped ? -child.pid : child.pid, "SIGKILL");
      } catch {
        // It has ended already.
      }
    };
    const end = (problem?: string, isLate = false): void => {
      if (!running.delete(kill)) return;
      clearTimeout(timer);
      signal.removeEventListener("abort", interrupt);
      kill();
      child.stdout.destroy();
      child.stderr.destroy();
      const said = stderr.trim() && ` Its stderr: ${cutBetweenWords(stderr.trim(), KEPT_STDERR)}`;
      try {
        const message = `${name} ${problem}${said}`;
        if (problem) reject(isLate ? new TimedOut(message) : new Outcome("blocked", message));
        else resolve(parseJsonObject(decodeSavedText(Buffer.concat(output))));
      } catch (error) {
        const printed =
          size === 0
            ? "printed nothing"
            : `printed what is ${error instanceof FormatError ? error.message.replace(/;.*/, "") : "not JSON"}`;
        reject(
          new Outcome(
            "blocked",
            `${name} ${printed}. It must print one JSON object on stdout, and logs on stderr.${said}`,
          ),
        );
      }
    };
    const interrupt = (): void => end("was interrupted.");
    const timer = setTimeout(
      () =>
        end(
          `did not end within the time-out of ${timeoutSeconds} s. If it is only slow, raise ${timeoutSetting}.`,
          true,
        ),
      timeoutSeconds * 1000,
    );
    running.add(kill);
    signal.addEventListener("abort", interrupt);
    child.on("error", (error) => end(notStarted(error)));
    // A child that it left running would hold the pipes open.
    child.on("exit", kill);
    child.on("close", (code, ended) =>
      end(code === 0 ? undefined : `ended with ${ended ?? `exit code ${code}`}. It must exit 0.`),
    );
    child.stdout.on("data", (chunk: Buffer) => {
      size += chunk.length;
      if (size > MAX_OUTPUT_BYTES) end("printed more than the limit of 1 MiB.");
      else output.push(chunk);
    });
    child.stderr.setEncoding("utf8").on("data", (chunk: string) => {
      if (stderr.length < 2 * KEPT_STDERR) stderr += chunk;
    });
    // A program may end without reading its input.
    child.stdin.on("error", () => undefined).end(`${JSON.stringify(input)}\n`);
  });
}
