import { SUBJECT_FORMATS } from "../../../protocol/subject-identifier.ts";
import { NetworkError } from "../../harness/http/transport.ts";
import { blocked, broken, type Check, needsExtra, type User } from "../../kit/index.ts";
import { listed } from "../drivers/server/probe.ts";
import { type BadRequest, expectRefused, noteStatus, sendBad } from "../drivers/server/refusal.ts";
import { subjectIn } from "../drivers/server/request.ts";
import { nobody, subjectOf } from "../drivers/server/subjects.ts";
import { beginTrial, type Trial } from "../drivers/server.ts";
import { required } from "../requirements/server.ts";
import { settingsOf } from "../settings.ts";
import { anyFormat, apartFrom } from "../wider-defects.ts";

const MALFORMED = [400];

function isDrop(error: unknown): error is NetworkError {
  return error instanceof NetworkError && error.failure === "connection";
}

/**
 * For a check that runs alone, so that nothing else can have brought the server down. A process may take a moment to
 * end, so the whole of the work is watched.
 */
async function expectSurvives(trial: Trial, label: string, work: () => Promise<string>): Promise<string> {
  try {
    return await work();
  } catch (error) {
    if (!isDrop(error)) throw error;
    // One connection may be lost by chance.
    const ask = trial.context.http.send({ url: trial.first.dialect.endpoint, method: "OPTIONS" });
    if (await ask.catch(() => undefined)) throw error;
    return broken(`The server stopped answering after ${label}.`, {
      expected: "a refusal, and a server that goes on",
      actual: error.message,
      cause: "An error that the endpoint does not handle ends the process.",
    });
  }
}

/** Each format has a look-up of its own. A 400 says that the server lacks the format. */
function otherStrangers({ context, first, user }: Trial, stranger: User): BadRequest[] {
  const { formats = SUBJECT_FORMATS } = settingsOf(context);
  // No phone number is sure to be nobody's: test accounts use the reserved ones too.
  const usable = formats.filter(
    (format) => !["aliases", "phone_number"].includes(format) && subjectOf(context, user, format),
  );
  const statuses = [404, 400];
  const requests = usable
    .filter((format) => format !== first.dialect.format)
    .map((format) => ({
      label: `a request for an unknown user by ${format}`,
      statuses,
      subject: subjectOf(context, stranger, format),
    }));
  if (!usable.includes("email")) return requests;
  const email = user.email?.replace(/[^@]*$/, `nobody-${context.random.word()}.example.test`);
  return [
    ...requests,
    { label: "the user's address at another domain", statuses, subject: { format: "email", email } },
  ];
}

export const errorChecks: Check[] = [
  {
    id: "revocation/errors/unknown-user",
    title: "An unknown user gets no success",
    requirements: [required.validUser, required.success, required.errorCodes],
    alone: true,
    async run(context) {
      const trial = await beginTrial(context);
      const stranger = { ...nobody(context), iss: trial.user.iss };
      const request = {
        label: "a request for an unknown user",
        statuses: [404],
        subject: subjectIn(context, trial.first.dialect, stranger),
      };
      const probes = await trial.signIn();
      return expectSurvives(trial, request.label, async () => {
        await sendBad(trial, request, probes);
        return apartFrom(anyFormat, trial, () => expectRefused(trial, [request, ...otherStrangers(trial, stranger)]));
      });
    },
  },
  {
    id: "revocation/errors/unsupported-format",
    title: "A subject in an unknown format is refused",
    requirements: [required.validUser, required.errorCodes],
    last: true,
    async run(context) {
      const trial = await beginTrial(context);
      const format = `x-${context.random.word()}`;
      const stranger = nobody(context);
      return expectRefused(trial, [
        { label: "an unknown format", statuses: MALFORMED, subject: { format, [format]: stranger.email } },
        {
          label: "an unknown format with the members of a known one",
          statuses: MALFORMED,
          subject: { ...subjectIn(context, trial.first.dialect, trial.user), format },
        },
        {
          label: "an unknown user in a rare format",
          statuses: [400, 404],
          subject: subjectOf(context, stranger, "did"),
        },
      ]);
    },
  },
  {
    id: "revocation/errors/malformed-json",
    title: "A body that is no JSON object is refused",
    requirements: [required.validUser, required.errorCodes],
    last: true,
    async run(context) {
      const trial = await beginTrial(context);
      const { dialect } = trial.first;
      const good = JSON.stringify({ [dialect.member]: subjectIn(context, dialect, trial.user) });
      const bodies = {
        "JSON that is cut short": good.slice(0, -1),
        "an empty body": "",
        "an array": `[${good}]`,
        null: "null",
      };
      return expectRefused(
        trial,
        Object.entries(bodies).map(([label, body]) => ({ label, body, statuses: MALFORMED })),
      );
    },
  },
  {
    id: "revocation/errors/malformed-subject",
    title: "A body without a subject identifier is refused",
    requirements: [required.validUser, required.errorCodes],
    last: true,
    async run(context) {
      const trial = await beginTrial(context);
      const { format, ...members } = subjectIn(context, trial.first.dialect, trial.user);
      const subjects = {
        "a body with no subject": undefined,
        "a string as the subject": Object.values(members).at(-1),
        "a subject without a format": members,
        "a subject with only a format": { format },
      };
      const requests = Object.entries(subjects).map(([label, subject]) => ({ label, subject, statuses: MALFORMED }));
      return apartFrom(anyFormat, trial, () => expectRefused(trial, requests));
    },
  },
  {
    id: "revocation/errors/unrevocable-user",
    title: "A user who cannot be signed out gets no success",
    requirements: [required.noFalseSuccess, required.errorCodes],
    async run(context) {
      const user =
        settingsOf(context).unrevocableUser ??
        needsExtra("revocation.unrevocableUser", "an account that the server cannot sign out");
      const trial = await beginTrial(context);
      const reply = await trial.send({}, user);
      if (reply.ok) {
        const probes = await trial.signIn(user);
        const again = await trial.send({}, user);
        const survivors = await trial.survivors(probes);
        if (!survivors[0])
          needsExtra("revocation.unrevocableUser", "an account that the server cannot sign out; this one it can");
        if (!again.ok)
          blocked(`The server answered the same request with ${reply.status}, and then with ${again.status}.`);
        broken("The server reported success for a user whom it did not sign out.", {
          expected: "422",
          actual: `${again.status}, and ${listed(survivors)} still works`,
        });
      }
      noteStatus(trial, { label: "a user whom it cannot sign out", statuses: [422] }, reply);
      await trial.freshControl();
      return "The answer was 422, and the same request for another user worked.";
    },
  },
];
