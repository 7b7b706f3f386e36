import { isObject } from "../../../protocol/json.ts";
import { SUBJECT_FORMATS } from "../../../protocol/subject-identifier.ts";
import { revocationSteps } from "../../reference/revocation/endpoint.ts";
import { type Change, type Fault, replace, wrap } from "../fault.ts";
import { instead, misreading, nobody, success } from "./edits.ts";

function matchingAddresses(wildcards: Record<string, string>): Change {
  return replace(revocationSteps, (sound) => ({
    findAccount(service, subject, tenant) {
      if (subject.format !== "email") return sound.findAccount(service, subject, tenant);
      const source = String(subject.email).replace(/[^a-z\d]/gi, (sign) => wildcards[sign] ?? `\\${sign}`);
      const { email } = service.server.accounts.find((one) => new RegExp(`^${source}$`).test(one.email)) ?? subject;
      return sound.findAccount(service, { format: "email", email: String(email) }, tenant);
    },
  }));
}

export const errorFaults: Fault[] = [
  {
    id: "revocation/unsupported-format-signs-out-another",
    description: "An unsupported format gets 204, and a different user is signed out.",
    caughtBy: ["revocation/errors/unsupported-format"],
    changes: [
      replace(revocationSteps, (sound) => ({
        readSubject(body) {
          const format = isObject(body.sub_id) ? body.sub_id.format : undefined;
          const isUnsupported = typeof format === "string" && !SUBJECT_FORMATS.some((known) => known === format);
          return isUnsupported ? { format: "opaque", id: "u1" } : sound.readSubject(body);
        },
      })),
    ],
  },
  {
    id: "revocation/missing-format-guessed",
    description: "A subject without a format is taken as an email address.",
    caughtBy: ["revocation/errors/malformed-subject"],
    warns: true,
    changes: [
      replace(revocationSteps, (sound) => ({
        readSubject: (body) =>
          sound.readSubject({ sub_id: isObject(body.sub_id) ? { format: "email", ...body.sub_id } : body.sub_id }),
      })),
    ],
  },
  {
    id: "revocation/missing-subject-succeeds",
    description: "A body with no sub_id gets 204.",
    caughtBy: ["revocation/errors/malformed-subject"],
    changes: [
      replace(revocationSteps, (sound) => ({
        readSubject: (body) => ("sub_id" in body ? sound.readSubject(body) : { format: "opaque", id: "" }),
        findAccount: (service, subject, tenant) =>
          subject.format === "opaque" && subject.id === "" ? nobody : sound.findAccount(service, subject, tenant),
      })),
    ],
  },
  {
    id: "revocation/unknown-user-succeeds",
    description: "An unknown user gets 204.",
    caughtBy: ["revocation/errors/unknown-user"],
    changes: [instead(404, success)],
  },
  {
    id: "revocation/mistyped-member-succeeds",
    description: "A subject whose member is an array gets 204.",
    caughtBy: ["revocation/generated/malformed-bodies"],
    changes: [
      replace(revocationSteps, (sound) => ({
        readSubject: (body) =>
          isObject(body.sub_id) && Array.isArray(body.sub_id.email)
            ? { format: "opaque", id: "" }
            : sound.readSubject(body),
        findAccount: (service, subject, tenant) =>
          subject.format === "opaque" && subject.id === "" ? nobody : sound.findAccount(service, subject, tenant),
      })),
    ],
  },
  {
    id: "revocation/unknown-user-is-400",
    description: "An unknown user gets 400.",
    caughtBy: ["revocation/errors/unknown-user"],
    warns: true,
    changes: [instead(404, ({ message }) => new Response(message, { status: 400 }))],
  },
  {
    id: "revocation/exits-after-unknown-user",
    description: "An unknown user gets 404, and then the server stops answering.",
    caughtBy: ["revocation/errors/unknown-user"],
    changes: [
      wrap((next) => {
        let exited = false;
        return async (request, connection) => {
          if (exited) return Response.error();
          const response = await next(request, connection);
          exited ||= response.status === 404 && request.url.endsWith("/global-token-revocation");
          return response;
        };
      }),
    ],
  },
  {
    id: "revocation/malformed-json-is-500",
    description: "Malformed JSON gets a 500 in HTML.",
    caughtBy: ["revocation/errors/malformed-json"],
    warns: true,
    changes: [
      instead(400, (refusal) =>
        refusal.message.includes("not valid JSON")
          ? new Response("<h1>SyntaxError</h1>", { status: 500, headers: { "content-type": "text/html" } })
          : refusal.toResponse(),
      ),
    ],
  },
  {
    id: "revocation/malformed-json-succeeds",
    description: "A body that cannot be parsed gets 204.",
    caughtBy: ["revocation/errors/malformed-json"],
    changes: [instead(400, (refusal) => (refusal.message.startsWith("the body:") ? success() : refusal.toResponse()))],
  },
  {
    id: "revocation/mistyped-member-is-500",
    description: "A subject whose member is no string gets 500.",
    caughtBy: ["revocation/generated/malformed-bodies"],
    warns: true,
    changes: [
      instead(400, (refusal) =>
        refusal.message.includes("non-empty string") ? new Response(null, { status: 500 }) : refusal.toResponse(),
      ),
    ],
  },
  {
    id: "revocation/unrevocable-succeeds",
    description: "A user who cannot be signed out gets 204.",
    caughtBy: ["revocation/errors/unrevocable-user"],
    changes: [instead(422, success)],
  },
  {
    id: "revocation/email-domain-ignored",
    description: "An address is looked up by the part before the @.",
    caughtBy: ["revocation/errors/unknown-user"],
    changes: [
      misreading((subject) =>
        subject.format === "email"
          ? { ...subject, email: String(subject.email).replace(/@.*/, "@example.test") }
          : subject,
      ),
    ],
  },
  {
    id: "revocation/unknown-opaque-id-succeeds",
    description: "An unknown user gets 404 by address, and 204 by id.",
    caughtBy: ["revocation/errors/unknown-user"],
    changes: [
      replace(revocationSteps, (sound) => ({
        findAccount: (service, subject, tenant) =>
          subject.format === "opaque" && !service.server.accounts.some(({ id }) => id === subject.id)
            ? nobody
            : sound.findAccount(service, subject, tenant),
      })),
    ],
  },
  {
    id: "revocation/email-is-like-pattern",
    description: "An address is looked up with SQL's LIKE, so % and _ match other characters.",
    caughtBy: ["revocation/errors/unknown-user"],
    changes: [matchingAddresses({ "%": ".*", _: "." })],
  },
  {
    id: "revocation/email-is-ldap-filter",
    description: "An address goes into an LDAP filter unescaped, so * matches any characters.",
    caughtBy: ["revocation/errors/unknown-user"],
    changes: [matchingAddresses({ "*": ".*" })],
  },
];
