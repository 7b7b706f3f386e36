import type { Frame, JSHandle, Page as Tab } from "playwright-core";
import type { Button, Control, HtmlForm } from "../html-form.ts";

/** What can be done with an element. */
export interface Element {
  press(): Promise<void>;
  enter(value: string): Promise<void>;
  pressEnter(): Promise<void>;
}

/** What a user sees of one form. Those that stand in no form count as one more. */
export interface LiveForm extends HtmlForm {
  url: string;
  controls: (Control & { element: Element; oneCharacter: boolean })[];
  buttons: (Button & { element: Element; isLink: boolean; isSubmit: boolean })[];
}

interface Described extends Control {
  at: number;
  form: number;
  method: string | null;
  kind: "control" | "button" | "link";
  oneCharacter: boolean;
}

/** This and `describe` run in the page. Playwright's own selectors would first load a large script into each page. */
function collect(): HTMLInputElement[] {
  const interactive = "input:not([type=hidden]), textarea, select, button, a, [role=button], [role=checkbox]";
  const within = (root: ParentNode): HTMLInputElement[] =>
    [...root.querySelectorAll<HTMLInputElement>("*")].flatMap((element) => [
      ...(element.matches(interactive) ? [element] : []),
      ...(element.shadowRoot ? within(element.shadowRoot) : []),
    ]);
  return within(document);
}

function describe(elements: HTMLInputElement[]): Described[] {
  return elements.flatMap((element, at) => {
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

function elementAt(frame: Frame, elements: JSHandle<HTMLInputElement[]>, at: number): Element {
  const { keyboard } = frame.page();
  return {
    // Not with the mouse, which a banner over the page would catch.
    press: () => elements.evaluate((all, place) => all[place]?.click(), at),
    async enter(value) {
      const takesKeys = await elements.evaluate(
        (all, [place, given]) => {
          const element = all[place] as HTMLInputElement;
          element.focus();
          if (element.localName !== "select") element.select();
          else Object.assign(element, { value: given }).dispatchEvent(new Event("change", { bubbles: true }));
          // Keys go wherever the focus is, and a password must not land in another box.
          return element.localName !== "select" && (element.getRootNode() as Document).activeElement === element;
        },
        [at, value] as const,
      );
      if (takesKeys) await keyboard.insertText(value);
      // A form may look at a value only when it is left, or at a key.
      await elements.evaluate((all, place) => {
        all[place]?.dispatchEvent(new KeyboardEvent("keyup", { bubbles: true }));
        all[place]?.blur();
      }, at);
    },
    async pressEnter() {
      await elements.evaluate((all, place) => all[place]?.focus(), at);
      await keyboard.press("Enter");
    },
  };
}

async function formsOf(frame: Frame): Promise<LiveForm[]> {
  const elements = await frame.evaluateHandle(collect);
  const forms = new Map<number, LiveForm>();
  for (const { at, form: number, method, kind, ...control } of await elements.evaluate(describe)) {
    const stated = method?.toLowerCase() === "get" ? "GET" : undefined;
    const form = forms.get(number) ?? { url: frame.url(), action: "", method: stated, controls: [], buttons: [] };
    forms.set(number, form);
    const element = elementAt(frame, elements, at);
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
