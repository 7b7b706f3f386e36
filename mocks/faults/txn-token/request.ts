import { ifWellFormed } from "../../../protocol/errors.ts";
import { parseJson } from "../../../protocol/json.ts";
import { decodeParameter, TOKEN_EXCHANGE, TXN_TOKEN_TYPE, tokenType } from "../../../protocol/txn-token.ts";
import { json } from "../../net/handler.ts";
import { issuanceSteps } from "../../reference/txn-token/issuance.ts";
import { invalidRequest, requestSteps } from "../../reference/txn-token/request.ts";
import { serviceSteps } from "../../reference/txn-token/service.ts";
import { type Change, type Fault, replace } from "../fault.ts";
import { editForm, editService, otherValue, skipped } from "./edits.ts";

function defaults(name: string, value: string): Change {
  return editForm((form) => form.has(name) || form.set(name, value));
}

const isAboutSubject = ({ message }: Error): boolean => message.startsWith("subject_token ");

function takingAudience(isTaken: (audience: string, trustDomain: string) => boolean): Change {
  return replace(requestSteps, (sound) => ({
    checkAudiences: (service, audiences) =>
      sound.checkAudiences(
        service,
        audiences.filter((one) => !isTaken(one, service.trustDomain)),
      ),
  }));
}

export const requestFaults: Fault[] = [
  {
    id: "txn-token/hyphenated-urn",
    description: "The service knows the token type only as txn-token, as in the example of revision 02.",
    caughtBy: ["txn-token/request/token-type-urn"],
    changes: [
      replace(requestSteps, {
        checkRequestedType(type) {
          if (type !== tokenType("txn-token")) throw invalidRequest("unknown requested_token_type");
        },
      }),
    ],
  },
  {
    id: "txn-token/other-revisions-encoding",
    description: "Context and details must be encoded as in another revision.",
    caughtBy: ["txn-token/request/encoding"],
    changes: [
      editService(({ draft, revision }) => ({
        revision: { ...revision, encoding: otherValue(draft, "encoding") },
      })),
    ],
  },
  {
    id: "txn-token/details-silently-dropped",
    description: "Details are read in another revision's encoding, and dropped without an error where that fails.",
    caughtBy: ["txn-token/request/encoding"],
    changes: [
      replace(requestSteps, (sound) => ({
        readObject(service, name, value) {
          if (name !== "request_details") return sound.readObject(service, name, value);
          return ifWellFormed(() => decodeParameter(value ?? "", otherValue(service.draft, "encoding"))) ?? {};
        },
      })),
    ],
  },
  {
    id: "txn-token/malformed-context-ignored",
    description: "Context or details that cannot be read are passed over.",
    caughtBy: ["txn-token/request/malformed-context"],
    changes: [
      replace(requestSteps, {
        readObject: ({ revision }, _, value) =>
          ifWellFormed(() => decodeParameter(value ?? "", revision.encoding)) ?? {},
      }),
    ],
  },
  {
    id: "txn-token/null-context-crashes",
    description: "Context or details that are null cause a 500.",
    caughtBy: ["txn-token/generated/any-context"],
    changes: [
      replace(requestSteps, (sound) => ({
        readObject(service, name, value) {
          if (value === "null" || value === "bnVsbA") throw new TypeError("cannot read properties of null");
          return sound.readObject(service, name, value);
        },
      })),
    ],
  },
  {
    id: "txn-token/scalar-details-copied",
    description: "Details that are a bare string go into the token as they are.",
    caughtBy: ["txn-token/generated/any-context"],
    changes: [
      replace(requestSteps, (sound) => ({
        readObject(service, name, value) {
          const text = service.revision.encoding === "json" ? value : Buffer.from(value ?? "", "base64url").toString();
          const parsed = ifWellFormed(() => parseJson(text ?? ""));
          const isScalar = name === "request_details" && typeof parsed === "string";
          return isScalar ? (parsed as never) : sound.readObject(service, name, value);
        },
      })),
    ],
  },
  {
    id: "txn-token/grant-type-optional",
    description: "A request without grant_type counts as a token exchange.",
    caughtBy: ["txn-token/request/missing-grant-type"],
    changes: [defaults("grant_type", TOKEN_EXCHANGE)],
  },
  {
    id: "txn-token/grant-type-ignored",
    description: "Any grant_type counts as a token exchange.",
    caughtBy: ["txn-token/request/wrong-grant-type"],
    changes: [editForm((form) => form.getAll("grant_type").length === 1 && form.set("grant_type", TOKEN_EXCHANGE))],
  },
  {
    id: "txn-token/audience-optional",
    description: "A request without audience is served.",
    caughtBy: ["txn-token/request/missing-audience"],
    changes: [defaults("audience", "trust.example.test")],
  },
  {
    id: "txn-token/scope-optional",
    description: "A request without scope is served.",
    caughtBy: ["txn-token/request/missing-scope"],
    changes: [defaults("scope", "read")],
  },
  {
    id: "txn-token/requested-type-optional",
    description: "A request without requested_token_type gets a Txn-Token.",
    caughtBy: ["txn-token/request/missing-requested-token-type"],
    changes: [defaults("requested_token_type", TXN_TOKEN_TYPE)],
  },
  {
    id: "txn-token/requested-type-ignored",
    description: "A Txn-Token is issued whatever type was requested.",
    caughtBy: ["txn-token/request/wrong-requested-token-type"],
    changes: [replace(requestSteps, { checkRequestedType: skipped })],
  },
  {
    id: "txn-token/subject-optional",
    description: "Without a subject token, the workload becomes the subject.",
    caughtBy: ["txn-token/request/missing-subject-token"],
    changes: [
      defaults("subject_token", "none"),
      replace(serviceSteps, (sound) => ({
        validateSubject: async (service, exchange) =>
          exchange.subjectToken === "none"
            ? { sub: exchange.workload.id, scopes: service.basicScopes }
            : sound.validateSubject(service, exchange),
      })),
    ],
  },
  {
    id: "txn-token/subject-type-optional",
    description: "A subject token without a type counts as an access token.",
    caughtBy: ["txn-token/request/missing-subject-token-type"],
    changes: [defaults("subject_token_type", tokenType("access_token"))],
  },
  {
    id: "txn-token/unknown-subject-type-accepted",
    description: "A subject token of an unknown type counts as an access token.",
    caughtBy: ["txn-token/request/wrong-subject-token-type"],
    changes: [
      editForm((form) => {
        if (form.get("subject_token_type")?.startsWith("urn:ietf:") === false)
          form.set("subject_token_type", tokenType("access_token"));
      }),
    ],
  },
  {
    id: "txn-token/any-audience",
    description: "A Txn-Token is issued for whatever audience is asked for.",
    caughtBy: ["txn-token/request/foreign-trust-domain"],
    changes: [replace(requestSteps, { checkAudiences: skipped })],
  },
  {
    id: "txn-token/audience-by-prefix",
    description: "An audience need only start with the trust domain's name.",
    caughtBy: ["txn-token/request/foreign-trust-domain"],
    changes: [takingAudience((one, trustDomain) => one.startsWith(trustDomain))],
  },
  {
    id: "txn-token/audience-by-suffix",
    description: "An audience need only end with the trust domain's name.",
    caughtBy: ["txn-token/request/foreign-trust-domain"],
    changes: [takingAudience((one, trustDomain) => one.endsWith(trustDomain))],
  },
  {
    id: "txn-token/repeats-ignored",
    description: "Of a repeated parameter, the first is used.",
    caughtBy: ["txn-token/request/repeated-parameter"],
    changes: [replace(requestSteps, { refuseRepeats: skipped })],
  },
  {
    id: "txn-token/plain-text-errors",
    description: "Errors are plain text.",
    caughtBy: ["txn-token/errors/format"],
    changes: [replace(issuanceSteps, { refuse: ({ message, status }) => new Response(message, { status }) })],
  },
  {
    id: "txn-token/bad-subject-gets-500",
    description: "A bad subject token gets 500.",
    caughtBy: ["txn-token/errors/format"],
    changes: [
      replace(issuanceSteps, (sound) => ({
        refuse: (refusal) => (isAboutSubject(refusal) ? json({ error: "server_error" }, 500) : sound.refuse(refusal)),
      })),
    ],
  },
  {
    id: "txn-token/bad-subject-gets-401",
    description: "A bad subject token gets 401, as if the workload had not authenticated.",
    caughtBy: ["txn-token/errors/code"],
    changes: [
      replace(issuanceSteps, (sound) => ({
        refuse: (refusal) => (isAboutSubject(refusal) ? json({ error: refusal.code }, 401) : sound.refuse(refusal)),
      })),
    ],
  },
];
