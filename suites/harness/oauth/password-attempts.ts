import { PASSWORD_SENDINGS } from "../http/limits.ts";
import { isRefusal, type Outcome } from "../outcome.ts";
import type { User } from "../target/user-field.ts";
import { SignInFailure } from "./sign-in-failure.ts";

interface Password {
  left: number;
  hasWorked: boolean;
  failure?: Outcome;
}

/** The run's one budget for each password that has never worked, so that no account is locked. */
export class PasswordAttempts {
  readonly #passwords = new Map<User, Password>();

  #passwordOf(user: User): Password {
    const password = this.#passwords.get(user) ?? { left: PASSWORD_SENDINGS, hasWorked: false };
    this.#passwords.set(user, password);
    return password;
  }

  hasWorked(user: User): boolean {
    return this.#passwordOf(user).hasWorked;
  }

  /** Ends the check where the user's password may not be sent. */
  requireLeft(user: User): void {
    const { left, hasWorked, failure } = this.#passwordOf(user);
    if (hasWorked || (left > 0 && !failure)) return;
    const found =
      "No answer has shown that the password is right, and it is not sent again, so that the account is not locked.";
    throw (
      failure ??
      new SignInFailure(user, {
        step: "the login page",
        found,
        cure: "check the user's \"form\", and the server's log.",
        byServer: false,
      })
    );
  }

  /** Before each sending. */
  spend(user: User): void {
    this.requireLeft(user);
    this.#passwordOf(user).left--;
  }

  giveBack(user: User): void {
    this.#passwordOf(user).left++;
  }

  /** A later sign-in may show this too, by the session that an earlier one began. */
  worked(user: User): void {
    const password = this.#passwordOf(user);
    password.hasWorked ||= password.left < PASSWORD_SENDINGS;
  }

  /** Unless the server had no say in the failure, a password that has never worked is not sent again. */
  failed(user: User, error: unknown): void {
    if (isRefusal(error)) this.#passwordOf(user).failure = error as Outcome;
  }
}
