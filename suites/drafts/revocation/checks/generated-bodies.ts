import fc, { type Arbitrary } from "fast-check";
import { SIMPLE_FORMATS, SUBJECT_MEMBERS } from "../../../../protocol/subject-identifier.ts";
import { type Check, expectRefused, forAll } from "../../../kit/index.ts";
import { type BadRevocation, goodRequest, SERVER } from "../drivers/server/refusal.ts";

/**
 * No case can name a real user. Every text is under a reserved name, and there is no number or boolean, which a
 * database might coerce into a match.
 */
const reserved = fc.stringMatching(/^[a-z]{1,8}$/).map((word) => `nobody-${word}@example.test`);
const awkward = fc
  .tuple(fc.constantFrom("\u0000", "\ud83d", "é", "😀", "\n", " ", "x".repeat(5000)), reserved)
  .map(([odd, address]) => address.replace("@", `${odd}@`));
const notText: Arbitrary<unknown> = fc.oneof(
  fc.constant(null),
  fc.array(reserved, { minLength: 1, maxLength: 2 }),
  fc.record({ value: reserved }),
);

const mistypedMember = fc
  .tuple(fc.constantFrom(...SIMPLE_FORMATS), fc.oneof(notText, awkward))
  .map(([format, value]) => ({
    format,
    ...Object.fromEntries(SUBJECT_MEMBERS[format].map((member) => [member, value])),
  }));
const mistypedFormat = fc.record({
  format: fc.oneof(notText, fc.constantFrom("", "__proto__", "constructor", "EMAIL")),
  email: reserved,
});
const badAliases = fc.record({
  format: fc.constant("aliases"),
  identifiers: fc.oneof(notText, fc.array(mistypedFormat, { maxLength: 2 })),
});
const subjects: Arbitrary<unknown> = fc.oneof(mistypedMember, mistypedFormat, badAliases, notText, reserved);

function bodies(member: string): Arbitrary<string> {
  const whole = subjects.map((subject) => JSON.stringify({ [member]: subject }));
  const cut = fc.tuple(whole, fc.nat()).map(([text, at]) => text.slice(0, at % text.length));
  return fc.oneof(
    { weight: 4, arbitrary: whole },
    cut,
    notText.map((value) => JSON.stringify(value)),
  );
}

function requestWith(body: string): BadRevocation {
  return { what: `the body ${body.slice(0, 120)}`, statuses: [400, 404, 413], body };
}

export const generatedBodies: Check = {
  id: "revocation/generated/malformed-bodies",
  title: "No malformed body succeeds, or causes a server error",
  requirements: ["revocation:valid-user", "revocation:error-codes"],
  explainedBy: [
    "revocation/errors/unsupported-format",
    "revocation/errors/malformed-json",
    "revocation/errors/malformed-subject",
    "revocation/errors/unknown-user",
  ],
  lease: "target, last",
  async run(context) {
    const { member } = await goodRequest(context);
    const address = "nobody@example.test";
    const examples = [
      { format: "email", email: [address] },
      { format: "constructor", email: address },
      { format: "aliases" },
      { format: "aliases", identifiers: [] },
      null,
    ].map((subject) => JSON.stringify({ [member]: subject }));
    const count = await forAll(context, bodies(member), { count: 20, examples }, async (body) => {
      await expectRefused(context, SERVER, [requestWith(body)]);
    });
    return `${count} bodies were refused, and a good request then worked.`;
  },
};
