import { ifWellFormed, messageOf } from "../../../../../protocol/errors.ts";
import { isObject, type JsonObject, parseJsonObject } from "../../../../../protocol/json.ts";
import {
  FOREIGN_FORMAT,
  parseSubjectIdentifier,
  type SimpleIdentifier,
  simpleIdentifiers,
} from "../../../../../protocol/subject-identifier.ts";
import { mediaTypeOf } from "../../../../../protocol/text.ts";
import { blockedBy, broken, type Check, foundNearby, show } from "../../../../kit/index.ts";
import type { MockServer } from "../../drivers/caller/mock-server.ts";
import type { Call } from "../../drivers/caller/receiver.ts";
import { provesCall, received, started } from "../../drivers/caller.ts";
import { traitsOf } from "../../settings.ts";

function bodyOf({ body }: Call): JsonObject | undefined {
  return ifWellFormed(() => parseJsonObject(body));
}

function subjectOf(call: Call): unknown {
  const { sub_id, subject } = bodyOf(call) ?? {};
  const found = sub_id === undefined ? subject : sub_id;
  return found === undefined ? blockedBy("revocation/caller/body", "The request has no sub_id to judge.") : found;
}

function defectOf(subject: unknown): string | undefined {
  try {
    const emails = simpleIdentifiers(parseSubjectIdentifier(subject)).flatMap(({ email }) => email ?? []);
    return emails.every((email) => /.@./.test(email)) ? undefined : '"email" is not an address';
  } catch (error) {
    return messageOf(error);
  }
}

function namesUser(identifier: SimpleIdentifier, user: MockServer["user"], idpIssuer?: string): boolean {
  const { format, email, id, iss, sub, uri } = identifier;
  if (format === "email") return email?.toLowerCase() === user.email;
  if (format === "opaque") return id === user.id;
  if (format === "iss_sub") return iss === idpIssuer && sub === user.sub;
  return uri === `acct:${user.email}` || uri === `mailto:${user.email}`;
}

export const requestChecks: Check[] = [
  {
    id: "revocation/caller/post-json",
    title: "The request is a POST of application/json",
    requirements: ["revocation:caller-posts-json"],
    async run(context) {
      for (const call of (await received(context)).calls) {
        const { method, headers } = call;
        const type = mediaTypeOf(headers.get("content-type"));
        if (method === "POST" && type === "application/json") continue;
        broken("The request is not a POST of JSON.", {
          expected: "POST with application/json",
          actual: `${method} with ${type || "no Content-Type"}`,
          proof: provesCall(call, "content-type"),
        });
      }
      return "Each request was a POST of application/json.";
    },
  },
  {
    id: "revocation/caller/body",
    title: "The body holds sub_id and nothing else",
    requirements: ["revocation:caller-sends-sub-id"],
    async run(context) {
      for (const call of (await received(context)).calls) {
        const body = bodyOf(call);
        const members = Object.keys(body ?? {});
        if (members.length === 1 && members[0] === "sub_id") continue;
        if (members.length === 1 && members[0] === "subject" && traitsOf(context).subjectInProse) {
          context.warn(
            "The body's member is subject, as the prose of revision 03 has it. Its examples and later revisions say sub_id.",
            {
              proof: provesCall(call, "subject"),
            },
          );
          continue;
        }
        broken("The body is not an object with the one member sub_id.", {
          expected: 'the members ["sub_id"]',
          actual: body ? `the members ${show(members)}` : "a body that is not a JSON object",
          cause: members.includes("subject")
            ? "Revision 03 renamed subject to sub_id."
            : foundNearby("sub_id", { "the body": body }),
          proof: provesCall(call, ...members.filter((name) => name !== "sub_id")),
        });
      }
      return "Each body had the one member sub_id.";
    },
  },
  {
    id: "revocation/caller/subject-format",
    title: "sub_id is a well-formed subject identifier",
    requirements: ["revocation:caller-identifies-subject"],
    async run(context) {
      const formats = new Set<string>();
      for (const call of (await received(context)).calls) {
        const [subject, proof] = [subjectOf(call), provesCall(call, "sub_id")];
        const format = isObject(subject) && typeof subject.format === "string" ? subject.format : "";
        const defect = defectOf(subject);
        formats.add(format);
        if (FOREIGN_FORMAT.test(format)) context.warn(`Few servers know the format ${show(format)}.`, { proof });
        else if (defect) {
          broken(`sub_id is malformed: ${defect}.`, {
            expected: "an identifier of RFC 9493",
            actual: show(subject),
            proof,
          });
        }
      }
      return `sub_id was well formed, in the format ${[...formats].join(" and ")}.`;
    },
  },
  {
    id: "revocation/caller/names-user",
    title: "sub_id names the user that was asked for",
    requirements: ["revocation:caller-identifies-subject"],
    async run(context) {
      const { user } = await started(context);
      const { calls, idp } = await received(context);
      for (const call of calls) {
        const subject = subjectOf(call);
        const parsed = ifWellFormed(() => parseSubjectIdentifier(subject));
        if (!parsed) blockedBy("revocation/caller/subject-format", "sub_id cannot be read.");
        if (simpleIdentifiers(parsed).every((one) => namesUser(one, user, idp.issuer))) continue;
        broken("sub_id does not name the user.", {
          expected: `email ${user.email}, opaque ${user.id}, or iss_sub ${idp.issuer} with ${user.sub}`,
          actual: show(subject),
          proof: provesCall(call, "sub_id"),
        });
      }
      return "Each request named the user, and nobody else.";
    },
  },
];
