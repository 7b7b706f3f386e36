import { SUBJECT_FORMATS, type SubjectFormat } from "../../../protocol/subject-identifier.ts";
import { broken, type Check, type Context, needsExtra, skip } from "../../kit/index.ts";
import { listed } from "../drivers/server/probe.ts";
import { expectNoEffect } from "../drivers/server/refusal.ts";
import { subjectOf, USER_KEYS } from "../drivers/server/subjects.ts";
import { beginTrial } from "../drivers/server.ts";
import { required } from "../requirements/server.ts";
import { settingsOf } from "../settings.ts";
import { anyFormat, apartFrom } from "../wider-defects.ts";

/** Whether the target file says that the server has the format. It skips where there is nothing to try. */
function isDeclared(context: Context, format: SubjectFormat): boolean {
  const { users = [] } = context.target.settings;
  const formats = settingsOf(context).formats;
  if (formats && !formats.includes(format)) skip(`revocation.formats does not have ${format}.`);
  if (format !== "aliases" && users.some((user) => !subjectOf(context, user, format))) {
    const setting = `users[].${USER_KEYS[format]}`;
    if (formats)
      needsExtra(
        setting,
        `each user's identifier in the format ${format}${format === "iss_sub" ? ", and idp.issuer" : ""}`,
      );
    skip(`The target file has no ${setting}, so the format ${format} was not tried.`);
  }
  return formats !== undefined;
}

/** The draft asks for no format in particular, so a 400 is always legal. */
function formatCheck(format: SubjectFormat): Check {
  return {
    id: `revocation/subject/${format.replace("_", "-")}`,
    title: `A subject in the format ${format} is signed out`,
    requirements: [required.subjectIdentifier],
    async run(context) {
      const declared = isDeclared(context, format);
      const trial = await beginTrial(context);
      const subject = subjectOf(context, trial.user, format);
      let probes = await trial.signIn();
      const reply = await trial.send({ subject });
      const survivors = reply.ok ? await trial.survivors(probes) : probes;
      if (!survivors[0]) return `It was accepted, and ${listed(probes)} stopped working.`;

      // A death may be the late work of an earlier revocation, so it has to come again.
      if (!reply.ok && (await trial.casualties(probes))[0])
        probes = await expectNoEffect(trial, [{ label: `a request in the format ${format} that it refused`, subject }]);
      const detail = {
        expected: "204 and the user signed out, or 400 and no effect",
        actual: `${reply.summary}, and ${listed(probes)} still works`,
      };
      await (reply.ok ? trial.freshControl() : trial.control(probes));
      if (reply.ok)
        await apartFrom(anyFormat, trial, () =>
          broken("The server reported success, and did not sign the user out.", {
            ...detail,
            cause: "It answers so to a format that it lacks, or to a user whom it cannot find.",
          }),
        );
      if (declared && reply.status === 404) {
        const cause =
          'It reads the wrong member, as when "format" is taken as the name of one; or the identifier in the target file is wrong.';
        broken(`The server does not find a user by ${format}, a format that revocation.formats says it has.`, {
          ...detail,
          cause,
        });
      }
      if (reply.status !== 400)
        context.warn(
          `The server refused the format ${format} with ${reply.status}, where 400 is due for one that it lacks.`,
          detail,
        );
      else if (declared)
        context.warn(
          `The server refused the format ${format}. That is legal, but revocation.formats says that it has it.`,
          detail,
        );
      return skip(`The server does not support the format ${format}.`);
    },
  };
}

export const subjectChecks: Check[] = [
  ...SUBJECT_FORMATS.map(formatCheck),
  {
    id: "revocation/subject/foreign-issuer",
    title: "iss_sub with another issuer signs nobody out",
    requirements: [required.subjectIdentifier, required.onlyThatUser],
    last: true,
    async run(context) {
      isDeclared(context, "iss_sub");
      const trial = await beginTrial(context);
      const subject = subjectOf(context, trial.user, "iss_sub");
      const own = trial.user.iss ?? context.target.settings.idp?.issuer ?? "";
      const word = context.random.word();
      const issuers = {
        "another iss": `https://idp-${word}.example.test`,
        // The tenants of one IdP often differ only in the path.
        "an iss with a longer path": `${own.replace(/\/$/, "")}/nobody-${word}`,
      };
      const probes = await expectNoEffect(
        trial,
        Object.entries(issuers).map(([name, iss]) => ({
          label: `the user's sub under ${name}`,
          subject: { ...subject, iss },
        })),
      );
      const control = await trial.send({ subject });
      if (!control.ok || (await trial.survivors(probes))[0]) skip("The server does not act on the format iss_sub.");
      return "The user's sub signed nobody out under another iss, and did under the right one.";
    },
  },
];
