import { explainCommand, replayCommand } from "../commands.ts";
import { type Content, type Markup, markup } from "../markup.ts";
import { decisiveOf } from "../proof.ts";
import type { Coverage, Report, Result, Status } from "../report.ts";
import { keyOf } from "../suite.ts";
import { counted, diagnosisOf, levelText, STATUS_WORDS, STATUSES, sectionName, suiteName } from "../wording.ts";
import { otherExchanges } from "./exchange.ts";
import { checkAnchor, command, facts, link, mark, prose, requirementAnchor } from "./page.ts";
import { proofDiagram, proofExchanges } from "./proof.ts";

const MEANINGS: Record<Status, string> = {
  fail: "A MUST was seen to be broken.",
  blocked: "The check applies, but could not be judged.",
  warn: "A SHOULD was seen to be broken, or the behaviour harms interoperability.",
  pass: "Seen to hold.",
  skip: "The check does not apply, or needs a setting that was not given.",
};

/** With more failures than this, the list of their titles is the better first view. */
const MOST_LAID_OPEN = 3;

/** Beyond this, whole exchanges beside those that prove a finding would make the page megabytes, and slow to write and open. */
const MOST_EXCHANGES = 500;

interface Layout {
  coverage: Map<string, Coverage>;
  open: boolean;
  brief: boolean;
  isEmbedded: boolean;
}

function requirements({ requirements: cited, draft }: Result, coverage: Map<string, Coverage>): [string, Content][] {
  return cited.map(({ id, section, url }) => {
    const entry = coverage.get(keyOf({ id, draft }));
    const name = entry ? markup`<a class="id" href="#${requirementAnchor(id, draft)}">${id}</a>` : id;
    return ["Requirement", markup`${link(sectionName(section), url)} ${entry && prose(entry.text)} ${name}`];
  });
}

export function checkDetails(result: Result, { coverage, open, brief, isEmbedded }: Layout): Markup {
  const { id, suite, draft, status } = result;
  const anchor = checkAnchor(id, draft);
  const diagnosis = diagnosisOf(result);
  const isContrast = ([label]: [string, string]): boolean => label === "Expected" || label === "Actual";
  const contrast = diagnosis
    .filter(isContrast)
    .map(([label, text]) => markup`<div class="${label.toLowerCase()}"><h4>${label}</h4><pre>${text}</pre></div>`);
  const gist = status !== "pass" && markup` <span class="gist">${prose(result.message)}</span>`;
  const decisive = decisiveOf(result);
  const replay = replayCommand(result);
  const others = result.exchanges.filter((exchange) => !decisive.includes(exchange));
  return markup`<details class="check" id="${anchor}" data-status="${status}" data-suite="${keyOf({ id: suite, draft })}"${open && markup` open`}>
<summary>${mark(status, status)}<span class="what"><span class="title">${(status === "fail" || status === "warn") && markup`<small>Rule:</small> `}${prose(result.title)}</span> <span class="id">${id}</span>${gist}</span>
<span class="tags">${result.baseline && markup`<span class="tag known">known</span> `}<span class="tag">${levelText(result)}</span> <span class="tag" title="revision">${draft}</span></span></summary>
<div class="body"><div class="finding">${result.message !== "" && markup`<p class="message">${prose(result.message)}</p>`}
${contrast.length > 0 && markup`<div class="pair">${contrast}</div>`}
${proofDiagram(decisive, result.role)}
${facts([
  ...diagnosis.filter((pair) => !isContrast(pair)).map(([label, text]): [string, Content] => [label, prose(text)]),
  ...(result.rerun ? [["Repeat", command(result.rerun, "the command")] as [string, Content]] : []),
  ...(replay ? [["Replay", command(replay, "the replay command")] as [string, Content]] : []),
  ...(result.rerun ? [["Explain", command(explainCommand(result), "the explain command")] as [string, Content]] : []),
  ...requirements(result, coverage),
  ["Role judged", result.role],
])}</div>
${proofExchanges(decisive, { command: replay, isEmbedded })}${otherExchanges(result, others, { brief, besideProof: decisive.length > 0 })}<a class="permalink" href="#${anchor}">Link to this check</a></div></details>\n`;
}

function filters(report: Report): Markup {
  const choice = (value: string, word: string, count: number): Markup =>
    markup`<label class="chip"><input type="radio" name="status" value="${value}"${value === "" && markup` checked`}><span>${word} <b>${count}</b></span></label>`;
  const count = (wanted: Status): number => report.results.filter(({ status }) => status === wanted).length;
  // Hidden until the script runs, since without it the controls would do nothing.
  return markup`<form id="filters" role="search" autocomplete="off" hidden>
<input type="search" name="words" aria-label="Search the checks" placeholder="Search the checks (press /)">
<select name="suite" aria-label="Suite"><option value="">All suites</option>${report.suites.map((suite) => markup`<option value="${keyOf(suite)}">${suiteName(suite)}</option>`)}</select>
<div role="radiogroup" aria-label="Status">${choice("", "all", report.results.length)}${STATUSES.map((status) => choice(status, STATUS_WORDS[status], count(status)))}</div>
</form>`;
}

export function checksSection(report: Report): Markup {
  const coverage = new Map(report.coverage.map((entry) => [keyOf(entry), entry]));
  const crowded = report.results.reduce((sum, { exchanges }) => sum + exchanges.length, 0) > MOST_EXCHANGES;
  const group = (status: Status): Content => {
    const results = report.results.filter((result) => result.status === status);
    const open = status === "fail" && results.length <= MOST_LAID_OPEN;
    const brief = crowded && (status !== "blocked" || results.length > MOST_LAID_OPEN);
    return (
      results.length > 0 &&
      markup`<div class="group"><h3>${STATUS_WORDS[status]} <small>${MEANINGS[status]}</small></h3>
<div class="panel">${results.map((result) => checkDetails(result, { coverage, open, brief, isEmbedded: report.run.embedded }))}</div></div>\n`
    );
  };
  return markup`<section id="checks"${crowded && markup` class="long"`}><h2>Checks <small id="shown" role="status">${counted(report.results.length, "check")}</small></h2>
${filters(report)}
${STATUSES.map(group)}<p id="no-match" class="panel" hidden>No check matches.</p></section>`;
}
