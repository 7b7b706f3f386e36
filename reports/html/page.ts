import { createHash } from "node:crypto";
import { linkTarget } from "../links.ts";
import { type Content, Markup, markup, pre } from "../markup.ts";
import { STYLE } from "./style.ts";

function allowed(source: string): string {
  return `'sha256-${createHash("sha256").update(source).digest("base64")}'`;
}

/**
 * A whole page. Its policy lets only our own style and script run and nothing load, should an escape ever be missed.
 * One that is `served` adds to the style, and may call its own server.
 */
export function page(title: string, body: Content, scripts: (() => void)[] = [], served?: { style: string }): string {
  const script = scripts.map((run) => `(${run})();`).join("\n");
  const style = STYLE + (served?.style ?? "");
  const policy = `default-src 'none'; img-src data:; style-src ${allowed(style)}; script-src ${script ? allowed(script) : "'none'"}; base-uri 'none'; form-action 'none'${served ? "; connect-src 'self'" : ""}`;
  return markup`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="referrer" content="no-referrer">
<link rel="icon" href="data:,">
<title>${title}</title>
<style>${new Markup(style)}</style>
</head>
<body>
${body}
${script !== "" && markup`<script>${new Markup(script)}</script>`}
</body>
</html>
`.source;
}

export function link(text: string, url: string): Content {
  const target = linkTarget(url);
  return target ? markup`<a href="${target}" rel="noreferrer">${text}</a>` : text;
}

/** Our messages mark names from the wire with backticks. */
export function prose(text: string): Content {
  if (!text.includes("`")) return text;
  return text.split(/`([^`\n]+)`/).map((part, at) => (at % 2 === 1 ? markup`<code>${part}</code>` : part));
}

/** A word with a sign and a colour, chosen by `tone`. The word alone carries the meaning. */
export function mark(tone: string, word: string): Markup {
  return markup`<span class="mark ${tone}">${word}</span>`;
}

/** A command to paste into a shell. The button is hidden until a script gives it its work. */
export function command(text: string, name: string): Markup {
  return markup`<div class="command">${pre(text)}<button type="button" class="copy" aria-label="Copy ${name}" hidden>Copy</button></div>`;
}

export function facts(pairs: [string, Content][]): Content {
  const rows = pairs.map(([label, value]) => markup`<dt>${label}</dt><dd>${value}</dd>`);
  return rows.length > 0 && markup`<dl class="facts">${rows}</dl>`;
}

export function notice(tone: string, items: Content[]): Content {
  return items.length > 0 && markup`<ul class="notice ${tone}">${items.map((item) => markup`<li>${item}</li>`)}</ul>`;
}

/** Ids that need no escaping in a URL. The `@` keeps them apart from the page's own ids. */
export function checkAnchor(id: string, draft: string): string {
  return `${id}@${draft}`.replace(/[^\w/.@-]/g, (unit) => `~${unit.charCodeAt(0).toString(16)}`);
}

export function requirementAnchor(id: string, draft: string): string {
  return `requirement:${checkAnchor(id, draft)}`;
}
