import { expect, test } from "vitest";
import { signInFailureText, withOneDiagnosis } from "./sign-in-failure.ts";

const failure = (user, found, cure = "check the form.") =>
  signInFailureText({ user, step: "the login page", found, cure });

test("one step and one cure are one diagnosis, for any user and under any wrapping", () => {
  const messages = [
    failure("one", "The page /a/1 said no."),
    `No grant gave a token. ${failure("two", "The page /a/2 said no.")}`,
    failure("one", "There is no form.", "set a hook."),
    "The list is missing.",
  ];
  const shared = failure("one or two", "The page /a/1 said no.");
  const results = withOneDiagnosis(messages.map((message) => ({ message })));
  expect(results.map(({ message }) => message)).toEqual([shared, shared, ...messages.slice(2)]);
});
