import { type Markup, markup } from "../markup.ts";
import { type Matrix, type MatrixSuite, NOT_RUN } from "../matrix.ts";
import { COVERAGE_WORDS, suiteName } from "../wording.ts";
import { requirementText } from "./coverage.ts";
import { facts, link, mark, notice, page } from "./page.ts";

function table({ suite, verdicts, rows }: MatrixSuite, columns: Matrix["columns"]): Markup {
  const absent = mark("skip", NOT_RUN);
  const verdictCells = verdicts.map((own) =>
    own
      ? markup`<td>${mark(own.tone, own.text)}${own.exercised && markup`<span class="exercised">${own.exercised}</span>`}<span class="id">${own.roles}</span></td>`
      : markup`<td>${absent}</td>`,
  );
  const body = rows.map(
    ({ requirement, cells }) =>
      markup`<tr><th scope="row">${requirementText(requirement)}</th>${cells.map((status) => markup`<td>${status ? mark(status, COVERAGE_WORDS[status]) : absent}</td>`)}</tr>\n`,
  );
  // It can take the focus, so that a wide table scrolls by keyboard.
  return markup`<section><h2>${suite.title} <small>${link(suite.text.name, suite.text.url)}</small></h2>
<div class="panel matrix" tabindex="0" role="region" aria-label="${suiteName(suite)}"><table>
<thead><tr><th scope="col">${suiteName(suite)}</th>${columns.map(({ heading }) => markup`<th scope="col">${heading}</th>`)}</tr></thead>
<tbody><tr class="overall"><th scope="row">Verdict, and the roles judged</th>${verdictCells}</tr>
${body}</tbody></table></div></section>\n`;
}

export function matrixHtml({ columns, suites, notes }: Matrix): string {
  const title = "OAuth conformance matrix";
  const legend = facts(columns.map(({ heading, about, caveats }) => [heading, [`${about}.`, ...caveats].join(" ")]));
  return page(
    title,
    markup`<header><p class="kind">${title}</p><h1>Implementations against requirements</h1></header>
<main>${notice("skip", notes)}<section><h2>Reports</h2><div class="panel">${legend}</div></section>
${suites.map((suite) => table(suite, columns))}</main>`,
  );
}
