import { decodedToken } from "../../../reports/html/exchange.ts";
import { facts, link, mark, prose } from "../../../reports/html/page.ts";
import { type Content, type Markup, markup } from "../../../reports/markup.ts";
import type { Summary } from "../../../reports/report.ts";
import { countsText, STATUSES, sectionName } from "../../../reports/wording.ts";
import type { Finding } from "../../../suites/jobs/inspect/inspection.ts";
import { KINDS } from "../../commands/inspect-text.ts";
import type { Inspected } from "../pasted-token.ts";
import { statusGrid } from "./grid.ts";

function findingHtml({ status, message, expected, actual, cause, requirements: [first] }: Finding): Markup {
  const details = Object.entries({ Expected: expected, Actual: actual, "Likely cause": cause });
  const given = details.flatMap(([label, text]): [string, Content][] => (text ? [[label, prose(text)]] : []));
  return markup`<li>${mark(status, status)}<div>${prose(message)} ${first && link(sectionName(first.section), first.url)}${facts(given)}</div></li>`;
}

export function inspectionHtml({ inspection, list }: Inspected): Markup {
  const { kind, format, draft, header, claims, findings, uri, idx } = inspection;
  const having = (status: string): Finding[] => findings.filter((one) => one.status === status);
  const summary = Object.fromEntries(STATUSES.map((status) => [status, having(status).length])) as Summary;
  const isUnverified = having("skip").some(({ rule }) => rule === "signature");
  const worst = STATUSES.find((status) => summary[status] > 0);
  const tone = worst === "pass" && isUnverified ? "skip" : worst;
  const unread =
    uri !== undefined && markup`<p class="about">Its list is none of this server's, so it was not fetched.</p>`;
  return markup`<p class="notice ${tone}" data-summary>${KINDS[kind]} in ${format.toUpperCase()}, judged by revision ${draft}: ${countsText(summary)}.${isUnverified && " Its signature was not checked."}</p>
<h3>The token</h3><div class="pair">${decodedToken({ label: "the token", header, claims })}</div>
${list ? statusGrid(list, idx) : unread}
<h3>Findings</h3><ul class="findings">${STATUSES.flatMap(having).map(findingHtml)}</ul>`;
}
