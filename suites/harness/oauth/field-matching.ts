import { NAMES_THE_USER } from "../target/user-field.ts";
import type { Control } from "./html-form.ts";

/** A user's values, by the keys of `form`. */
export type Fields = Record<string, string>;

/** The key of a second factor's code: its `autocomplete` token. */
export const CODE = "one-time-code";

const TYPED = new Set(["text", "email", "password", "tel", "number"]);
const ASKS_FOR_CODE = /\b(t?otp|mfa|2fa|pass ?code|code|token|one time|two factor|authenticator)\b/;
const ASKS_WHO = /\b(user ?(name|id)?|e ?mail|login|identifier|account)\b/;

export function isTyped({ type }: Control): boolean {
  return TYPED.has(type);
}

/** `otpCode`, `otp_code` and "OTP code:" all read "otp code". */
function words(text = ""): string {
  const spaced = text.replace(/([a-z])([A-Z])/g, "$1 $2").toLowerCase();
  return spaced.replace(/[^\p{L}\p{N}]+/gu, " ").trim();
}

function descriptionOf({ name, id, label }: Control): string {
  return [name, id, label].map(words).join(" ");
}

function hintsOf({ autocomplete = "" }: Control): string[] {
  return autocomplete.toLowerCase().split(/\s+/);
}

export function asksForCode(control: Control): boolean {
  const description = descriptionOf(control);
  const isOther = /\b(backup|recovery|zip|postal|country|promo|invite|captcha)\b/.test(description);
  return isTyped(control) && (hintsOf(control).includes(CODE) || (ASKS_FOR_CODE.test(description) && !isOther));
}

export function isSecretKey(key: string): boolean {
  return !NAMES_THE_USER.test(key);
}

export function isPasswordKey(key: string): boolean {
  return /pass|pwd/i.test(key);
}

/** From the surest to the least sure. The last is a guess, for a page whose scripts make up the names. */
const MATCHES: ((control: Control, key: string) => boolean)[] = [
  ({ name }, key) => name === key,
  ({ id }, key) => id === key,
  ({ name, id, label }, key) => words(key) !== "" && [name, id, label].map(words).includes(words(key)),
  (control, key) => hintsOf(control).includes(key.toLowerCase()),
  (control, key) => {
    if (key === CODE) return asksForCode(control);
    if (NAMES_THE_USER.test(key)) return hintsOf(control).some((hint) => hint === "username" || hint === "email");
    return isPasswordKey(key) && hintsOf(control).includes("current-password");
  },
  (control, key) => {
    if (control.type === "password") return isPasswordKey(key) && !hintsOf(control).includes("new-password");
    return NAMES_THE_USER.test(key) && (control.type === "email" || ASKS_WHO.test(descriptionOf(control)));
  },
];

/** The key that fills each control: by name, id, label or `autocomplete`. */
export function matchFields(controls: Control[], fields: Fields, { guess = false } = {}): Map<Control, string> {
  const matched = new Map<Control, string>();
  MATCHES.slice(0, guess ? undefined : -1).forEach((matches, rank) => {
    const used = new Set(matched.values());
    const keys = Object.keys(fields).filter((key) => !used.has(key));
    for (const control of controls) {
      if (matched.has(control) || (rank > 0 && control.type === "hidden") || (rank > 2 && !isTyped(control))) continue;
      // A row of boxes may share one code, as radio buttons share a name.
      const key = keys.find((one) => matches(control, one) && (rank === 0 || one === CODE || !used.has(one)));
      if (key === undefined) continue;
      matched.set(control, key);
      used.add(key);
    }
  });
  return matched;
}
