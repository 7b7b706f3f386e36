import { expect, test } from "vitest";
import { parseSubjectIdentifier } from "./subject-identifier.ts";

const email = { format: "email", email: "one@example.test" };
const aliases = (...identifiers) => ({ format: "aliases", identifiers });

test("aliases may hold formats that are not known here", () => {
  expect(parseSubjectIdentifier(aliases({ format: "saml_assertion_id", issuer: "a" }, email))).toEqual(aliases(email));
});

test.each([[{ format: "email" }], [aliases(email)], [{ email: "two@example.test" }]])("but not %j", (other) => {
  expect(() => parseSubjectIdentifier(aliases(email, other))).toThrow();
});
