import type { Context } from "../context.ts";
import type { User } from "../target/user-field.ts";
import { asksForCode, CODE, type Fields, matchFields } from "./field-matching.ts";
import type { Control } from "./html-form.ts";
import { OneTimeCodes } from "./second-factor.ts";
import { type Diagnosis, SignInFailure } from "./sign-in-failure.ts";

/** What the run has seen of each user's values. */
class Verdicts {
  readonly accepted = new Set<User>();
  readonly refused = new Map<User, SignInFailure>();
}

export const CHECK_FORM = 'check the values in the user\'s "form".';

export function isIdp({ target, issuer }: Context, url: string): boolean {
  const idp = target.settings.idp?.issuer.replace(/\/$/, "");
  return (
    idp !== undefined && url.startsWith(`${idp}/`) && idp !== issuer.metadata?.issuer && idp !== target.settings.issuer
  );
}

export function withoutQuery(url: string): string {
  return url.replace(/[?#].*/s, "");
}

/** What one user types in one sign-in, with or without a browser. */
export class Login {
  readonly user: User;
  readonly #context: Context;
  readonly #verdicts: Verdicts;
  readonly #codes: OneTimeCodes;
  readonly #typed = new Set<string>();
  #last: Fields = {};
  #code: string | undefined;

  /** A login that has only ever failed is not tried again, so that a wrong password does not lock the account. */
  constructor(context: Context, user: User) {
    this.user = user;
    this.#context = context;
    this.#verdicts = context.http.signIns.one(Verdicts);
    this.#codes = context.http.signIns.one(OneTimeCodes);
    const refusal = this.#verdicts.refused.get(user);
    if (refusal) throw refusal;
  }

  get hasTyped(): boolean {
    return this.#typed.size > 0;
  }

  get hasWorked(): boolean {
    return this.#verdicts.accepted.has(this.user);
  }

  /** The keys of the user's `form` that no page has asked for. */
  get unused(): string[] {
    return Object.keys(this.user.form ?? {}).filter((key) => !this.#typed.has(`false ${key}`));
  }

  async fieldsFor(url: string, controls: Control[]): Promise<Fields> {
    const { idp } = this.#context;
    if (idp?.serves(url)) return idp.loginOf(this.user);
    const fields = this.user.form ?? {};
    const matched = matchFields(controls, fields);
    const wantsCode = controls.some((control) => !matched.has(control) && asksForCode(control));
    if (wantsCode || matched.size > 0) await this.#codes.requireUnspent(this.#context, this.user);
    const code = wantsCode && (await this.#codes.current(this.#context, this.user));
    return code ? { ...fields, [CODE]: code } : fields;
  }

  /** A page that asks for nothing new has refused what it got. */
  isAskedAgain(url: string, keys: string[]): boolean {
    return keys.length > 0 && keys.every((key) => this.#typed.has(`${isIdp(this.#context, url)} ${key}`));
  }

  typed(url: string, fields: Fields, keys: string[]): void {
    for (const key of keys) this.#typed.add(`${isIdp(this.#context, url)} ${key}`);
    this.#last = Object.fromEntries(keys.map((key) => [key, fields[key] ?? ""]));
    this.#code = this.#last[CODE] ?? this.#code;
  }

  /** For a second try, in the browser. */
  startOver(): void {
    this.#typed.clear();
  }

  accepted(): void {
    if (this.hasTyped) this.#verdicts.accepted.add(this.user);
    if (this.#code) this.#codes.accepted(this.user, this.#code);
  }

  /** Blocks this check and, unless the same values have worked before, every later one that needs the user. */
  refused(diagnosis: Diagnosis): never {
    const code = this.#last[CODE];
    if (code) this.#codes.refused(this.user, code);
    const beside = Object.keys(this.#last).length > 1 ? ' and "form"' : "";
    const cure = `check the user's "totp"${beside}, and this machine's clock.`;
    const failure = new SignInFailure(this.user, code ? { ...diagnosis, step: "the second factor", cure } : diagnosis);
    if (!this.hasWorked) this.#verdicts.refused.set(this.user, failure);
    throw failure;
  }

  notAccepted(url: string, cure = CHECK_FORM, more = ""): never {
    const what = this.#last[CODE] ? "the code" : "what was typed";
    const found = `The page at ${withoutQuery(url)} did not accept ${what}.${more}`;
    this.refused({ step: "the login page", found, cure });
  }
}
