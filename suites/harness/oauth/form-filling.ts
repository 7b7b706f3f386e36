import { isTyped, matchFields } from "./field-matching.ts";
import type { Button, Control, HtmlForm, Page, Sending } from "./html-form.ts";

const DECLINES =
  /\b(cancel|deny|denied|decline|reject|abort|no|not|don.?t|back|forgot|register|sign.?up|(log|sign).?out)\b/i;
const AGREES =
  /\b(allow|accept|approve|authori[sz]e|agree|consent|confirm|grant|yes|continue|next|(log|sign).?in|submit|verify|proceed)\b/i;

/** "Sign in with a passkey" and its like leave the way that the user's values are for. */
const OTHER_WAY = /\b(with (?!(e-?mail|password)\b)|passkey|magic|resend|another|different|switch)/i;

/** Picks one of several buttons whose words are unknown. */
export type Guess = <B extends Button>(buttons: B[]) => B | undefined;

export interface Submission extends Sending {
  form: HtmlForm;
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

export function isWilling(button: Button): boolean {
  return !declines(button) && !OTHER_WAY.test(button.label);
}

/** A form that wants typing is a login. A consent page has only boxes and buttons. */
export function asksForInput({ controls }: HtmlForm): boolean {
  return controls.some((control) => control.type === "password" || (isTyped(control) && control.value === ""));
}

/** Whether the user's own fields choose this button. */
function isNamed({ name, value }: Button, fields: Record<string, string>): boolean {
  return name !== undefined && fields[name] === value;
}

function chooseButton({ buttons }: HtmlForm, fields: Record<string, string>): Button | undefined {
  const named = buttons.find((button) => isNamed(button, fields));
  const willing = buttons.filter(isWilling);
  return named ?? willing.find(agrees) ?? willing[0] ?? buttons.find((button) => !declines(button));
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
  if (button?.isImage) for (const axis of ["x", "y"]) values.push([button.name ? `${button.name}.${axis}` : axis, "1"]);
  else if (button?.name) values.push([button.name, button.value]);
  const filled = [...matched].flatMap(([{ type }, key]) => (type === "hidden" ? [] : [key]));
  const { action, method, enctype } = form;
  return { form, action, method, enctype, ...button?.sending, values, filled };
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
export function chooseSubmission(
  { forms }: Page,
  fields: Record<string, string>,
  guess?: Guess,
): Submission | undefined {
  const all = forms.map((form) => submissionOf(form, fields)).sort((a, b) => b.filled.length - a.filled.length);
  if (all[0]?.filled.length) return all[0];
  if (forms.some(({ controls }) => controls.some(({ type }) => type === "password"))) return undefined;
  const onward = all.filter(
    ({ form, action }) =>
      !asksForInput(form) &&
      !/log.?out|sign.?out|abort|cancel/i.test(action) &&
      (!form.buttons[0] || chooseButton(form, fields)),
  );
  const agreeing = onward.find(({ form }) => form.buttons.some((button) => agrees(button) && isWilling(button)));

  const known = onward.find(({ form }) => form.buttons.some((button) => isNamed(button, fields))) ?? agreeing;
  if (known) return known;
  // Each button may have a form of its own.
  const buttons = onward.flatMap(({ form }) => form.buttons.filter(isWilling));
  const guessed = buttons[1] && guess?.(buttons);
  const form = onward.find((one) => guessed && one.form.buttons.includes(guessed))?.form;
  return form && guessed ? submissionOf({ ...form, buttons: [guessed] }, fields) : onward[0];
}
