import { REVOCATION_JWT_TYPE } from "../../../protocol/revocation.ts";
import { TOKEN_TYPES } from "../../../protocol/status-list/revisions.ts";
import { TXN_TOKEN_TYP } from "../../../protocol/txn-token.ts";
import { checkDetails } from "../../../reports/html/checks.ts";
import { exchangeDetails } from "../../../reports/html/exchange.ts";
import { checkAnchor, command, mark, prose } from "../../../reports/html/page.ts";
import { type Content, type Markup, markup } from "../../../reports/markup.ts";
import { answerText } from "../../../reports/proof.ts";
import type { DecodedToken, Exchange, Message } from "../../../reports/report.ts";
import { keyOf } from "../../../reports/suite.ts";
import { counted } from "../../../reports/wording.ts";
import { TRACE_HEADER } from "../inner-calls.ts";
import type { Run } from "../run.ts";
import { statusGrid } from "./grid.ts";

type ShownStep = Run["steps"][number];

function surpriseIn({ surprise, exchanges, status }: ShownStep): string | undefined {
  const last = exchanges.at(-1);
  if (surprise || last?.response?.status === status) return surprise;
  return last ? `Expected ${status}, and got ${answerText(last)}.` : "No request was sent.";
}

/** By `typ`. */
const TOKEN_NAMES: Record<string, string> = {
  "at+jwt": "the access token",
  "dpop+jwt": "the DPoP proof",
  "example+jwt": "the referenced token",
  [REVOCATION_JWT_TYPE]: "the caller's JWT",
  [TOKEN_TYPES.jwt]: "the status list",
  [TXN_TOKEN_TYP]: "the Txn-Token",
};

function named(token: DecodedToken, { request }: Exchange): DecodedToken {
  const isAssertion = request.body?.includes(`client_assertion=${token.label}`);
  const name = isAssertion ? "the client's assertion" : TOKEN_NAMES[String(token.header.typ)];
  return name ? { ...token, label: `${token.label}, ${name}` } : token;
}

/** Headers that no draft speaks of. */
const TRANSPORT = [
  "connection",
  "content-length",
  "date",
  "keep-alive",
  "transfer-encoding",
  "user-agent",
  TRACE_HEADER,
];

function withoutTransport<M extends Message>(message: M): M {
  const headers = Object.entries(message.headers).filter(([name]) => !TRANSPORT.includes(name));
  return { ...message, headers: Object.fromEntries(headers) };
}

function tokenButtons({ tokens }: Run, { label }: DecodedToken): Content {
  const compact = tokens.get(label.replace(/,.*/, ""));
  return (
    compact &&
    markup`<div class="token">${command(compact, label)}<button type="button" class="inspect" aria-label="Inspect ${label}">Inspect</button></div>`
  );
}

/** A token is decoded where it first appears. `seen` holds those that have. */
function lastExchange(exchange: Exchange, step: ShownStep, seen: Set<string>, run: Run): Markup {
  const { request, response, tokens = [] } = exchange;
  const fresh = tokens.filter(({ label }) => !seen.has(label));
  for (const { label } of fresh) seen.add(label);
  const shown: Exchange = {
    ...exchange,
    request: withoutTransport(request),
    response: response && withoutTransport(response),
    marks: step.marks,
    tokens: fresh.map((token) => named(token, exchange)),
  };
  const open = !step.isFolded || surpriseIn(step) !== undefined;
  return markup`<div class="exchanges">${exchangeDetails(shown, undefined, { parties: step.parties, open, afterToken: (token) => tokenButtons(run, token) })}</div>`;
}

function stepHtml(step: ShownStep, at: number, seen: Set<string>, run: Run): Markup {
  const { caption, parties, note, entry, exchanges } = step;
  const [last, earlier, surprise] = [exchanges.at(-1), exchanges.slice(0, -1), surpriseIn(step)];
  const before =
    earlier[0] &&
    markup`<details class="others"><summary>${counted(earlier.length, "request")} before this one</summary><div class="exchanges">${earlier.map((one) => exchangeDetails(one, undefined, { parties: ["client", "server"], afterToken: (token) => tokenButtons(run, token) }))}</div></details>`;
  return markup`<li${surprise !== undefined && markup` class="surprising"`}><span class="step">${at + 1}</span><div>
<h4>${caption} <small>${parties[0]} → ${parties[1]}</small></h4>
<p class="about">${prose(note)}</p>${surprise && markup`<p>${mark("fail", surprise)}</p>`}
${entry && statusGrid(entry.list, entry.idx)}${before}${last && lastExchange(last, step, seen, run)}</div></li>`;
}

function outcomeOf({ steps, stopped, fault, hasUnseenRequests }: Run): [tone: string, text: string] {
  const odd = steps.flatMap((step, at) => (surpriseIn(step) ? [at + 1] : []));
  if (stopped)
    return ["fail", `The flow stopped ${steps[0] ? `at step ${steps.length}` : "before its first step"}: ${stopped}`];
  if (odd[0]) return ["fail", `${odd[1] ? "Steps" : "Step"} ${odd.join(", ")} did not go as expected.`];
  if (hasUnseenRequests)
    return [
      "skip",
      "The flow reached its end. The faulty client connects in its own way, so not all of its requests are shown.",
    ];
  const all = `All ${steps.length} steps got the expected answer`;
  return fault ? ["skip", `${all}. The defect lies elsewhere, or takes a closer look.`] : ["pass", `${all}.`];
}

function checksHtml({ checks }: Run): Content {
  if (!checks) return false;
  const coverage = new Map(checks.coverage.map((entry) => [keyOf(entry), entry]));
  const shown = checks.results.map((result, at) =>
    checkDetails(result, { coverage, open: at === 0, brief: false, isEmbedded: true }),
  );
  return markup`<h3>${shown[1] ? "The checks that catch it" : "The check that catches it"}</h3><div class="panel">${shown}</div>`;
}

function summaryOf(run: Run): Markup {
  const [tone, text] = outcomeOf(run);
  const verdicts = run.checks?.results.map(
    ({ id, draft, status, title }) =>
      markup` ${mark(status, status)} <a href="#${checkAnchor(id, draft)}">${prose(title)}</a>`,
  );
  return markup`<div class="notice ${tone}" data-summary><p>${prose(text)}</p>${verdicts?.map((one) => markup`<p>${one}</p>`)}</div>`;
}

export function runHtml(run: Run): Markup {
  const { fault, draft, steps } = run;
  const seen = new Set<string>();
  const where = fault ? markup`a copy with the fault <code>${fault.id}</code>` : "this server";
  return markup`${summaryOf(run)}
<h3>The flow <small>on ${where}, at revision ${draft}</small></h3>
${steps[0] && markup`<ol class="steps">${steps.map((step, at) => stepHtml(step, at, seen, run))}</ol>`}${checksHtml(run)}`;
}
