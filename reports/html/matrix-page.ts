import { type Markup, markup } from "../markup.ts";
import {
  type Cell,
  differenceText,
  INDEPENDENCE,
  type Matrix,
  type MatrixFinding,
  type MatrixSuite,
  NOT_RUN,
  twiceMetText,
} from "../matrix.ts";
import { COVERAGE_WORDS, counted, diagnosisOf, STATUS_WORDS, suiteName } from "../wording.ts";
import { requirementText } from "./coverage.ts";
import { facts, link, mark, notice, page, prose, requirementAnchor } from "./page.ts";

function table({ suite, verdicts, rows }: MatrixSuite, columns: Matrix["columns"]): Markup {
  const absent = mark("skip", NOT_RUN);
  const verdictCells = verdicts.map((own) =>
    own
      ? markup`<td>${mark(own.tone, own.text)}${own.exercised && markup`<span class="exercised">${own.exercised}</span>`}<span class="id">${own.roles}</span></td>`
      : markup`<td>${absent}</td>`,
  );
  const cell = (own: Cell | undefined): Markup => {
    const word = own ? mark(own.status, COVERAGE_WORDS[own.status]) : absent;
    return markup`<td>${own?.link ? markup`<a href="${own.link}">${word}</a>` : word}</td>`;
  };
  const body = rows.map(
    ({ requirement, cells, differs }) =>
      markup`<tr id="${requirementAnchor(requirement.id, suite.draft)}"${!differs && markup` class="alike"`}><th scope="row">${requirementText(requirement)}</th>${cells.map(cell)}</tr>\n`,
  );
  // It can take the focus, so that a wide table scrolls by keyboard.
  return markup`<section><h2>${suite.title} <small>${link(suite.text.name, suite.text.url)}</small></h2>
<div class="panel matrix" tabindex="0" role="region" aria-label="${suiteName(suite)}"><table>
<thead><tr><th scope="col">${suiteName(suite)}</th>${columns.map(({ heading }) => markup`<th scope="col">${heading}</th>`)}</tr></thead>
<tbody><tr class="overall"><th scope="row">Verdict, and the roles judged</th>${verdictCells}</tr>
${body}</tbody></table></div></section>\n`;
}

function differences({ suites, columns }: Matrix): Markup {
  const items = suites.flatMap(({ rows }) =>
    rows
      .filter(({ differs }) => differs)
      .map((row) => {
        const { id, draft, level, text } = row.requirement;
        return markup`<li>${prose(text)} <a class="id" href="#${requirementAnchor(id, draft)}">${id} · ${draft} · ${level}</a><small>${differenceText(row, columns)}</small></li>`;
      }),
  );
  const none = markup`<p>No requirement was judged otherwise in one report than in another.</p>`;
  return markup`<section id="differences"><h2>Where they differ <small>${counted(items.length, "requirement")}</small></h2>${items[0] ? markup`<ul class="panel entries">${items}</ul>` : none}</section>`;
}

function byRequirement(one: MatrixSuite, columns: Matrix["columns"]): Markup {
  const rows = one.rows.map(({ requirement, metBy }) => {
    const twice =
      requirement.status === "untestable" ? requirement.status : metBy.length > 1 ? markup`<b>yes</b>` : "no";
    return markup`<tr><td>${twice}</td><td>${requirementText(requirement)}</td><td>${metBy.map((at) => columns[at]?.heading).join(", ")}</td></tr>\n`;
  });
  return markup`<details class="ledger"><summary><b>${suiteName(one.suite)}</b> <small>${twiceMetText(one)}</small></summary>
<table><thead><tr><th scope="col">Two implementations</th><th scope="col">Requirement</th><th scope="col">Met by</th></tr></thead><tbody>${rows}</tbody></table></details>\n`;
}

function finding({ anchor, column, result, link: whole }: MatrixFinding, columns: Matrix["columns"]): Markup {
  const { id, draft, status, message } = result;
  return markup`<li id="${anchor}"><b>${columns[column]?.heading}</b> <span class="id">${id} · ${draft} · ${STATUS_WORDS[status]}</span><p>${prose(message)}</p>
${facts(diagnosisOf(result))}${whole && markup`<a href="${whole}">In its report, with the proof</a>`}</li>\n`;
}

export function matrixHtml(matrix: Matrix): string {
  const { columns, suites, findings, notes } = matrix;
  const title = "OAuth conformance matrix";
  const legend = facts(columns.map(({ heading, about, caveats }) => [heading, [`${about}.`, ...caveats].join(" ")]));
  return page(
    title,
    markup`<header><p class="kind">${title}</p><h1>Implementations against requirements</h1>
<nav aria-label="Sections"><a href="#differences">Where they differ</a><a href="#reports">Reports</a><a href="#tables">Matrix</a><a href="#by-requirement">By requirement</a>${findings[0] && markup`<a href="#findings">Findings</a>`}</nav></header>
<main>${differences(matrix)}<section id="reports"><h2>Reports</h2><div class="panel">${legend}</div>${notice("skip", notes)}</section>
<div id="tables"><label class="filter"><input type="checkbox" id="only-differences"> Show only the differences</label>
${suites.map((suite) => table(suite, columns))}</div>
<section id="by-requirement"><h2>By requirement <small>for an implementation report (RFC 7942)</small></h2><p class="about">${INDEPENDENCE}</p>
<div class="panel">${suites.map((suite) => byRequirement(suite, columns))}</div></section>
${findings[0] && markup`<section id="findings"><h2>Findings</h2><ul class="panel entries">${findings.map((one) => finding(one, columns))}</ul></section>`}</main>`,
  );
}
