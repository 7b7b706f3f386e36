import { INVALID, type StatusList, statusName } from "../../../protocol/status-list/list.ts";
import { decodedToken } from "../../../reports/html/exchange.ts";
import { facts, link, mark, prose } from "../../../reports/html/page.ts";
import { type Content, type Markup, markup } from "../../../reports/markup.ts";
import type { Summary } from "../../../reports/report.ts";
import { countsText, STATUSES, sectionName } from "../../../reports/wording.ts";
import type { Finding, Inspection } from "../../../suites/jobs/inspect/inspection.ts";
import { KINDS } from "../../commands/inspect-text.ts";
import type { Inspected } from "../pasted-token.ts";
import { statusGrid, toneOf } from "./grid.ts";

function findingHtml({ status, message, expected, actual, cause, requirements: [first] }: Finding): Markup {
  const details = Object.entries({ Expected: expected, Actual: actual, "Likely cause": cause });
  const given = details.flatMap(([label, text]): [string, Content][] => (text ? [[label, prose(text)]] : []));
  return markup`<li>${mark(status, status)}<div>${prose(message)} ${first && link(sectionName(first.section), first.url)}${facts(given)}</div></li>`;
}

/** What the list says of a referenced token. A well-formed token may well be revoked. */
function statusOf({ uri, idx }: Inspection, list?: StatusList): [tone: string, text: string] | undefined {
  if (uri === undefined || idx === undefined) return undefined;
  const status = list?.get(idx);
  if (status === undefined)
    return [
      "skip",
      `Status unknown: ${list ? `its list has no entry ${idx}` : "its list is none of this server's, and was not fetched"}.`,
    ];
  return [
    toneOf(status),
    `Status: ${statusName(status)}${status === INVALID ? ", so it is revoked" : ""}, by entry ${idx} of its list.`,
  ];
}

export function inspectionHtml(inspected: Inspected): Markup {
  if ("jwt" in inspected) {
    return markup`<p class="notice skip" data-summary>A JWT with no status claim, and no Txn-Token. No rule of these drafts applies to it here.</p>
<h3>The token</h3><div class="pair">${decodedToken({ label: "the token", ...inspected.jwt })}</div>`;
  }
  const { inspection, list } = inspected;
  const { kind, format, draft, header, claims, findings, idx } = inspection;
  const having = (status: string): Finding[] => findings.filter((one) => one.status === status);
  const summary = Object.fromEntries(STATUSES.map((status) => [status, having(status).length])) as Summary;
  const isUnverified = having("skip").some(({ rule }) => rule === "signature");
  const worst = STATUSES.find((status) => summary[status] > 0);
  const [statusTone = "pass", status] = statusOf(inspection, list) ?? [];
  const formTone = worst === "pass" && isUnverified ? "skip" : worst;
  const tone = statusTone === "pass" || formTone === "fail" ? formTone : statusTone;
  return markup`<p class="notice ${tone}" data-summary>${status && markup`<b>${status}</b> `}${KINDS[kind]} in ${format.toUpperCase()}, judged by revision ${draft}: ${countsText(summary)}.${isUnverified && " Its signature was not checked."}</p>
<h3>The token</h3><div class="pair">${decodedToken({ label: "the token", header, claims })}</div>
${list && statusGrid(list, idx)}
<h3>Findings</h3><ul class="findings">${STATUSES.flatMap(having).map(findingHtml)}</ul>`;
}
