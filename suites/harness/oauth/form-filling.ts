import { isTyped, matchFields } from "./field-matching.ts";
import type { Button, Control, HtmlForm, Page } from "./html-form.ts";

const DECLINES =
  /\b(cancel|deny|denied|decline|reject|abort|no|not|don.?t|back|forgot|register|sign.?up|(log|sign).?out)\b/i;
const AGREES =
  /\b(allow|accept|approve|authori[sz]e|agree|consent|confirm|grant|yes|continue|next|(log|sign).?in|submit|verify|proceed)\b/i;

export interface Submission {
  form: HtmlForm;
  action: string;
  values: [string, string][];
  /** The keys of the user's own fields among them. */
  filled: string[];
}

function wordsOf({ label, name = "", value }: Button): string {
  return `${label} ${name} ${value}`.replaceAll("_", " ");
}

export function agrees(button: Button): boolean {
  return AGREES.test(wordsOf(button));
}

export function declines(button: Button): boolean {
  return DECLINES.test(wordsOf(button));
}

/** A form that wants typing is a login. A consent page has only boxes and buttons. */
export function asksForInput({ controls }: HtmlForm): boolean {
  return controls.some((control) => control.type === "password" || (isTyped(control) && control.value === ""));
}

function chooseButton({ buttons }: HtmlForm, fields: Record<string, string>): Button | undefined {
  const named = buttons.find(({ name, value }) => name !== undefined && fields[name] === value);
  const willing = buttons.filter((button) => !declines(button));
  return named ?? willing.find(agrees) ?? willing[0];
}

function submittedValue(control: Control, form: HtmlForm, given: string | undefined): string | undefined {
  const { type, value, checked } = control;
  if (type !== "checkbox" && type !== "radio") return given ?? value;
  const own = value || "on";
  if (given !== undefined) return given.split(" ").includes(own) || given === own ? own : undefined;
  // On a consent page, a box is a scope to grant.
  return checked || (type === "checkbox" && !asksForInput(form)) ? own : undefined;
}

function submissionOf(form: HtmlForm, fields: Record<string, string>): Submission {
  const button = chooseButton(form, fields);
  const matched = matchFields(form.controls, fields);
  const values = form.controls.flatMap((control): [string, string][] => {
    const key = matched.get(control);
    const value = submittedValue(control, form, key && fields[key]);
    return value === undefined ? [] : [[control.name, value]];
  });
  if (button?.name) values.push([button.name, button.value]);
  const filled = [...matched].flatMap(([{ type }, key]) => (type === "hidden" ? [] : [key]));
  return { form, action: button?.action ?? form.action, values, filled };
}

/** The cure where boxes went out empty, while values of the user's went unused: the names may be wrong. */
export function misnamedFields({ form, values }: Submission, unused: string[]): string | undefined {
  const boxes = form.controls.filter(isTyped);
  if (unused.length === 0 || boxes.every(({ name }) => values.some(([one, value]) => one === name && value !== "")))
    return undefined;
  const names = boxes.map(({ name }) => name).join(", ");
  return `use the form's names in the user's "form": it has the fields ${names}, and no ${unused.join(" or ")}.`;
}

/** The form that takes most of the user's fields; failing that, one that only asks to go on. */
export function chooseSubmission({ forms }: Page, fields: Record<string, string>): Submission | undefined {
  const all = forms.map((form) => submissionOf(form, fields)).sort((a, b) => b.filled.length - a.filled.length);
  if (all[0]?.filled.length) return all[0];
  if (forms.some(({ controls }) => controls.some(({ type }) => type === "password"))) return undefined;
  const onward = all.filter(
    ({ form, action }) =>
      !asksForInput(form) &&
      !/log.?out|sign.?out|abort|cancel/i.test(action) &&
      (!form.buttons[0] || chooseButton(form, fields)),
  );
  return onward.find(({ form }) => form.buttons.some(agrees)) ?? onward[0];
}
