import { INVALID, type StatusList, SUSPENDED, statusName, VALID } from "../../../protocol/status-list/list.ts";
import { type Markup, markup } from "../../../reports/markup.ts";

const COLUMNS = 128;
const MOST_ENTRIES = 8192;
const CLOSE_COLUMNS = 8;
const CLOSE_ENTRIES = 32;

export function toneOf(status: number | undefined): string {
  return { [VALID]: "pass", [INVALID]: "fail", [SUSPENDED]: "warn" }[status ?? -1] ?? "blocked";
}

/** The block of `length` indices that holds `idx`, as far as the list has them. */
function blockAround(list: StatusList, idx: number, length: number): number[] {
  const start = idx < list.size ? idx - (idx % length) : 0;
  return Array.from({ length: Math.min(length, list.size - start) }, (_, at) => start + at);
}

function overview(list: StatusList, idx: number | undefined): Markup {
  const indices = blockAround(list, idx ?? 0, MOST_ENTRIES);
  const rows = Math.ceil(indices.length / COLUMNS);
  const place = (at: number): [number, number] => [at % COLUMNS, Math.floor(at / COLUMNS)];
  // A dashed line for each row stands for its VALID entries, which are nearly all.
  const lines = Array.from(
    { length: rows },
    (_, row) => `M0 ${row + 0.4}h${Math.min(COLUMNS, indices.length - row * COLUMNS)}`,
  );
  const others = indices.map((index, at) => {
    const [status, [x, y]] = [list.get(index), place(at)];
    return (
      status !== VALID && markup`<rect class="${toneOf(status)}" x="${x - 0.1}" y="${y - 0.1}" width="1" height="1"/>`
    );
  });
  const own = indices.indexOf(idx ?? -1);
  const [x, y] = place(own);
  const label = `Entries ${indices[0] ?? 0} to ${indices.at(-1) ?? 0}, ${COLUMNS} to a row`;
  return markup`<div><svg viewBox="-3 -3 ${COLUMNS + 6} ${rows + 6}" role="img" aria-label="${label}"><path d="${lines.join("")}"/>${others}${own >= 0 && markup`<circle cx="${x + 0.4}" cy="${y + 0.4}" r="2.4"/>`}</svg><small>${label}</small></div>`;
}

function closeUp(list: StatusList, idx: number | undefined): Markup {
  const indices = blockAround(list, idx ?? 0, CLOSE_ENTRIES);
  const cells = indices.map((index) => {
    const status = list.get(index);
    return markup`<span class="${toneOf(status)}${index === idx && " own"}">${status}</span>`;
  });
  const label = `Entries ${indices[0] ?? 0} to ${indices.at(-1) ?? 0}, ${CLOSE_COLUMNS} to a row`;
  return markup`<div><div class="cells" role="img" aria-label="${label}">${cells}</div><small>${label}</small></div>`;
}

/** A status list with a square for each entry, and a ring around the entry `idx`. The caption says the same in words. */
export function statusGrid(list: StatusList, idx?: number): Markup {
  const status = idx === undefined ? undefined : list.get(idx);
  const reading = status === undefined ? "out of range" : `${status}, ${statusName(status)}`;
  const counts = [...list.counts()].map(
    ([value, count]) => markup`<span class="${toneOf(value)}">${count} ${statusName(value)}</span> `,
  );
  return markup`<figure class="grid"><figcaption>${idx !== undefined && markup`<b>Entry ${idx} is ${reading}.</b> `}${counts}</figcaption>${overview(list, idx)}${closeUp(list, idx)}</figure>`;
}
