/** What the front page needs beyond the style of a report. */
export const STYLE = `
.lead { max-width: 48rem; color: var(--soft); }
.card { margin-top: 1.25rem; padding: 1.1rem 1.25rem 1.25rem; background: var(--panel); border: 1px solid var(--line); border-radius: 10px; }
.card > h2 { margin: 0 0 .3rem; }
.card h3, .listing h3 { margin: 1.25rem 0 .5rem; }
.card form { display: flex; flex-wrap: wrap; gap: .6rem 1rem; align-items: end; margin-top: .9rem; }
.card label { display: grid; grid-template-columns: minmax(0, 1fr); flex: 1 1 16rem; min-width: 0; gap: .15rem; color: var(--soft); font-size: .8rem; }
.card select { width: 100%; color: var(--ink); }
.card .search { flex: 0 1 11rem; }
.search input { height: 2.25rem; padding: 0 .7rem; border: 1px solid var(--line); border-radius: 7px; background: var(--panel); color: var(--ink); font: inherit; }
.status.matches { color: var(--soft); font-size: .85rem; }
.pair > .token { flex-direction: row; grid-column: 1 / -1; gap: .5rem; align-items: start; }
.token .command { flex: 1; min-width: 0; }
.token pre { overflow: hidden; text-overflow: ellipsis; white-space: nowrap; }
.card .wide, .defect { flex-basis: 100%; }
.defect { font-size: .9rem; }
.defect:empty { display: none; }
textarea { padding: .6rem .7rem; border: 1px solid var(--line); border-radius: 7px; background: var(--sunk); color: var(--ink); font: .78rem/1.5 var(--mono); resize: vertical; }
.go { min-height: 2.25rem; padding: .35rem 1rem; border-color: var(--link); background: var(--link); color: var(--panel); font-size: .9rem; font-weight: 600; }
label:not(.wide) + .go { flex: 0 1 25rem; }
.go[aria-disabled] { border-color: var(--soft); background: var(--soft); cursor: progress; }
.status.about { margin-top: .9rem; }
.unseen { position: absolute; width: 1px; height: 1px; overflow: hidden; clip-path: inset(50%); }
.result .permalink, .result a[href^="#requirement"] { display: none; }

.steps { margin: 0; padding: 0; list-style: none; }
.steps > li { position: relative; display: grid; grid-template-columns: auto minmax(0, 1fr); gap: .75rem; align-items: baseline; padding-bottom: 1rem; }
.steps > li:not(:last-child)::before { content: ""; position: absolute; top: 1.7rem; bottom: .1rem; left: .55rem; border-left: 2px solid var(--line); }
.steps > li > div > h4 { margin: 0; color: var(--ink); font-size: 1rem; }
.steps h4 small { margin-left: .4rem; }
.steps > li > div > * + * { margin-top: .35rem; }
.steps .exchanges, .steps .others { margin-bottom: 0; }
.steps .exchange > summary code { overflow: hidden; text-overflow: ellipsis; white-space: nowrap; }
.steps mark { background: color-mix(in srgb, var(--link) 20%, var(--panel)); }
.surprising > .step { background: var(--fail); }
.findings li { display: grid; grid-template-columns: 5.5rem minmax(0, 1fr); align-items: baseline; padding: .2rem 0; }

.grid { display: grid; grid-template-columns: minmax(0, 30rem) minmax(0, 16rem); gap: .25rem 1.5rem; align-items: end; margin: .75rem 0 0; }
.grid figcaption { display: flex; flex-wrap: wrap; grid-column: 1 / -1; gap: 0 1rem; font-size: .9rem; }
.grid figcaption span::before { content: ""; display: inline-block; width: .7em; height: .7em; margin-right: .35em; background: var(--tone); }
.grid figcaption .pass::before { background: var(--empty); }
.grid svg { display: block; width: 100%; }
.grid path { stroke: var(--empty); stroke-width: .8; stroke-dasharray: .8 .2; }
.grid rect { fill: var(--tone); }
.grid circle { fill: none; stroke: var(--link); stroke-width: .5; }
.cells { display: grid; grid-template-columns: repeat(8, minmax(0, 1fr)); gap: 3px; margin-bottom: .6rem; font: .8rem/2.2 var(--mono); text-align: center; }
.cells span { border-radius: 4px; background: var(--tone); color: var(--panel); font-weight: 700; }
.cells .pass { background: var(--sunk); color: var(--soft); font-weight: 400; }
.cells .own { outline: 2px solid var(--link); outline-offset: 1px; }

.listing > .lead { margin-bottom: .75rem; }
.listing > .panel + * { margin-top: .75rem; }
.example > summary code { flex: 0 0 45%; }
.example > div { padding: 0 1.1rem .9rem; }
.example > div p { margin-top: .3rem; }

@media screen and (max-width: 46rem) {
  .card { padding: .9rem .75rem; }
  .card .search { flex-basis: 100%; }
  label:not(.wide) + .go { flex: 1 1 100%; }
  .steps > li { gap: .5rem; }
  .steps h4 small { display: block; margin: 0; }
  .grid { grid-template-columns: minmax(0, 1fr); }
  .example > summary { flex-wrap: wrap; gap: 0 .75rem; }
  .example > summary code { flex-basis: 100%; }
}
`;
