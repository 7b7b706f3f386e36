import { SUBJECT_FORMATS } from "../../../../protocol/subject-identifier.ts";
import {
  blocked,
  broken,
  type Check,
  type Context,
  expectRefused,
  needsExtra,
  sendingBad,
} from "../../../kit/index.ts";
import { showNamed } from "../drivers/server/given-values.ts";
import { labelsOf } from "../drivers/server/held-item.ts";
import {
  type BadRevocation,
  expectMalformedRefused,
  goodRequest,
  judgeStatus,
  SERVER,
} from "../drivers/server/refusal.ts";
import { provesRevocation, sendRevocation, subjectIn } from "../drivers/server/request.ts";
import { nobody, subjectOf } from "../drivers/server/subjects.ts";
import { Account, effectiveRevocation } from "../drivers/server.ts";
import { settingsOf } from "../settings.ts";

const MALFORMED = [400];
const ANY_FORMAT = "revocation/errors/unsupported-format";
const marks = ["sub_id"];
async function forUnknownUser(context: Context): Promise<BadRevocation> {
  const { good } = await effectiveRevocation(context);
  const subject = subjectIn(context, good, { ...nobody(context), iss: context.target.settings.users?.[0]?.iss });
  return { what: "a request for an unknown user", statuses: [404], marks, subject };
}

/** Each format has a look-up of its own. A 400 says that the server lacks the format. */
async function otherStrangers(context: Context): Promise<BadRevocation[]> {
  const { user, format: usual } = await goodRequest(context);
  const stranger = { ...nobody(context), iss: user.iss };
  const { formats = SUBJECT_FORMATS } = settingsOf(context);
  // No phone number is sure to be nobody's: test accounts use the reserved ones too.
  const usable = formats.filter(
    (format) => !["aliases", "phone_number"].includes(format) && subjectOf(context, user, format),
  );
  const alike = { statuses: [404, 400], marks, explainedBy: [ANY_FORMAT] };
  const requests = usable
    .filter((format) => format !== usual)
    .map((format) => ({
      what: `a request for an unknown user by ${format}`,
      ...alike,
      subject: subjectOf(context, stranger, format),
    }));
  if (!usable.includes("email")) return requests;
  const email = user.email?.replace(/[^@]*$/, `nobody-${context.random.word()}.example.test`);
  // Only after the whole address: anywhere else, a wildcard could match an account that the target file does not list.
  const patterns = ["%", "*"].map((sign) => ({
    what: `the user's address with a ${sign} after it`,
    ...alike,
    subject: { format: "email", email: `${user.email}${sign}` },
  }));
  const elsewhere = { what: "the user's address at another domain", ...alike, subject: { format: "email", email } };
  return [...requests, elsewhere, ...patterns];
}

/** Revocation requests with a good credential, and a body that is malformed or names nobody who can be signed out. */
export const errorChecks: Check[] = [
  {
    id: "revocation/errors/unknown-user",
    title: "An unknown user gets no success",
    requirements: ["revocation:valid-user", "revocation:success", "revocation:error-codes"],
    lease: "target, last",
    async run(context) {
      const request = await forUnknownUser(context);
      // It needs no sign-in, which a server that finds any user may have spoilt.
      const reply = await sendRevocation(
        sendingBad(context, request),
        (await effectiveRevocation(context)).good,
        {},
        request,
      );
      if (reply.ok)
        broken(`The server accepted ${request.what}.`, {
          expected: "404",
          actual: reply.summary,
          proof: [provesRevocation(reply, request.what, ...marks)],
        });
      return expectRefused(context, SERVER, [request, ...(await otherStrangers(context))]);
    },
  },
  {
    id: "revocation/errors/unsupported-format",
    title: "A subject in an unknown format is refused",
    requirements: ["revocation:valid-user", "revocation:error-codes"],
    lease: "target, last",
    async run(context) {
      const format = `x-${context.random.word()}`;
      const stranger = nobody(context);
      const good = await goodRequest(context);
      // That a server reports success for any user has a check of its own.
      const unknown = await forUnknownUser(context);
      const hidesUsers = (await sendRevocation(sendingBad(context, unknown), good, {}, unknown)).ok;
      const rare = subjectOf(context, stranger, "did");
      return expectMalformedRefused(context, (subject) => [
        { what: "an unknown format", statuses: MALFORMED, marks, subject: { format, [format]: stranger.email } },
        {
          what: "an unknown format with the members of a known one",
          statuses: MALFORMED,
          marks,
          subject: { ...subject, format },
        },
        {
          what: "an unknown user in a rare format",
          statuses: hidesUsers ? undefined : [400, 404],
          marks,
          subject: rare,
        },
      ]);
    },
  },
  {
    id: "revocation/errors/malformed-json",
    title: "A body that is no JSON object is refused",
    requirements: ["revocation:valid-user", "revocation:error-codes"],
    lease: "target, last",
    async run(context) {
      const { member } = await goodRequest(context);
      return expectMalformedRefused(context, (subject) => {
        const whole = JSON.stringify({ [member]: subject });
        const bodies = {
          "JSON that is cut short": whole.slice(0, -1),
          "an empty body": "",
          "an array": `[${whole}]`,
          null: "null",
        };
        return Object.entries(bodies).map(([what, body]) => ({ what, body, statuses: MALFORMED }));
      });
    },
  },
  {
    id: "revocation/errors/malformed-subject",
    title: "A body without a subject identifier is refused",
    requirements: ["revocation:valid-user", "revocation:error-codes"],
    lease: "target, last",
    explainedBy: [ANY_FORMAT],
    run: (context) =>
      expectMalformedRefused(context, ({ format, ...members }) => {
        const subjects = {
          "a body with no subject": undefined,
          "a string as the subject": Object.values(members).at(-1),
          "a subject without a format": members,
          "a subject with only a format": { format },
        };
        return Object.entries(subjects).map(([what, subject]) => ({ what, subject, marks, statuses: MALFORMED }));
      }),
  },
  {
    id: "revocation/errors/unrevocable-user",
    title: "A user who cannot be signed out gets no success",
    requirements: ["revocation:no-false-success", "revocation:error-codes"],
    lease: "target, last",
    async run(context) {
      const user =
        settingsOf(context).unrevocableUser ??
        needsExtra("revocation.unrevocableUser", "an account that the server cannot sign out");
      const account = new Account(context, await effectiveRevocation(context), user);
      const reply = await account.revoke();
      if (reply.ok) {
        const items = await account.signIn();
        const again = await account.revoke();
        const survivors = await account.survivors(items);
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
      // Any unknown user would be refused too.
      const unknown = await sendRevocation(context, account.first.good, nobody(context));
      if (reply.status === unknown.status || reply.status === 404) {
        if (!user.form && !context.target.settings.hooks?.signIn && !context.idp)
          blocked(
            `The server answers revocation.unrevocableUser with ${reply.status}, as for an unknown user. Correct it, or give its "form".`,
          );
        await account.signIn();
        const { onTrust } = showNamed(context, account, "revocation.unrevocableUser");
        if (onTrust && reply.status === 404)
          blocked("The server does not find revocation.unrevocableUser. Correct its identifiers.");
        if (onTrust) context.takesOnTrust(onTrust);
      }
      judgeStatus(context, { request: { what: "a user whom it cannot sign out", statuses: [422] }, reply });
      return "The answer was 422, and the same request for another user worked.";
    },
  },
];
