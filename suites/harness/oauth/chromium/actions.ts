import { CODE, type Fields, isTyped, matchFields } from "../field-matching.ts";
import { agrees, asksForInput, declines, type Guess, isWilling } from "../form-filling.ts";
import type { Control } from "../html-form.ts";
import type { LiveForm } from "./view.ts";

type LiveButton = LiveForm["buttons"][number];

export interface Filling {
  form: LiveForm;
  matched: Map<Control, string>;
  keys: string[];
}

/** The form that takes most of the user's values and leaves least empty, as one to sign up would. */
export function chooseFilling(forms: LiveForm[], fields: Fields): Filling | undefined {
  const fillings = forms.map((form) => {
    const matched = matchFields(form.controls, fields, { guess: true });
    const isWanted = (control: Control): boolean =>
      matched.has(control) && control.value !== fields[matched.get(control) ?? ""];
    const keys = [...new Set(matched.values())];
    const empty = form.controls.filter((control) => isTyped(control) && !matched.has(control)).length;
    const isSignUp = form.buttons.every((button) => button.isLink || declines(button)) && form.buttons.some(declines);
    const isShownOnly = !form.controls.some(
      (control) => isTyped(control) && (isWanted(control) || control.type === "password"),
    );
    return { form, matched, keys, rank: keys.length - empty / 10 - Number(isSignUp) / 2 - Number(isShownOnly) / 4 };
  });
  return fillings.filter(({ keys }) => keys[0]).sort((a, b) => b.rank - a.rank)[0];
}

export async function fill({ form, matched }: Filling, fields: Fields): Promise<void> {
  const first = form.controls.findIndex((control) => matched.get(control) === CODE);
  for (const [at, control] of form.controls.entries()) {
    const { element, type, checked, oneCharacter } = control;
    // A code may have a box for each digit.
    const digit = first >= 0 && at >= first && oneCharacter ? fields[CODE]?.[at - first] : undefined;
    const value = digit ?? fields[matched.get(control) ?? ""];
    if (value === undefined) continue;
    if (type === "checkbox" || type === "radio") {
      if (!checked && value.split(" ").includes(control.value || "on")) await element.press();
    } else if (control.value !== value) await element.enter(value);
  }
}

export async function submit({ form, matched }: Filling): Promise<void> {
  const willing = form.buttons.filter(isWilling);
  const buttons = willing.filter(({ isLink }) => !isLink);
  const button =
    buttons.find((one) => one.isSubmit && agrees(one)) ??
    buttons.find(agrees) ??
    buttons.findLast(({ isSubmit }) => isSubmit) ??
    willing.find(agrees);
  if (button) await button.element.press();
  else await form.controls.findLast((control) => matched.has(control))?.element.pressEnter();
}

/** What there is to agree to, likeliest first. A link is followed only where there is no button at all. */
export function agreements(
  forms: LiveForm[],
  wantsIdp: boolean,
  guess?: Guess,
): { form: LiveForm; button: LiveButton }[] {
  const all = forms.flatMap((form) => form.buttons.map((button) => ({ form, button })));
  const toIdp = all.filter(({ button }) => wantsIdp && /\b(idp|sso|single sign|federat\w*|oidc)\b/i.test(button.label));
  const agreeing = all.filter(({ form, button }) => {
    const wantsTyping = form.controls.some(({ type }) => type === "password");
    return agrees(button) && isWilling(button) && !wantsTyping && button.label.length < 40;
  });
  const buttons = agreeing.filter(({ button }) => !button.isLink);
  if (toIdp[0] || agreeing[0] || forms.some(asksForInput)) return [...toIdp, ...(buttons[0] ? buttons : agreeing)];
  const unknown = all.flatMap(({ button }) => (!button.isLink && button.label && isWilling(button) ? [button] : []));
  const guessed = unknown[0] && guess?.(unknown);
  return all.filter(({ button }) => button === guessed);
}

/** On a consent page, a box is a scope to grant. */
export async function agree({ form, button }: { form: LiveForm; button: LiveButton }): Promise<void> {
  for (const { type, checked, element } of form.controls) if (type === "checkbox" && !checked) await element.press();
  await button.element.press();
}
