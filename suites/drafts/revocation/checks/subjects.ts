import type { SubjectFormat } from "../../../../protocol/subject-identifier.ts";
import {
  broken,
  type Check,
  type Context,
  type Detail,
  expectRefused,
  needsExtra,
  orNothing,
  type Reply,
  skip,
} from "../../../kit/index.ts";
import { labelsOf } from "../drivers/server/held-item.ts";
import { type BadRevocation, expectNoEffect, goodRequest, SERVER } from "../drivers/server/refusal.ts";
import { subjectOf, USER_KEYS } from "../drivers/server/subjects.ts";
import { effectiveRevocation, takeAccount } from "../drivers/server.ts";
import { settingsOf } from "../settings.ts";

/** Whether the target file says that the server has the format. It skips where there is nothing to try. */
function isDeclared(context: Context, format: SubjectFormat): boolean {
  const { users = [] } = context.target.settings;
  const { formats } = settingsOf(context);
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

interface NoEffect {
  reply: Reply;
  detail: Detail & { expected: string; actual: string };
}

/** Revokes a user by one format. Gives nothing where that worked, and otherwise what came, after a control. */
async function tryFormat(context: Context, format: SubjectFormat): Promise<NoEffect | undefined> {
  if ((await effectiveRevocation(context)).good.format === format) return undefined;
  const what = `a request in the format ${format}`;

  const account = await takeAccount(context);
  const { reply, survivors } = await account.tryVariation({ subject: subjectOf(context, account.user, format) });
  if (!survivors[0]) return undefined;
  const detail = {
    expected: "204 and the user signed out, or 400 and no effect",
    actual: `${reply.summary}, and ${labelsOf(survivors)} still works`,
    proof: account.proofOf(survivors, what, "sub_id"),
  };
  if (!reply.ok) expectNoEffect([{ request: { what }, reply }], await account.lost(survivors));
  await (reply.ok ? account.freshControl() : account.control(survivors));
  if (!reply.ok) return { reply, detail };
  const cause = "It may answer so to a format that it lacks, or to a user whom it cannot find.";
  return broken("The server reported success, and did not sign the user out.", { ...detail, cause });
}

/** The draft asks for no format in particular, so a 400 is always legal. */
async function expectSignedOutBy(context: Context, format: SubjectFormat): Promise<string> {
  const declared = isDeclared(context, format);
  const refused = await tryFormat(context, format);
  if (!refused) return "It was accepted, and the user was signed out.";
  const { reply, detail } = refused;
  if (declared && reply.status === 404) {
    broken(`The server does not find a user by ${format}, a format that revocation.formats says it has.`, {
      ...detail,
      cause:
        'It may read the wrong member, as when "format" is taken as the name of one. Or the identifier in the target file is wrong.',
    });
  }
  if (reply.status !== 400) {
    context.warn(
      `The server refused the format ${format} with ${reply.status}. For a format that it lacks, it should be 400.`,
      detail,
    );
  } else if (declared) {
    context.warn(
      `The server refused the format ${format}. That is legal, but revocation.formats says that it has it.`,
      detail,
    );
  }
  return skip(`The server does not support the format ${format}.`);
}

const FORMATS: Record<string, SubjectFormat> = {
  "revocation/subject/email": "email",
  "revocation/subject/opaque": "opaque",
  "revocation/subject/iss-sub": "iss_sub",
  "revocation/subject/account": "account",
  "revocation/subject/phone-number": "phone_number",
  "revocation/subject/did": "did",
  "revocation/subject/uri": "uri",
  "revocation/subject/aliases": "aliases",
};

/** A defect may hide in any format that was not tried. */
export function formatsTested(results: { id: string; status: string }[]): string[] {
  const own = results.filter(({ id }) => id in FORMATS);
  const tested = own.filter(({ status }) => status === "pass" || status === "fail").map(({ id }) => FORMATS[id]);
  return tested[0] && own.some(({ status }) => status === "skip") ? [`formats tested: ${tested.join(", ")}`] : [];
}

/** A good revocation request for a signed-in user, with `sub_id` in each format in turn. */
export const subjectChecks: Check[] = Object.entries(FORMATS).map(([id, format]) => ({
  id,
  title: `A subject in the format ${format} is signed out, unless that format is refused`,
  requirements: ["revocation:subject-identifier", "revocation:no-false-success"],
  explainedBy: ["revocation/errors/unsupported-format"],
  run: (context) => expectSignedOutBy(context, format),
}));

export const foreignIssuerCheck: Check = {
  id: "revocation/subject/foreign-issuer",
  title: "iss_sub with another issuer signs nobody out",
  requirements: ["revocation:subject-identifier", "revocation:only-that-user"],
  lease: "target, last",
  async run(context) {
    isDeclared(context, "iss_sub");
    await effectiveRevocation(context);
    const byIssSub = subjectChecks.find(({ id }) => FORMATS[id] === "iss_sub") as Check;
    if (!(await orNothing(context.use(byIssSub.run)))) skip("The server does not act on the format iss_sub.");
    const { user } = await goodRequest(context);
    const own = (user.iss ?? context.target.settings.idp?.issuer ?? "").replace(/\/$/, "");
    const word = context.random.word();
    const under = (iss: string): Partial<BadRevocation> => ({
      marks: ["sub_id"],
      subject: { ...subjectOf(context, user, "iss_sub"), iss },
    });
    return expectRefused(context, SERVER, [
      { what: "the user's sub under another iss", ...under(`https://idp-${word}.example.test`) },
      // The tenants of one IdP often differ only in the path.
      { what: "the user's sub under an iss with a longer path", ...under(`${own}/nobody-${word}`) },
    ]);
  },
};
