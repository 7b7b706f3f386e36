import { type Content, type Markup, markup } from "../markup.ts";
import { answerText, requestText } from "../proof.ts";
import type { Exchange } from "../report.ts";
import { exchangeDetails, holds, type Replay } from "./exchange.ts";
import { prose } from "./page.ts";

function step(exchange: Exchange, at: number): Markup {
  const { direction, caption, marks = [] } = exchange;
  const [there, back] = direction === "sent" ? ["to-target", "to-harness"] : ["to-harness", "to-target"];
  const look =
    marks[0] &&
    markup` <small>Look at: ${marks.map((name) => markup`<mark>${name}</mark>${!holds(exchange, name) && " (absent)"} `)}</small>`;
  return markup`<li><p class="caption"><span class="step">${at + 1}</span> <span>${prose(caption ?? "the check's last exchange")}${look}</span></p>
<div class="arrows"><code class="${there}">${requestText(exchange)}</code><code class="${back} answer">${answerText(exchange)}</code></div></li>`;
}

/** A sequence diagram. It is a list, so that its text wraps on a phone and reads in order without its arrows. */
export function proofDiagram(decisive: Exchange[], role: string): Content {
  return (
    decisive.length > 0 &&
    markup`<div class="proof"><div class="parties"><h4>Proof</h4><p><span>harness</span><span>${role}</span></p></div><ol>${decisive.map(step)}</ol></div>`
  );
}

export function proofExchanges(decisive: Exchange[], replay: Replay): Content {
  return (
    decisive.length > 0 &&
    markup`<div class="exchanges">${decisive.map((one, at) => exchangeDetails(one, at + 1, { replay }))}</div>`
  );
}
