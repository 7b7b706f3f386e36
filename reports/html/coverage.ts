import { type Content, type Markup, markup } from "../markup.ts";
import type { Coverage, Report, Result, SuiteResult } from "../report.ts";
import { keyOf } from "../suite.ts";
import { COVERAGE_WORDS, levelText, sectionName, suiteName } from "../wording.ts";
import { checkAnchor, link, mark, prose, requirementAnchor } from "./page.ts";

export function requirementText(entry: Coverage): Markup {
  const { section, url, text, id, role } = entry;
  return markup`${link(sectionName(section), url)} ${prose(text)} <span class="id">${id} · ${levelText(entry)} · ${role}</span>`;
}

function row(entry: Coverage, results: Map<string, Result>): Markup {
  const { draft, status } = entry;
  const checks = entry.checks.map((id) => {
    const result = results.get(keyOf({ id, draft }));
    if (!result) return markup`<span class="id">${id} (not run)</span>`;
    return markup`<a class="id" href="#${checkAnchor(id, draft)}">${id} (${result.status})</a>`;
  });
  return markup`<tr id="${requirementAnchor(entry.id, draft)}"><td>${mark(status, COVERAGE_WORDS[status])}</td><td>${requirementText(entry)}</td><td>${checks}${entry.untestable !== undefined && prose(entry.untestable)}</td></tr>\n`;
}

export function coverageSection(report: Report): Markup {
  const results = new Map(report.results.map((result) => [keyOf(result), result]));
  const ledger = (suite: SuiteResult): Content => {
    const entries = report.coverage.filter((entry) => entry.suite === suite.id && entry.draft === suite.draft);
    const counts = Object.entries(COVERAGE_WORDS).flatMap(([status, word]) => {
      const count = entries.filter((entry) => entry.status === status).length;
      return count > 0 ? [`${count} ${word}`] : [];
    });
    return markup`<details class="ledger"><summary><b>${suiteName(suite)}</b> <small>${counts.join(", ") || "no requirements"}</small></summary>
<table><thead><tr><th scope="col">Status</th><th scope="col">Requirement</th><th scope="col">Checks</th></tr></thead>
<tbody>${entries.map((entry) => row(entry, results))}</tbody></table></details>\n`;
  };
  return markup`<section id="coverage"><h2>Coverage <small>Every MUST and SHOULD, and what this run showed of it</small></h2>
<div class="panel">${report.suites.map(ledger)}</div></section>`;
}
