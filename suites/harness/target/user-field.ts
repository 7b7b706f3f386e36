import { dictionary, type Field, NO_VALUE, refined, section, spelled, text, type ValueOf } from "./fields.ts";
import type { Place } from "./place.ts";
import { totp } from "./totp-field.ts";

/** A field of a login page that says who signs in. Any other may be a password. */
export const NAMES_THE_USER =
  /^(?:j_|pf\.)?(?:user[ _]?(?:name|id)?|login(?:[ _]?(?:id|name))?|e-?mail(?:[ _]?address)?|identifier|account)(?: or [\w -]+)?$/i;

function namesTheUser({ pointer }: Place): boolean {
  return NAMES_THE_USER.test(pointer.split("/").at(-1) ?? "");
}

const formValue: Field<string> = {
  schema: { type: "string" },
  tidy(value, place) {
    if (value === null && place.spelling === "") place.mistake(NO_VALUE);
    // YAML reads the password `null` or `~` as no value.
    if (value === null && place.spelling) return place.spelling;
    return spelled(value, place, namesTheUser(place) ? { publicPart: String } : {});
  },
  read(value: string, place) {
    if (!namesTheUser(place)) place.hide(value);
    return value;
  },
};

const members = {
  email: text("The address, for the subject format email."),
  id: text("The user's id at the server, for the format opaque."),
  sub: text("The user's subject at the IdP, for the format iss_sub."),
  iss: text("The iss that goes with sub. idp.issuer if not given."),
  account: text("An acct: URI, for the format account."),
  phone: text("A number in E.164 form, for the format phone_number."),
  did: text("A DID URL, for the format did."),
  uri: text("A URI, for the format uri."),
  form: dictionary("The login page's fields, by name, id, label or autocomplete.", formValue),
  totp: totp("The base32 secret of a second factor, or its otpauth:// URI."),
  loginHint: text("Sent as login_hint, for a server that picks the IdP by it."),
};

export type User = ValueOf<ReturnType<typeof plainUser>>;

function plainUser(description: string): ReturnType<typeof section<typeof members>> {
  return section(description, members);
}

export function user(description: string): Field<User> {
  return refined(plainUser(description), (value, place) => {
    if (Object.keys(value).length === 0) place.mistake('the user is empty; give "email", "id", "sub" or "form"');
    place.reading.accounts.push(value);
  });
}

export function nameOf({ email, id, sub, loginHint }: User): string {
  return email ?? id ?? sub ?? loginHint ?? "the user";
}
