import type { Result } from "./report.ts";

/** The steps of signing in, in their order. */
export const SIGN_IN_STEPS = [
  "the client's registration",
  "the pushed authorization request",
  "the authorization request",
  "the browser",
  "the login page",
  "the second factor",
  "the pages after the login",
  "the redirect",
  "the token request",
] as const;

export interface FailedSignIn {
  user: string;
  step: (typeof SIGN_IN_STEPS)[number];
  found: string;
  cure: string;
}

export function signInFailureText({ user, step, found, cure }: FailedSignIn): string {
  return `Could not sign ${user} in, at ${step}. ${found} Cure: ${cure}`;
}

const TEXT = new RegExp(`Could not sign (.+?) in, at (${SIGN_IN_STEPS.join("|")})\\. (.*?) Cure: (.*)`, "s");

/** The results with one message for each step and cure, whichever user met it and whatever a check said around it. */
export function withOneDiagnosis(results: Result[]): Result[] {
  const diagnoses = new Map<string, { users: Set<string>; first: FailedSignIn }>();
  const shared = results.map(({ message }) => {
    const [, user, step, found = "", cure = ""] = TEXT.exec(message) ?? [];
    if (user === undefined) return undefined;
    const key = `${step} ${cure.split(". ")[0]?.replace(/\.$/, "")}`;
    const diagnosis = diagnoses.get(key) ?? { users: new Set(), first: { user, step, found, cure } as FailedSignIn };
    diagnoses.set(key, diagnosis);
    diagnosis.users.add(user);
    return diagnosis;
  });
  return results.map((result, at) => {
    const diagnosis = shared[at];
    if (!diagnosis) return result;
    return { ...result, message: signInFailureText({ ...diagnosis.first, user: [...diagnosis.users].join(" or ") }) };
  });
}
