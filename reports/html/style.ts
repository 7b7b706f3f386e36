export const STYLE = String.raw`
:root {
  color-scheme: light;
  --page: #f5f6f8; --panel: #fff; --sunk: #f3f4f7; --line: #dfe2e8; --ink: #191d24; --soft: #596270; --link: #1d54c4;
  --pass: #14703c; --fail: #bb2029; --warn: #875700; --blocked: #6d3fc0; --skip: #596270; --empty: #cdd2da;
  --mono: ui-monospace, SFMono-Regular, Menlo, Consolas, "DejaVu Sans Mono", monospace;
}
@media screen and (prefers-color-scheme: dark) {
  :root {
    color-scheme: dark;
    --page: #0f1217; --panel: #181c23; --sunk: #11151b; --line: #2c323d; --ink: #e7eaef; --soft: #9ea7b5; --link: #8ab4ff;
    --pass: #5fcf8d; --fail: #ff8b8b; --warn: #ebb94f; --blocked: #bfa2ff; --skip: #9ea7b5; --empty: #414956;
  }
}
.pass, .met, .conformant, .expected { --tone: var(--pass); --sign: "\2713"; }
.fail, .broken, .nonconformant, .actual { --tone: var(--fail); --sign: "\2715"; }
.warn, .warned { --tone: var(--warn); --sign: "!"; }
.blocked, .not-exercised, .incomplete { --tone: var(--blocked); --sign: "?"; }
.skip, .unsupported, .not-applicable, .not-selected, .untestable { --tone: var(--skip); --sign: "\2013"; }
.partial { --tone: var(--warn); --sign: "\25D0"; }

* { box-sizing: border-box; }
[hidden] { display: none !important; }
body {
  max-width: 72rem; margin: 0 auto; padding: 2.5rem 1.5rem 4rem; background: var(--page); color: var(--ink);
  font: 15px/1.5 system-ui, -apple-system, "Segoe UI", Roboto, "Helvetica Neue", Arial, sans-serif; overflow-wrap: anywhere;
}
h1, h2, h3, h4, p, ul, dl, dd, pre { margin: 0; }
ul { padding: 0; list-style: none; }
h1 { font-size: 2rem; line-height: 1.2; letter-spacing: -.02em; margin: .25rem 0 .35rem; }
h2 { font-size: 1.2rem; margin: 2.25rem 0 .75rem; }
h3 { font-size: 1rem; }
h4 { font-size: .8rem; font-weight: 600; color: var(--soft); margin-bottom: .3rem; }
small, .about { color: var(--soft); }
small { font-size: .85rem; font-weight: 400; }
:is(h2, h3) > small { margin-left: .4rem; }
a { color: var(--link); text-underline-offset: .15em; text-decoration-thickness: 1px; }
:focus-visible, .chip :focus-visible + span { outline: 2px solid var(--link); outline-offset: 2px; }
code, pre, .id { font-family: var(--mono); }
code { font-size: .88em; }
pre { font-size: .78rem; padding: .65rem .8rem; border-radius: 6px; background: var(--sunk); white-space: pre-wrap; }
.id { display: block; font-size: .76rem; font-weight: 400; }
span.id { color: var(--soft); }
a.id { width: fit-content; }
.kind { color: var(--soft); font-size: .78rem; font-weight: 600; letter-spacing: .08em; text-transform: uppercase; }
nav { display: flex; flex-wrap: wrap; gap: .25rem 1.25rem; margin-top: .9rem; }
nav a, .verdict small a, .counts a { text-decoration: none; }
a:hover { text-decoration: underline; }
.panel { background: var(--panel); border: 1px solid var(--line); border-radius: 10px; }
.panel > * + * { border-top: 1px solid var(--line); }
.notice {
  margin-top: 1.25rem; padding: .7rem 1rem; border-left: 4px solid var(--tone); border-radius: 6px;
  background: color-mix(in srgb, var(--tone) 11%, var(--panel));
}
.notice + .notice { margin-top: .5rem; }
.notice.warn { font-weight: 600; }
.mark { display: inline-flex; gap: .45em; align-items: baseline; color: var(--tone); font-size: .85rem; font-weight: 600; }
.mark::before {
  content: var(--sign); content: var(--sign) / ""; flex: none; width: 1.4em; line-height: 1.4em; border-radius: 50%;
  text-align: center; background: color-mix(in srgb, var(--tone) 15%, transparent);
}
.tag {
  padding: .05rem .45rem; border: 1px solid var(--line); border-radius: 5px; color: var(--soft);
  font-size: .74rem; font-weight: 600; vertical-align: .08em;
}
.known { color: var(--warn); border-color: currentColor; }

.verdict { display: grid; grid-template-columns: minmax(0, 9fr) minmax(0, 5fr) minmax(0, 6fr); gap: .5rem 1.5rem; padding: .85rem 1.1rem; }
.verdict .mark { font-size: 1rem; }
.exercised, .gaps { display: block; font-size: .85rem; font-weight: 600; }
.gaps { color: var(--blocked); }
.advice { margin-top: .9rem; font-size: .9rem; }
.advice h3 { font-size: inherit; }
.gaps li { margin-top: .35rem; }
.bar { display: block; width: 100%; height: 8px; margin: .55rem 0 .45rem; border-radius: 4px; background: var(--empty); fill: var(--tone); }
.bar rect { fill: var(--tone); }
.bar .skip { fill: var(--empty); }
.counts { display: flex; flex-wrap: wrap; gap: 0 .75rem; font-size: .85rem; }
.counts a { color: var(--tone); }

#filters, #filters > div { display: flex; flex-wrap: wrap; gap: .4rem; }
#filters { position: sticky; top: 0; z-index: 1; margin: -.5rem -4px 0; padding: .5rem 4px; background: var(--page); }
#filters > input, select, .chip span {
  max-width: 100%; height: 2.25rem; padding: 0 .7rem; border: 1px solid var(--line); border-radius: 7px;
  background: var(--panel); color: inherit; font: inherit; font-size: .88rem;
}
#filters > input { flex: 1 1 12rem; min-width: 0; }
.chip { position: relative; cursor: pointer; }
.chip input { position: absolute; inset: 0; width: 100%; height: 100%; margin: 0; opacity: 0; cursor: inherit; }
.chip span { display: flex; gap: .35rem; align-items: center; }
.chip :checked + span { background: var(--ink); border-color: var(--ink); color: var(--panel); }
.group h3 { margin: 1.1rem 0 .5rem; }
.group h3::first-letter { text-transform: uppercase; }
#no-match { margin-top: 1rem; padding: 2rem; text-align: center; color: var(--soft); }

summary { cursor: pointer; }
:is(.check, .exchange, .ledger) > summary { display: flex; gap: .75rem; align-items: baseline; padding: .6rem 1.1rem; border-radius: 9px; list-style: none; }
:is(.check, .exchange, .ledger) > summary::-webkit-details-marker { display: none; }
:is(.check, .exchange, .ledger) > summary:hover { background: color-mix(in srgb, var(--ink) 4%, transparent); }
:is(.check, .exchange, .ledger) > summary::after {
  content: ""; flex: none; width: .42rem; height: .42rem; margin-left: auto; border: solid var(--soft); border-width: 0 1.5px 1.5px 0;
  transform: translateY(-.1rem) rotate(-45deg);
}
:is(.check, .exchange, .ledger)[open] > summary::after { transform: translateY(-.2rem) rotate(45deg); }
.check, .check :is(summary, a) { scroll-margin-top: 6.5rem; }
@media screen { .long .group + .group, .long + #coverage { content-visibility: auto; contain-intrinsic-size: auto 60rem; } }
.check:target, tr:target { box-shadow: inset 3px 0 var(--link); }
.check > summary .mark { flex: 0 0 5.5rem; }
.what { flex: 1; min-width: 0; }
.title { font-weight: 500; }
.gist { display: block; overflow: hidden; color: var(--soft); font-size: .85rem; text-overflow: ellipsis; white-space: nowrap; }
[open] > summary .gist { display: none; }
.body > pre { margin-bottom: .7rem; }
.body { padding: .15rem 1.1rem 1rem 7.35rem; }
.finding > * { margin-bottom: .8rem; }
.message { white-space: pre-wrap; }
.pair { display: grid; grid-template-columns: repeat(2, minmax(0, 1fr)); gap: .75rem; }
.pair > div { display: flex; flex-direction: column; }
.pair pre { flex: 1; }
:is(.expected, .actual) pre { border-left: 3px solid var(--tone); background: color-mix(in srgb, var(--tone) 8%, var(--panel)); }
.facts { display: grid; grid-template-columns: fit-content(30%) minmax(0, 1fr); gap: .35rem 1.25rem; font-size: .9rem; }
.facts dt { color: var(--soft); }
.panel > .facts { padding: 1rem 1.1rem; }
.exchanges { margin-bottom: .7rem; border: 1px solid var(--line); border-radius: 8px; }
.exchange + .exchange { border-top: 1px solid var(--line); }
.exchange > summary { padding: .4rem .75rem; font-size: .85rem; }
.exchange > summary code { flex: 1; min-width: 0; }
.exchange > summary small { min-width: 3.2rem; text-align: right; }
.exchange > .pair { padding: .25rem .75rem .75rem; }
.permalink, .others > summary, .curl > summary { font-size: .85rem; }
.others { margin-bottom: .5rem; }
.others > summary, .curl > summary { width: fit-content; padding: .2rem 0; color: var(--soft); }
.curl { padding: 0 .75rem .6rem; }
mark { padding: 0 .15em; border-radius: 3px; background: color-mix(in srgb, var(--fail) 22%, var(--panel)); color: var(--ink); font-weight: 700; }
.command { display: flex; gap: .5rem; align-items: start; }
.command pre { flex: 1; min-width: 0; }
button { padding: .35rem .7rem; border: 1px solid var(--line); border-radius: 6px; background: var(--panel); color: inherit; font: inherit; font-size: .85rem; cursor: pointer; overflow-wrap: normal; }

.proof { padding: .6rem .8rem; border: 1px solid var(--line); border-radius: 8px; }
.proof ol { margin: 0; padding: 0; list-style: none; }
.proof li, .parties { display: grid; grid-template-columns: minmax(0, 1fr) minmax(0, 1fr); gap: 0 1rem; align-items: center; }
.parties p { display: flex; justify-content: space-between; }
.parties span { padding: .05rem .5rem; border: 1px solid var(--soft); border-radius: 5px; font-size: .78rem; font-weight: 600; }
.caption { display: flex; gap: .5rem; align-items: baseline; padding: .25rem 0; }
.caption small { display: block; }
.step { flex: none; width: 1.5em; border-radius: 50%; background: var(--ink); color: var(--panel); font-size: .78rem; font-weight: 700; text-align: center; }
.arrows { align-self: stretch; margin: 0 1.4rem; padding: .3rem 0 .55rem; border: solid var(--soft); border-width: 0 1px; }
.arrows code { position: relative; display: block; padding: .1rem .8rem 0; border-bottom: 1.5px solid; font-size: .78rem; text-align: center; }
.arrows .answer { border-bottom-style: dashed; font-weight: 700; }
.arrows code::after { content: ""; position: absolute; bottom: -5.5px; border: 5px solid transparent; }
.to-target::after { right: -5px; border-left: 8px solid !important; }
.to-harness::after { left: -5px; border-right: 8px solid !important; }

.ledger > summary b { flex: 0 0 11rem; }
.ledger > summary small { flex: 1; }
.ledger > pre { margin: 0 1.1rem 1rem; }
table { width: 100%; border-collapse: collapse; font-size: .9rem; }
th, td { padding: .55rem 1.1rem; text-align: left; vertical-align: top; }
tbody tr { border-top: 1px solid var(--line); }
tbody th { font-weight: 400; }
thead th { color: var(--soft); font-size: .8rem; }
.ledger table { table-layout: fixed; }
.ledger th:first-child { width: 11rem; }
.ledger th:last-child { width: 36%; }
.matrix { max-height: 88vh; overflow: auto; scroll-padding-top: 5rem; }
.matrix thead { position: sticky; top: 0; z-index: 2; background: var(--panel); box-shadow: 0 1px var(--line); }
@media screen and (min-width: 46rem) { .matrix th:first-child { position: sticky; left: 0; z-index: 1; background: var(--panel); } }
.matrix td a { text-decoration: none; }
.matrix td a .mark { text-decoration: underline dotted; }
.filter { display: block; margin-top: 2rem; font-weight: 600; }
#tables:has(#only-differences:checked) .alike { display: none; }
.entries > li { padding: .6rem 1.1rem; }
.entries > li:target { box-shadow: inset 3px 0 var(--link); }
#by-requirement > p { margin-bottom: .75rem; }
.matrix thead th { color: var(--ink); font-size: .88rem; vertical-align: bottom; }
.matrix th:first-child { min-width: 15rem; }
.matrix td { min-width: 11.5rem; width: 14rem; }
.overall, .matrix .overall th { background: var(--sunk); }

@media screen and (max-width: 46rem) {
  body { padding: 1.5rem .75rem 3rem; }
  h1 { font-size: 1.5rem; }
  :is(h2, h3) > small { display: block; margin: 0; }
  .verdict, .pair, .facts, .proof li, .parties { grid-template-columns: minmax(0, 1fr); }
  .facts { gap: 0; }
  .facts dd + dt { margin-top: .5rem; }
  #filters { position: static; }
  .check, .check :is(summary, a) { scroll-margin-top: .5rem; }
  .check > summary { flex-wrap: wrap; gap: .2rem .75rem; }
  .gist { white-space: normal; max-height: 4.5em; }
  select { flex: 1 1 100%; }
  .what { order: 1; flex-basis: 100%; }
  .tags { flex: 1; text-align: right; }
  .body { padding-left: 1.1rem; }
  .exchange > summary small, .ledger thead { display: none; }
  .ledger > summary b { flex-basis: 7rem; }
  .ledger :is(table, tbody, tr, td) { display: block; }
  .ledger tr { padding: .45rem 0; }
  .ledger td { padding-block: .15rem; }
}
@media print {
  :root { --page: #fff; font-size: 12px; }
  body { max-width: none; padding: 0; font-size: 1rem; print-color-adjust: exact; }
  nav, #filters, .permalink, .copy, summary::after { display: none !important; }
  h2, h3, h4, [open] > summary { break-after: avoid; }
  .verdict, summary, tr, .finding { break-inside: avoid; }
  .gist { white-space: normal; }
  .check > summary { padding-block: .25rem; }
  .matrix { max-height: none; overflow: visible; }
  .matrix :is(th:first-child, td) { min-width: 0; }
}
`;
