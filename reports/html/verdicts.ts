import { ADVICE_HEADING, adviceOf } from "../advice.ts";
import { type Content, type Markup, markup } from "../markup.ts";
import type { Report, SuiteResult, Summary } from "../report.ts";
import { keyOf, resultsOf, settingsWanted } from "../suite.ts";
import { exercisedText, STATUS_WORDS, STATUSES, verdictText, verdictTone } from "../wording.ts";
import { link, mark, requirementAnchor } from "./page.ts";

/** SVG, because the page's policy allows no style attribute. */
function bar(summary: Summary): Markup {
  let end = 0;
  const parts = STATUSES.filter((status) => summary[status] > 0).map((status) => {
    end += summary[status];
    return markup`<rect class="${status}" x="${end - summary[status]}" width="${summary[status]}" height="1"/>`;
  });
  return markup`<svg class="bar" viewBox="0 0 ${end || 1} 1" preserveAspectRatio="none" aria-hidden="true">${parts}</svg>`;
}

function gaps(report: Report, suite: SuiteResult): Content {
  const text = exercisedText(report, suite);
  const results = resultsOf(report, suite);
  const items = suite.notExercised.map((id) => {
    const wanted = settingsWanted(results, id).join(", ");
    return markup`<li><a class="id" href="#${requirementAnchor(id, suite.draft)}">${id}</a>${wanted && markup`<span class="id">needs ${wanted}</span>`}</li>`;
  });
  if (!items[0]) return text && markup`<span class="exercised">${text}</span>`;
  return markup`<details class="gaps"><summary>${text}</summary><p>Not exercised:</p><ul>${items}</ul></details>`;
}

function row(report: Report, suite: SuiteResult): Markup {
  const counts = STATUSES.filter((status) => suite.summary[status] > 0).map(
    (status) =>
      markup`<a class="${status}" href="#checks" data-suite="${keyOf(suite)}" data-status="${status}">${suite.summary[status]} ${STATUS_WORDS[status]}</a> `,
  );
  return markup`<li class="verdict">
<div><h3>${suite.title} <span class="tag">${suite.draft}</span></h3><small>${link(suite.text.name, suite.text.url)}${suite.roles.length > 0 && ` · tested as ${suite.roles.join(", ")}`}</small></div>
<div>${mark(verdictTone(report, suite), verdictText(report, suite))}${gaps(report, suite)}</div>
<div>${bar(suite.summary)}<p class="counts">${counts}</p></div></li>\n`;
}

export function verdictsSection(report: Report): Markup {
  const rows = report.suites.map((suite) => row(report, suite));
  const advice = adviceOf(report).map((line) => markup`<li>${line}</li>`);
  return markup`<section id="verdicts"><h2>Verdicts</h2>
${rows.length > 0 ? markup`<ul class="panel">${rows}</ul>` : markup`<p>No suite was run.</p>`}
${advice.length > 0 && markup`<div class="advice"><h3>${ADVICE_HEADING}</h3><ul>${advice}</ul></div>`}</section>`;
}
