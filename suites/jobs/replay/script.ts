import { isText } from "../../../protocol/json.ts";
import { messageText } from "../../../reports/message-text.ts";
import { plainLine, plainText } from "../../../reports/plain-text.ts";
import { answerText, requestText } from "../../../reports/proof.ts";
import type { Exchange, Result } from "../../../reports/report.ts";
import { quoted } from "../../../reports/shell.ts";
import type { Sighting } from "../../harness/http/observer.ts";
import type { Target } from "../../harness/target/target.ts";
import { valuesIn } from "./answer-values.ts";
import { requestTextOf, type Step, stepsOf } from "./script-steps.ts";
import { scriptTools } from "./script-tools.ts";
import { ScriptValues, Unscriptable } from "./script-values.ts";

/** One run of a check. */
export interface Recording {
  target: Target;
  sightings: Sighting[];
  /** It served a mock. */
  hasServed: boolean;
  /** The finding showed only when its whole suite ran. */
  needsSuite?: boolean;
  /** Without secrets. */
  result: Result;
  /** By its request as it was sent: each exchange of the proof, without secrets. */
  proof: Map<Exchange["request"], Exchange>;
}

interface Invocation {
  /** The path of the target file. */
  config?: string;
  /** The `replay` command, for a check that curl cannot repeat. It ends where `--config` would stand. */
  replay: string;
}

/** A shorter gap between two requests is no wait that the check meant. */
const LEAST_PAUSE_MS = 100;

const TOOLS = `# What follows is the same in every script.
step() {
  printf '%s\\n' silent show-error globoff path-as-is http1.1 'proto =http,https' 'max-time 60' 'header expect:' \\
    "dump-header \\"$WORK/$1.head\\"" "output \\"$WORK/$1.body\\"" > "$WORK/$1.options"
  echo "$WORK/$1.options"
}
tool() { node -e "$TOOLS" -- "$@"; }
TOOLS=${quoted(`(${scriptTools})(${valuesIn})`)}
WORK=$(mktemp -d)
trap 'rm -rf "$WORK"' EXIT
export WORK TARGET_FILE
steps
[ ! -e "$WORK/unsure" ] || exit 3`;

/** The work of the checks and fixtures that made the proof, and of those whose answers that work uses. */
function bearingOn(steps: Step[], proof: Recording["proof"]): Step[] {
  const logs = new Set(steps.filter(({ exchange }) => proof.has(exchange.request)).map(({ log }) => log));
  for (const log of logs)
    for (const step of steps) for (const needed of step.log === log ? step.needs : []) logs.add(needed.log);
  const proving = steps.filter(({ exchange }) => proof.has(exchange.request)).map(requestTextOf);
  return steps.filter((step) => logs.has(step.log) || proving.includes(requestTextOf(step)));
}

/** Requests that were under way together are sent by one curl, so that they meet at the server. */
function commandsOf(group: Step[]): string[] {
  const textsOf = (isHttp: boolean): string[] =>
    group
      .filter(({ wire }) => Boolean(wire) === isHttp)
      .map(({ command }) => {
        if (command instanceof Unscriptable) throw command;
        return command;
      });
  const [requests, hooks] = [textsOf(true), textsOf(false)];
  const curl = requests[0]
    ? [`curl ${requests[1] ? "--parallel --parallel-immediate " : ""}${requests.join(" \\\n    --next ")}`]
    : [];
  return group[1] && hooks[0] ? [...hooks.map((hook) => `${hook} &`), ...curl, "wait"] : [...hooks, ...curl];
}

/** A step that only looks is left out, unless it may have filled a cache that the proof meets. So is a poll. */
function kept(steps: Step[], proof: Recording["proof"]): Step[] {
  const isProof = ({ exchange }: Step): boolean => proof.has(exchange.request);
  const proving = steps.filter(isProof).map(requestTextOf);
  const last = steps.findLastIndex(isProof);
  const needed = new Set(steps.flatMap(({ needs }) => [...needs]));
  return steps.filter((step, at) => {
    const { method } = step.exchange.request;
    // A client that was registered is deleted again.
    if (isProof(step) || needed.has(step) || method === "DELETE") return true;
    const isPoll = steps
      .slice(Math.max(0, at - 2), at)
      .some((before) => !step.isTogether && requestTextOf(before) === requestTextOf(step));
    if (at > last || (isPoll && step.startedAt - (steps[at - 1]?.endedAt ?? 0) > 10)) return false;
    return (
      !["GET", "HEAD", "OPTIONS"].includes(method) ||
      (step.wire?.confidential ?? false) ||
      proving.includes(requestTextOf(step))
    );
  });
}

function stepLines(all: Step[], proof: Recording["proof"]): string[] {
  // A bad request is to change nothing, so the others stand without it.
  const mayOmit = all.some(({ bad, command, exchange }) => bad && isText(command) && proof.has(exchange.request));
  const isOmitted = ({ bad, command }: Step): boolean => bad !== undefined && !isText(command) && mayOmit;
  const steps = kept(
    all.filter((step) => !isOmitted(step)),
    proof,
  );
  const omitted = all.filter((step) => isOmitted(step) && proof.has(step.exchange.request));
  const groups: Step[][] = [];
  for (const step of steps) {
    if (step.isTogether && groups[0]) groups.at(-1)?.push(step);
    else groups.push([step]);
  }
  let [defined, shown, endedAt] = [0, 0, steps[0]?.startedAt ?? 0];
  const lines = groups.flatMap((group) => {
    const { number, startedAt } = group.at(-1) as Step;
    const before = all.slice(defined, number).flatMap((step) => step.before);
    const gap = startedAt - endedAt;
    [defined, endedAt] = [number, Math.max(...group.map((step) => step.endedAt))];
    const answers = group.flatMap((step) => {
      const exchange = proof.get(step.exchange.request);
      if (!exchange) return [];
      const heading = `== Proof ${++shown}: ${requestText(exchange)}. When the script was written: ${exchange.caption ?? answerText(exchange)}.`;
      const asked = plainText(
        messageText(`${exchange.request.method} ${exchange.request.url}`, exchange.request),
      ).replace(/^/gm, "> ");
      return [
        `printf '\\n%s\\n' ${quoted(plainLine(heading))} ${quoted(asked)}`,
        [
          "tool show",
          step.number,
          ...new Set(String(step.command).match(/"\$\{(?!OAUTH_|FILE_|ORIGIN_|BASIC_)\w+\}"/g)),
        ].join(" "),
      ];
    });
    return [
      "",
      ...(gap < LEAST_PAUSE_MS ? [] : [`sleep ${(gap / 1000).toFixed(1)}`]),
      ...before,
      ...commandsOf(group),
      ...answers,
    ];
  });
  return [
    ...omitted.map(({ bad }) => `printf '%s\\n' ${quoted(plainLine(`Left out, since curl cannot make it: ${bad}.`))}`),
    ...lines,
  ];
}

async function byCurl({
  target,
  sightings,
  hasServed,
  needsSuite,
  proof,
}: Recording): Promise<{ settings: string[]; lines: string[] }> {
  if (needsSuite) throw new Unscriptable("finds this only beside other checks");
  if (hasServed || sightings.some(({ exchange }) => exchange.direction === "received"))
    throw new Unscriptable("serves a mock for the target to call");
  if (target.accounts.some(({ totp }) => totp)) throw new Unscriptable("may have to type a one-time code");
  if (target.askPerson) throw new Unscriptable("has a person sign in");
  const ends = sightings.filter(({ exchange }) => proof.has(exchange.request)).map(({ endedAt }) => endedAt);
  if (ends.length === 0 || ends.length < proof.size) throw new Unscriptable("does more than send HTTP requests");
  const scripted = async (some: Sighting[]): Promise<[Step[], ScriptValues]> => {
    const values = new ScriptValues(target);
    for (const { exchange } of sightings) values.learn(exchange);
    return [await stepsOf(some, values), values];
  };
  const [all] = await scripted(
    sightings.filter(({ startedAt, wire }) => startedAt < Math.max(...ends) || wire?.method === "DELETE"),
  );
  const [steps, { settings }] = await scripted(bearingOn(all, proof));
  return { lines: stepLines(steps, proof), settings };
}

/** A shell script that repeats the proof. `why` is set where all that it can do is call `replay`. */
export async function scriptOf(
  recording: Recording,
  { config, replay }: Invocation,
): Promise<{ text: string; why?: string }> {
  const { id, draft, title, message, expected } = recording.result;
  const comments = (...lines: (string | false | undefined)[]): string[] =>
    lines.flatMap((line) => (line === false || line === undefined ? [] : `# ${plainLine(line)}`.trim()));
  const head = [
    "#!/bin/sh",
    ...comments(`${id} at ${draft}: ${title}`, message, expected && `Expected: ${expected}`, ""),
  ];
  const start = ["set -e", `TARGET_FILE=\${1:-${quoted(config ?? "")}}`];
  try {
    const { settings, lines } = await byCurl(recording);
    const usage = comments(
      "Usage: sh SCRIPT [TARGET_FILE]. It needs curl and Node. It sends what the check sent, with fresh values, and prints",
      "the answers of the proof. Each OAUTH_ variable comes from the environment, or else from the target file, if that is JSON.",
    );
    const body = [
      ...settings,
      "# A step may fail at a server that answers otherwise now.",
      "set +e",
      ...[message, expected && `Expected: ${expected}`].flatMap((line) =>
        line ? `printf '%s\\n' ${quoted(plainLine(line))}` : [],
      ),
      ...lines,
    ].map((line) => line && `  ${line}`);
    return { text: [...head, ...usage, ...start, "", "steps() {", ...body, "}", "", TOOLS, ""].join("\n") };
  } catch (error) {
    if (!(error instanceof Unscriptable)) throw error;
    const why = `The check ${error.message}, so curl cannot repeat it. The script calls \`replay\`.`;
    const call = `exec ${replay} \${TARGET_FILE:+--config "$TARGET_FILE"}`;
    return { text: [...head, ...comments(why, "Usage: sh SCRIPT [TARGET_FILE]"), ...start, call, ""].join("\n"), why };
  }
}
