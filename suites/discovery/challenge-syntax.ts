import { parameterOf, repeatedNames } from "../../protocol/http-grammar.ts";
import { hasScheme } from "../../protocol/www-authenticate.ts";
import { broken } from "../kit/index.ts";
import { challengesOf, describe, type Probe } from "./challenges.ts";

/** RFC 6750 section 3. */
const CHARACTERS = {
  scope: /^[ !#-[\]-~]*$/,
  error: /^[ !#-[\]-~]*$/,
  error_description: /^[ !#-[\]-~]*$/,
  error_uri: /^[!#-[\]-~]*$/,
};

export function requireWellFormed(probe: Probe): void {
  const actual = probe.reply.header("www-authenticate") ?? "";
  for (const challenge of challengesOf(probe)) {
    const [repeated] = repeatedNames(challenge.parameters);
    if (repeated)
      broken(`${describe(probe)} with a challenge that repeats ${repeated}.`, {
        expected: "each parameter once",
        actual,
      });
    if (!hasScheme(challenge, "Bearer")) continue;
    if (challenge.token68)
      broken(`${describe(probe)} with a Bearer challenge that has no parameters.`, {
        expected: 'name="value" pairs',
        actual,
      });
    for (const [name, allowed] of Object.entries(CHARACTERS)) {
      if (allowed.test(parameterOf(challenge, name) ?? "")) continue;
      const expected = "printable ASCII, without quotes or backslashes";
      broken(`${describe(probe)} with a character in ${name} that is not allowed there.`, { expected, actual });
    }
  }
}
