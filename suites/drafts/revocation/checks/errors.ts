import { SUBJECT_FORMATS } from "../../../../protocol/subject-identifier.ts";
import { blocked, broken, type Check, needsExtra, valueOrThrow } from "../../../kit/index.ts";
import { labelsOf } from "../drivers/server/probe.ts";
import { type BadRevocation, expectRefused, judgeStatus } from "../drivers/server/refusal.ts";
import { subjectIn } from "../drivers/server/request.ts";
import { nobody, subjectOf } from "../drivers/server/subjects.ts";
import { firstUnknownUser, forUnknownUser } from "../drivers/server/unknown-user.ts";
import { anyFormat, anyUser } from "../drivers/server/wider-defects.ts";
import { Account, effectiveRevocation } from "../drivers/server.ts";
import { settingsOf } from "../settings.ts";

const MALFORMED = [400];

/** Each format has a look-up of its own. A 400 says that the server lacks the format. */
function otherStrangers({ context, first, user }: Account): BadRevocation[] {
  const stranger = { ...nobody(context), iss: user.iss };
  const { formats = SUBJECT_FORMATS } = settingsOf(context);
  // No phone number is sure to be nobody's: test accounts use the reserved ones too.
  const usable = formats.filter(
    (format) => !["aliases", "phone_number"].includes(format) && subjectOf(context, user, format),
  );
  const statuses = [404, 400];
  const requests = usable
    .filter((format) => format !== first.good.format)
    .map((format) => ({
      what: `a request for an unknown user by ${format}`,
      statuses,
      subject: subjectOf(context, stranger, format),
    }));
  if (!usable.includes("email")) return requests;
  const email = user.email?.replace(/[^@]*$/, `nobody-${context.random.word()}.example.test`);
  // Only after the whole address: anywhere else, a wildcard could match an account that the target file does not list.
  const patterns = ["%", "*"].map((sign) => ({
    what: `the user's address with a ${sign} after it`,
    statuses,
    subject: { format: "email", email: `${user.email}${sign}` },
  }));
  const elsewhere = { what: "the user's address at another domain", statuses, subject: { format: "email", email } };
  return [...requests, elsewhere, ...patterns];
}

export const errorChecks: Check[] = [
  {
    id: "revocation/errors/unknown-user",
    title: "An unknown user gets no success",
    requirements: ["revocation:valid-user", "revocation:success", "revocation:error-codes"],
    last: true,
    aloneFirst: firstUnknownUser,
    async run(context) {
      valueOrThrow(await context.use(firstUnknownUser));
      const make = (account: Account): BadRevocation[] => [
        forUnknownUser(context, account.first),
        ...otherStrangers(account),
      ];
      return expectRefused(context, make, { unless: [anyFormat] });
    },
  },
  {
    id: "revocation/errors/unsupported-format",
    title: "A subject in an unknown format is refused",
    requirements: ["revocation:valid-user", "revocation:error-codes"],
    last: true,
    async run(context) {
      const format = `x-${context.random.word()}`;
      const stranger = nobody(context);
      const hidesUsers = await anyUser({ context }).shows();
      return expectRefused(context, ({ first, user }) => [
        { what: "an unknown format", statuses: MALFORMED, subject: { format, [format]: stranger.email } },
        {
          what: "an unknown format with the members of a known one",
          statuses: MALFORMED,
          subject: { ...subjectIn(context, first.good, user), format },
        },
        {
          what: "an unknown user in a rare format",
          statuses: hidesUsers ? undefined : [400, 404],
          subject: subjectOf(context, stranger, "did"),
        },
      ]);
    },
  },
  {
    id: "revocation/errors/malformed-json",
    title: "A body that is no JSON object is refused",
    requirements: ["revocation:valid-user", "revocation:error-codes"],
    last: true,
    run: (context) =>
      expectRefused(context, ({ first: { good }, user }) => {
        const whole = JSON.stringify({ [good.member]: subjectIn(context, good, user) });
        const bodies = {
          "JSON that is cut short": whole.slice(0, -1),
          "an empty body": "",
          "an array": `[${whole}]`,
          null: "null",
        };
        return Object.entries(bodies).map(([what, body]) => ({ what, body, statuses: MALFORMED }));
      }),
  },
  {
    id: "revocation/errors/malformed-subject",
    title: "A body without a subject identifier is refused",
    requirements: ["revocation:valid-user", "revocation:error-codes"],
    last: true,
    run: (context) =>
      expectRefused(
        context,
        ({ first, user }) => {
          const { format, ...members } = subjectIn(context, first.good, user);
          const subjects = {
            "a body with no subject": undefined,
            "a string as the subject": Object.values(members).at(-1),
            "a subject without a format": members,
            "a subject with only a format": { format },
          };
          return Object.entries(subjects).map(([what, subject]) => ({ what, subject, statuses: MALFORMED }));
        },
        { unless: [anyFormat] },
      ),
  },
  {
    id: "revocation/errors/unrevocable-user",
    title: "A user who cannot be signed out gets no success",
    requirements: ["revocation:no-false-success", "revocation:error-codes"],
    async run(context) {
      const user =
        settingsOf(context).unrevocableUser ??
        needsExtra("revocation.unrevocableUser", "an account that the server cannot sign out");
      const account = new Account(context, await effectiveRevocation(context), user);
      const reply = await account.revoke();
      if (reply.ok) {
        const probes = await account.signIn();
        const again = await account.revoke();
        const survivors = await account.survivors(probes);
        if (!survivors[0])
          needsExtra("revocation.unrevocableUser", "an account that the server cannot sign out; this one it can");
        if (!again.ok)
          blocked(`The server answered the same request with ${reply.status}, and then with ${again.status}.`);
        broken("The server reported success for a user whom it did not sign out.", {
          expected: "422",
          actual: `${again.status}, and ${labelsOf(survivors)} still works`,
          proof: account.proofOf(survivors),
        });
      }
      judgeStatus(context, { request: { what: "a user whom it cannot sign out", statuses: [422] }, reply });
      return "The answer was 422, and the same request for another user worked.";
    },
  },
];
