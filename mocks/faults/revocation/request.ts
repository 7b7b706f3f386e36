import { Refusal } from "../../net/handler.ts";
import { revocationSteps } from "../../reference/revocation/endpoint.ts";
import { type Fault, replace } from "../fault.ts";
import { success } from "./edits.ts";

export const requestFaults: Fault[] = [
  {
    id: "revocation/member-is-subject",
    description: 'The body member is still "subject".',
    caughtBy: ["revocation/request/accepted"],
    warns: { until: "06" },
    changes: [
      replace(revocationSteps, (sound) => ({ readSubject: (body) => sound.readSubject({ sub_id: body.subject }) })),
    ],
  },
  {
    id: "revocation/success-is-200",
    description: "Success is 200.",
    caughtBy: ["revocation/response/no-content"],
    changes: [replace(revocationSteps, { respond: () => new Response("OK") })],
  },
  {
    id: "revocation/any-method",
    description: "Any method is acted on.",
    caughtBy: ["revocation/request/other-method"],
    changes: [replace(revocationSteps, { checkMethod() {} })],
  },
  {
    id: "revocation/any-media-type",
    description: "The body is read as JSON whatever its media type.",
    caughtBy: ["revocation/request/other-media-type"],
    changes: [
      replace(revocationSteps, (sound) => ({
        readBody: async (request) =>
          sound.readBody(
            new Request(request.url, {
              method: "POST",
              headers: { "content-type": "application/json" },
              body: await request.text(),
            }),
          ),
      })),
    ],
  },
  {
    id: "revocation/charset-refused",
    description: "Content-Type must be exactly application/json.",
    caughtBy: ["revocation/request/charset"],
    warns: true,
    changes: [
      replace(revocationSteps, (sound) => ({
        readBody: (request) =>
          request.headers.get("content-type")?.includes(";")
            ? Promise.reject(new Refusal(415, "invalid_request", "use JSON"))
            : sound.readBody(request),
      })),
    ],
  },
  {
    id: "revocation/charset-has-no-effect",
    description: "With a charset in Content-Type the body is not read, and the answer is 204.",
    caughtBy: ["revocation/request/charset"],
    changes: [
      replace(revocationSteps, (sound) => ({
        handle: async (service, request) =>
          request.headers.get("content-type")?.includes(";") ? success() : sound.handle(service, request),
      })),
    ],
  },
];
