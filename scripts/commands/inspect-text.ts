import type { JsonObject } from "../../protocol/json.ts";
import { statusName } from "../../protocol/status-list/list.ts";
import { plainLine } from "../../reports/plain-text.ts";
import type { Summary } from "../../reports/report.ts";
import { countsText, STATUSES, sectionName } from "../../reports/wording.ts";
import { asDate } from "../../suites/drafts/status-list/rules/claims.ts";
import type { Finding, Inspection } from "../../suites/jobs/inspect/inspection.ts";
import type { Paint } from "../terminal/colour.ts";

type Row = [label: string, text: string];

export const KINDS = { "status-list": "Status list", "referenced-token": "Referenced token", "txn-token": "Txn-Token" };
const TIMES = ["iat", "nbf", "exp"];
const LONGEST_VALUE = 200;
const LONGEST_LABEL = 24;
const MOST_ROWS = 60;

function table(heading: string, rows: Row[]): string[] {
  const shown = rows.slice(0, MOST_ROWS).map(([label, text]): Row => [plainLine(label), text]);
  const width = Math.min(LONGEST_LABEL, Math.max(...shown.map(([label]) => label.length)));
  const lines = shown.map(([label, text]) => plainLine(`  ${label.padEnd(width)}  ${text}`));
  const more = rows.length > MOST_ROWS ? [`  and ${rows.length - MOST_ROWS} more, which --json shows`] : [];
  return rows[0] ? ["", heading, ...lines, ...more] : [];
}

function members(object: JsonObject = {}): Row[] {
  return Object.entries(object).map(([name, value]) => {
    const text = JSON.stringify(value ?? null);
    if (TIMES.includes(name) && typeof value === "number") return [name, `${text} (${asDate(value)})`];
    return [name, text.length > LONGEST_VALUE ? `${text.slice(0, LONGEST_VALUE)}… [cut]` : text];
  });
}

function entries({ bits, size, counts = {}, index, status }: Inspection): Row[] {
  if (size === undefined) return [];
  const entry = status === undefined ? "out of range: no status" : `${status} (${statusName(status)})`;
  return [
    ["bits", String(bits)],
    ["size", `${size} entries`],
    ...(index === undefined ? [] : [[`index ${index}`, entry] satisfies Row]),
    ...Object.entries(counts).map(
      ([value, count]): Row => [`status ${value}`, `${count} ${statusName(Number(value))}`],
    ),
  ];
}

function reference({ uri, idx, draft }: Inspection): Row[] {
  if (uri === undefined) return [];
  const rows: Row[] = [
    ["uri", uri],
    ["idx", String(idx)],
  ];
  // The token chose the URI, so only one that is plainly safe between quotes is offered as a command.
  if (!/^https?:\/\/[\w.:/?&=%@+,~-]+$/.test(uri)) return rows;
  return [...rows, ["read it", `oauth-conformance inspect '${uri}' --index ${idx} --draft status-list=${draft}`]];
}

function finding({ status, message, expected, actual, cause, requirements: [first] }: Finding, paint: Paint): string[] {
  const section =
    first && (status === "fail" || status === "warn") ? `${sectionName(first.section)} ${first.url}` : undefined;
  const facts = Object.entries({ Expected: expected, Actual: actual, "Likely cause": cause, Section: section });
  return [
    `  ${paint(status, status.padEnd(7))} ${plainLine(message)}`,
    ...facts.flatMap(([label, text]) => (text ? `          ${paint("quiet", `${label}:`)} ${plainLine(text)}` : [])),
  ];
}

/** The failures come last, where the eye lands. */
export function inspectionText(inspection: Inspection, paint: Paint): string {
  const { kind, format, draft, findings } = inspection;
  const having = (status: string): Finding[] => findings.filter((one) => one.status === status);
  const summary = Object.fromEntries(STATUSES.map((status) => [status, having(status).length])) as Summary;
  return [
    `${KINDS[kind]} in ${format.toUpperCase()}, judged by revision ${draft}`,
    ...table("Header", members(inspection.header)),
    ...table("Unprotected header", members(inspection.unprotected)),
    ...table("Claims", members(inspection.claims)),
    ...table("Entries", entries(inspection)),
    ...table("Reference", reference(inspection)),
    "",
    "Findings",
    ...["pass", "skip", "blocked", "warn", "fail"].flatMap(having).flatMap((one) => finding(one, paint)),
    "",
    `${countsText(summary)}.`,
  ].join("\n");
}
