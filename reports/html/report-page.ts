import { caveatLabels, caveatsOf, isPartial } from "../caveats.ts";
import { type Markup, markup } from "../markup.ts";
import { provenanceOf } from "../provenance.ts";
import type { Report } from "../report.ts";
import { countsText, STALE_ADVICE, startedText, suiteName } from "../wording.ts";
import { checksSection } from "./checks.ts";
import { coverageSection } from "./coverage.ts";
import { facts, notice, page, prose } from "./page.ts";
import { copyButtons, reportScript } from "./script.ts";
import { verdictsSection } from "./verdicts.ts";

function runSection(report: Report): Markup {
  const signature = report.signature
    ? "`report.json` carries one. Check it with `oauth-conformance verify`. It does not cover this page, which `oauth-conformance render` makes from that file."
    : "none";
  return markup`<section id="run"><h2>About this run</h2><div class="panel">
${facts([...provenanceOf(report), ["Signature", prose(signature)]])}
<details class="ledger"><summary><b>Settings</b> <small>without secrets and keys</small></summary><pre>${JSON.stringify(report.settings, null, 2)}</pre></details>
</div></section>`;
}

export function renderHtml(report: Report): string {
  const { name, issuer } = report.target;
  const kind = `${isPartial(report) ? "Partial OAuth" : "OAuth"} conformance report`;
  const stale = (report.baseline?.stale ?? []).map(
    (entry) => markup`Stale baseline entry <code>${suiteName(entry)}</code>. ${STALE_ADVICE}`,
  );
  const body = markup`<header>
<p class="kind">${kind}</p>
<h1>${name}</h1>
<p class="about">${[issuer !== name && issuer, startedText(report), countsText(report.summary)].filter(Boolean).join(" · ")}</p>
<nav aria-label="Sections"><a href="#verdicts">Verdicts</a><a href="#checks">Checks</a><a href="#coverage">Coverage</a><a href="#run">About this run</a></nav>
</header>
<main>
${notice("warn", caveatsOf(report))}${notice("fail", stale)}${notice("skip", report.notes.map(prose))}
${verdictsSection(report)}
${checksSection(report)}
${coverageSection(report)}
${runSection(report)}
</main>`;
  const labels = caveatLabels(report).filter((label) => label !== "partial");
  return page(`${kind}${labels.length > 0 ? ` (${labels.join(", ")})` : ""}: ${name}`, body, [
    copyButtons,
    reportScript,
  ]);
}
