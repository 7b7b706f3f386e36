import type { ElementHandle, Frame, Page as Tab } from "playwright-core";
import type { Button, Control, HtmlForm } from "../html-form.ts";

const INTERACTIVE = "input, textarea, select, button, a, [role=button], [role=checkbox]";

/** What a user sees of one form. Those that stand in no form count as one more. */
export interface LiveForm extends HtmlForm {
  url: string;
  controls: (Control & { element: ElementHandle; oneCharacter: boolean })[];
  buttons: (Button & { element: ElementHandle; isLink: boolean; isSubmit: boolean })[];
}

interface Described extends Control {
  at: number;
  form: number;
  method: string | null;
  kind: "control" | "button" | "link";
  oneCharacter: boolean;
}

/** Runs in the page, so it can use nothing from this file. */
function describe(elements: Node[]): Described[] {
  return (elements as HTMLInputElement[]).flatMap((element, at) => {
    const { localName: tag, role, id, name = "", value = "", form } = element;
    const type = role === "checkbox" ? role : (element.type ?? "");
    const isBox = type === "checkbox" || type === "radio";
    // A styled box is often hidden behind its label.
    const shown = (isBox && element.labels?.[0]) || element;
    const isSeen = shown.checkVisibility({ visibilityProperty: true }) && shown.getBoundingClientRect().right > 0;
    if (!isSeen || (tag === "input" && !isBox && element.closest("[aria-hidden=true]"))) return [];
    const isButton = !isBox && (tag === "button" || role === "button" || ["submit", "button", "image"].includes(type));
    const kind = isButton ? "button" : tag === "a" ? "link" : "control";
    const labelledBy = document.getElementById(element.getAttribute("aria-labelledby") ?? "");
    const texts =
      kind === "control"
        ? [element.labels?.[0]?.textContent, element.ariaLabel, labelledBy?.textContent, element.placeholder]
        : [element.textContent, element.ariaLabel, value];
    const label = texts.map((text) => text?.trim()).find(Boolean) ?? "";
    const autocomplete = element.getAttribute("autocomplete") ?? undefined;
    const checked = element.checked || element.ariaChecked === "true";
    const control = {
      name,
      id,
      label,
      autocomplete,
      checked,
      value: String(value),
      type: tag === "textarea" ? "text" : type,
    };
    const method = form?.getAttribute("method") ?? null;
    return [
      {
        ...control,
        at,
        kind,
        method,
        form: [...document.forms].indexOf(form as HTMLFormElement),
        oneCharacter: element.maxLength === 1,
      },
    ];
  });
}

async function formsOf(frame: Frame): Promise<LiveForm[]> {
  // Playwright's selectors also look into open shadow roots.
  const elements = await frame.locator(`:is(${INTERACTIVE}):not(a[href^=mailto], [type=hidden])`).elementHandles();
  const forms = new Map<number, LiveForm>();
  for (const { at, form: number, method, kind, ...control } of await frame.evaluate(describe, elements)) {
    const stated = method?.toLowerCase() === "get" ? "GET" : undefined;
    const form = forms.get(number) ?? { url: frame.url(), action: "", method: stated, controls: [], buttons: [] };
    forms.set(number, form);
    const element = elements[at] as ElementHandle;
    const { name, value, label = "", type } = control;
    if (kind === "control") form.controls.push({ ...control, element });
    else form.buttons.push({ name, value, label, element, isLink: kind === "link", isSubmit: type === "submit" });
  }
  return [...forms.values()];
}

/** `undefined` while the page is being replaced. */
export async function formsOn(tab: Tab): Promise<LiveForm[] | undefined> {
  const frames = tab.frames().filter((frame) => /^https?:/.test(frame.url()));
  const [main, ...inner] = await Promise.all(frames.map((frame) => formsOf(frame).catch(() => undefined)));
  return main && [...main, ...inner.flatMap((forms) => forms ?? [])];
}
