import { type FailedSignIn, signInFailureText } from "../../../reports/sign-in-failure.ts";
import { Outcome } from "../outcome.ts";
import { nameOf, type User } from "../target/user-field.ts";

export type Diagnosis = Omit<FailedSignIn, "user"> & {
  /** False where the server had no say in it, as when the browser dies. */
  byServer?: boolean;
};

/** Which step of signing in failed, and what cures it. The terminal says it once, however many checks it blocks. */
export class SignInFailure extends Outcome {
  readonly step: Diagnosis["step"];

  constructor(user: User | undefined, { byServer = true, ...diagnosis }: Diagnosis) {
    super("blocked", signInFailureText({ user: nameOf(user ?? {}), ...diagnosis }));
    this.isRefusal = byServer;
    this.step = diagnosis.step;
  }
}
