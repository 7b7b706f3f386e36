import { createInterface } from "node:readline/promises";
import { InputError } from "../../protocol/errors.ts";
import { plainLine, plainText } from "../../reports/plain-text.ts";
import { counted } from "../../reports/wording.ts";
import type { Notice } from "../../suites/jobs/notice.ts";

export const EMBEDDED_NOTICE = "This run tests the package's own reference, on loopback. It calls nothing else.";

function isInteractive(): boolean {
  return process.stdin.isTTY === true && process.stdout.isTTY === true && !process.env.CI;
}

async function confirm(question: string, signal: AbortSignal): Promise<boolean> {
  const terminal = createInterface({ input: process.stdin, output: process.stdout });
  // Ctrl-C and Ctrl-D close it with no answer.
  const closed = new Promise<string>((resolve) => terminal.once("close", () => resolve("")));
  const answer = await Promise.race([terminal.question(question, { signal }).catch(() => ""), closed]);
  terminal.close();
  return /^y(es)?$/i.test(answer.trim());
}

export async function announce({ text, unvouched }: Notice, signal: AbortSignal): Promise<void> {
  console.log(`${text}\n`);
  if (!unvouched[0] || !isInteractive()) return;
  const origins = plainLine(unvouched.join(" and "));
  if (await confirm(`Send the credentials to ${origins}, which is not the resource's host? [y/N] `, signal)) return;
  throw new InputError(
    `No credential was sent to ${origins}. Set "issuer" in the target file to the server that is to get them.`,
  );
}

export function dryRunText({ notice, checks }: { notice?: Notice; checks: string[] }): string {
  const list = (heading: string, items: string[] = []): string[] =>
    items[0] ? ["", heading, ...items.map((item) => `  ${plainLine(item)}`)] : [];
  return [
    notice?.text ?? EMBEDDED_NOTICE,
    ...list("Origins that may get credentials:", notice?.origins),
    ...list("Accounts:", notice?.accounts),
    ...list(
      `${counted(checks.length, "check")}, of which those that do not apply to the target will be skipped:`,
      checks,
    ),
    "",
    "This was a dry run. No credential was sent, no check was run, and no file was written.",
  ].join("\n");
}

export function askPerson(text: string): void {
  console.error(`\n${plainText(text)}\n`);
}
