import { setTimeout as pause } from "node:timers/promises";
import type { Context } from "../context.ts";
import type { User } from "../target/user-field.ts";
import { SignInFailure } from "./sign-in-failure.ts";

/** A code that is about to lapse could do so on its way. */
const LAST_MOMENT_MS = 1500;

/** RFC 6238. Section 5.2 has a server refuse a code that it has accepted, which a run cannot wait out each time. */
export class OneTimeCodes {
  readonly #accepted = new Map<User, string>();
  #refusesReuse = false;

  async current({ http, signal }: Context, user: User): Promise<string | undefined> {
    if (!user.totp) return undefined;
    const { TOTP } = await import("otpauth");
    const totp = new TOTP(user.totp);
    if (totp.remaining() < LAST_MOMENT_MS) await pause(totp.remaining() + 10, undefined, { signal });
    const code = totp.generate();
    http.secrets.add(code);
    return code;
  }

  accepted(user: User, code: string): void {
    this.#accepted.set(user, code);
  }

  /** Where the code was refused for having been used, that is the failure. */
  refused(user: User, code: string): void {
    if (this.#accepted.get(user) !== code) return;
    this.#refusesReuse = true;
    throw reuseFailure(user);
  }

  /** A login that is sure to fail is not begun, so that the account is not locked. */
  async requireUnspent(context: Context, user: User): Promise<void> {
    if (this.#refusesReuse && this.#accepted.get(user) === (await this.current(context, user)))
      throw reuseFailure(user);
  }
}

function reuseFailure(user: User): SignInFailure {
  return new SignInFailure(user, {
    step: "the second factor",
    found: "The server refuses a code that is used twice in one period, and a run signs a user in many times in one.",
    cure: "let the test accounts use a code again, take their second factor off, or set hooks.signIn.",
    byServer: false,
  });
}
