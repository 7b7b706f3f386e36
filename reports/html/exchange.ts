import { type Curl, curlOf, whyNotAlone } from "../curl.ts";
import { type Content, type Markup, markup, pre } from "../markup.ts";
import { messageText } from "../message-text.ts";
import { answerText, isProgramRun } from "../proof.ts";
import type { DecodedToken, Exchange, Result } from "../report.ts";
import { counted } from "../wording.ts";
import { command, facts } from "./page.ts";

/** A name with its value: as a header, in JSON, or in a form or query. */
function patternOf(marks: string[]): RegExp {
  const names = marks
    .slice(0, 20)
    .map((name) => name.replace(/[^\w ]/g, "\\$&"))
    .join("|");
  const json = String.raw`"(?:[^"\\\n]|\\.)*"|\[[^\]]{0,2000}\]|\{[^}]{0,2000}\}|[^,}\n]*`;
  return new RegExp(String.raw`(^(?:${names}): .*|"(?:${names})": ?(?:${json})|(?<![\w-])(?:${names})=[^&\s]*)`, "im");
}

function block(heading: string, text: string, marks: string[] = []): Markup {
  const parts = marks[0] ? text.split(patternOf(marks)) : [text];
  const marked = parts.map((part, at) => (at % 2 === 1 ? markup`<mark>${part}</mark>` : part));
  return markup`<div><h4>${heading}</h4>${parts[1] ? markup`<pre>${marked}</pre>` : pre(text)}</div>`;
}

/** Whether a marked name stands anywhere in the exchange. */
export function holds({ request, response, tokens }: Exchange, name: string): boolean {
  const texts = [
    messageText(request.url, request),
    response ? messageText("", response) : "",
    JSON.stringify(tokens ?? []),
  ];
  return texts.some((text) => text.toLowerCase().includes(name.toLowerCase()));
}

export function decodedToken({ label, header, claims }: DecodedToken, marks?: string[]): Content {
  return [
    block(`Header of ${label}`, JSON.stringify(header, null, 2), marks),
    block(`Claims of ${label}`, JSON.stringify(claims, null, 2), marks),
  ];
}

function messages(exchange: Exchange, parties?: [string, string]): Content {
  const { direction, request, response, error = "", marks } = exchange;
  if (isProgramRun(exchange)) {
    return [
      block(`Input of ${exchange.hook ?? "the program"}`, messageText("", request), marks),
      block("Its output", response ? messageText("", response) : error, marks),
    ];
  }
  const [asker, answerer] = parties ?? (direction === "sent" ? ["harness", "target"] : ["target", "harness"]);
  return [
    block(`Request from the ${asker}`, messageText(`${request.method} ${request.url}`, request), marks),
    response
      ? block(`Response from the ${answerer}`, messageText(`HTTP ${response.status}`, response), marks)
      : block("No response", error),
  ];
}

/** How the finding can be repeated where a curl command cannot do that. */
export interface Replay {
  command?: string;
  isEmbedded: boolean;
}

function curlBlock(curl: Curl, replay?: Replay): Markup {
  const why = whyNotAlone(curl, replay?.isEmbedded ?? false);
  const instead =
    replay?.command &&
    markup` This repeats the proof, and with <code>--script FILE</code> writes it as a shell script:`;
  const warning =
    why &&
    markup`<p><small>This cannot work alone: ${why}.${instead}</small></p>${replay?.command && command(replay.command, "the replay command")}`;
  const variables = curl.variables.map(
    ({ name, origin = "a secret, which is not in the report" }): [string, string] => [`$${name}`, origin],
  );
  return markup`<details class="curl"><summary>As curl</summary>${command(curl.command, "the curl command")}${facts(variables)}${warning}</details>`;
}

/** With a `number`, it is a step of the proof: laid open, and with its curl command. */
export function exchangeDetails(
  exchange: Exchange,
  number?: number,
  {
    parties,
    replay,
    afterToken,
    open = number !== undefined,
  }: {
    replay?: Replay;
    afterToken?(token: DecodedToken): Content;
    parties?: [asker: string, answerer: string];
    open?: boolean;
  } = {},
): Markup {
  const { request, durationMs, tokens, marks } = exchange;
  const curl = number === undefined ? undefined : curlOf(exchange);
  return markup`<details class="exchange"${open && " open"}><summary>${number && markup`<span class="step">${number}</span>`}<code>${request.method} ${request.url}</code><b>${answerText(exchange)}</b><small>${Math.round(durationMs)} ms</small></summary><div class="pair">${messages(exchange, parties)}${tokens?.map((one) => [decodedToken(one, marks), afterToken?.(one)])}</div>${curl && curlBlock(curl, replay)}</details>\n`;
}

/** What is not in the proof, folded away: signing in, polling and controls. `brief` gives a line for each. */
export function otherExchanges(
  { omittedExchanges }: Result,
  others: Exchange[],
  { brief = false, besideProof = false },
): Content {
  if (!others[0]) return false;
  const omitted = omittedExchanges ? `, and ${omittedExchanges} left out` : "";
  const heading = `${counted(others.length, besideProof ? "other exchange" : "exchange")}${omitted}`;
  if (brief) {
    const lines = others.map(({ request, response }) =>
      `${response?.status ?? "---"} ${request.method} ${request.url}`.replaceAll("\n", " "),
    );
    return markup`<details class="others"><summary>${heading}; see report.json</summary>${pre(lines.join("\n"))}</details>`;
  }
  return markup`<details class="others"${!besideProof && " open"}><summary>${heading}</summary><div class="exchanges">${others.map((item) => exchangeDetails(item))}</div></details>`;
}
