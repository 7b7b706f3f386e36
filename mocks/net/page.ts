import { html } from "hono/html";

export interface Form {
  action: string;
  hidden: Record<string, string>;
  /** Visible inputs, from name to type. */
  inputs?: Record<string, "text" | "password">;
  /** Submit buttons named `decision`, from value to label. */
  buttons: Record<string, string>;
}

function htmlResponse(title: string, content: unknown, headers: Record<string, string> = {}): Response {
  const page = html`<!doctype html>
<html lang="en"><meta charset="utf-8"><title>${title}</title><h1>${title}</h1>
${content}</html>`;
  return new Response(String(page), {
    headers: { "content-type": "text/html; charset=utf-8", "cache-control": "no-store", ...headers },
  });
}

export function textPage(title: string): Response {
  return htmlResponse(title, "");
}

/** A plain HTML page with one form. */
export function formPage(title: string, form: Form, headers: Record<string, string> = {}): Response {
  const content = html`<form method="post" action="${form.action}">
${Object.entries(form.hidden).map(([name, value]) => html`<input type="hidden" name="${name}" value="${value}">`)}
${Object.entries(form.inputs ?? {}).map(([name, type]) => html`<p><label>${name} <input type="${type}" name="${name}"></label>`)}
<p>${Object.entries(form.buttons).map(([value, label]) => html`<button name="decision" value="${value}">${label}</button> `)}
</form>`;
  return htmlResponse(title, content, headers);
}
