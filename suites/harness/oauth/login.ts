import type { Context } from "../context.ts";
import type { User } from "../target/user-field.ts";
import { asksForCode, CODE, type Fields, isSecretKey, matchFields } from "./field-matching.ts";
import type { Control } from "./html-form.ts";
import { PasswordAttempts } from "./password-attempts.ts";
import { OneTimeCodes } from "./second-factor.ts";
import { type Diagnosis, SignInFailure } from "./sign-in-failure.ts";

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
  readonly #attempts: PasswordAttempts;
  readonly #codes: OneTimeCodes;
  readonly #typed = new Set<string>();
  #hasSentPassword = false;
  #last: Fields = {};
  #code: string | undefined;

  constructor(context: Context, user: User) {
    this.user = user;
    this.#context = context;
    this.#attempts = context.http.signIns.one(PasswordAttempts);
    this.#codes = context.http.signIns.one(OneTimeCodes);
  }

  get hasTyped(): boolean {
    return this.#typed.size > 0;
  }

  get hasWorked(): boolean {
    return this.#attempts.hasWorked(this.user);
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

  /** Ends the check where the password may not be sent. That of the mock IdP is the run's own, and locks nothing. */
  typed(url: string, fields: Fields, keys: string[]): void {
    if (!this.#hasSentPassword && keys.some(isSecretKey) && !this.#context.idp?.serves(url)) {
      this.#attempts.spend(this.user);
      this.#hasSentPassword = true;
    }
    for (const key of keys) this.#typed.add(`${isIdp(this.#context, url)} ${key}`);
    this.#last = Object.fromEntries(keys.map((key) => [key, fields[key] ?? ""]));
    this.#code = this.#last[CODE] ?? this.#code;
  }

  /** For a second try, in the browser. */
  startOver(): void {
    this.#typed.clear();
    this.#hasSentPassword = false;
  }

  /** What was typed never left the browser. */
  withheld(): void {
    if (this.#hasSentPassword) this.#attempts.giveBack(this.user);
    this.#hasSentPassword = false;
  }

  /** Before the request with what was typed is sent again. */
  sendsAgain(): void {
    if (this.#hasSentPassword) this.#attempts.spend(this.user);
  }

  accepted(): void {
    this.#attempts.worked(this.user);
    if (this.#code) this.#codes.accepted(this.user, this.#code);
  }

  /** Unless the password has worked before, every later check that needs it ends so too. */
  failed(error: unknown): void {
    if (this.#hasSentPassword) this.#attempts.failed(this.user, error);
  }

  refused(diagnosis: Diagnosis): never {
    const code = this.#last[CODE];
    if (code) this.#codes.refused(this.user, code);
    const beside = Object.keys(this.#last).length > 1 ? ' and "form"' : "";
    const cure = `check the user's "totp"${beside}, and this machine's clock.`;
    const failure = new SignInFailure(this.user, code ? { ...diagnosis, step: "the second factor", cure } : diagnosis);
    this.failed(failure);
    throw failure;
  }

  notAccepted(url: string, cure = CHECK_FORM, more = ""): never {
    const what = this.#last[CODE] ? "the code" : "what was typed";
    const found = `The page at ${withoutQuery(url)} did not accept ${what}.${more}`;
    this.refused({ step: "the login page", found, cure });
  }
}
