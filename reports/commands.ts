import type { Result } from "./report.ts";
import { quoted } from "./shell.ts";

/** One word, as `quoted` writes it, or a variable. */
const WORD = /(?:'[^']*'|"[^"]*"|\\'|[^\s'"\\])+/g;

/** What the run was pointed at, as flags of `replay`. There are none for a client program. */
export function targetFlagsOf({ rerun = "" }: Result): string[] | undefined {
  const [, command, ...words] = rerun.match(WORD) ?? [];
  if (command !== "run") return undefined;
  const own = words.slice(
    0,
    words.findIndex((word) => word === "--profile" || word === "--draft"),
  );
  const flags = own.filter((word, at) => word !== "--fault" && own[at - 1] !== "--fault");
  return flags[0] === undefined || flags[0].startsWith("--") ? flags : ["--url", ...flags];
}

export function replayCommand(result: Result, report = "report.json"): string | undefined {
  const { id, suite, draft } = result;
  const flags = targetFlagsOf(result);
  return (
    flags &&
    ["oauth-conformance replay", ...[report, id, "--draft", `${suite}=${draft}`].map(quoted), ...flags].join(" ")
  );
}

export function explainCommand({ id, suite, draft }: Result): string {
  return ["oauth-conformance explain", ...[id, "--draft", `${suite}=${draft}`].map(quoted)].join(" ");
}
