import { isText } from "../../../../protocol/json.ts";
import {
  blockedBy,
  broken,
  type Check,
  type Context,
  foundNearby,
  oneByOne,
  type Proof,
  type Reply,
  sendingBad,
} from "../../../kit/index.ts";
import { proofOf, type ServiceResponse, summaryOf, withToken } from "../drivers/server/exchange.ts";
import { usualExchange } from "../drivers/server/negotiation.ts";
import { madeUpScope } from "../drivers/server/setup.ts";
import { anonymous, type BadExchange, CLIENT_ERRORS, refusalsInRun, SERVICE } from "../drivers/server.ts";

interface Refusal {
  request: BadExchange;
  answer: ServiceResponse;
}

function isOAuthError({ status, mediaType, json }: Reply): boolean {
  return status >= 400 && status < 500 && mediaType === "application/json" && isText(json?.error);
}

/** What RFC 6749 section 5.2 and RFC 8693 section 2.2.2 would have in place of this well-formed error. */
function betterError({
  request: { codes = ["invalid_request"] },
  answer: { reply, usedBasic },
}: Refusal): string | undefined {
  const error = String(reply.json?.error);
  if (codes.length > 0 && !codes.includes(error)) return codes.join(" or ");
  if (error !== "invalid_client") return reply.status === 400 ? undefined : `400 ${error}`;
  const challenged = reply.status === 401 && reply.header("www-authenticate") !== undefined;
  if (usedBasic) {
    return challenged ? undefined : "401 with WWW-Authenticate, as the request had Authorization";
  }
  return [400, 401].includes(reply.status) ? undefined : "400 or 401";
}

function proofsOf(refusals: Refusal[]): Proof[] {
  return refusals.slice(0, 5).map(({ request, answer }) => proofOf(answer, request.what, "error"));
}

function named(refusals: Refusal[]): string {
  const more = refusals.length > 3 ? `, and ${refusals.length - 3} more` : "";
  return `${refusals
    .slice(0, 3)
    .map(({ request, answer }) => `${request.what} (${summaryOf(answer)})`)
    .join("; ")}${more}`;
}

/** The last answer to each bad request of the run, since one crash may be chance. */
function refusalsOfRun(context: Context): Refusal[] {
  const latest = new Map(refusalsInRun(context).map((refusal) => [refusal.request, refusal]));
  return [...latest.values()].filter(({ request, answer: { reply } }) => {
    // What ends TLS may refuse a certificate before the service sees the request, and so may any gateway a large one.
    const byProxy = request.identity !== undefined && !reply.json;
    return reply.status >= 500 || !(byProxy || (request.isLarge && !reply.ok));
  });
}

/** Sends one bad request of each kind. */
async function usualRefusals(context: Context): Promise<Refusal[]> {
  const { subject } = await context.use(usualExchange);
  const own: BadExchange[] = [
    { what: "a request without subject_token", form: { subject_token: undefined } },
    { what: "a subject token that is no token", subject: withToken(subject, "no-token") },
    { what: "a request without credentials", ...anonymous(context), codes: CLIENT_ERRORS },
    {
      what: "a foreign audience",
      form: { audience: "other.example.test" },
      codes: ["invalid_target", "invalid_request"],
    },
    { what: "an unknown scope", scope: madeUpScope(context), codes: ["invalid_scope", "invalid_request"] },
  ];
  const send = async (request: BadExchange): Promise<unknown> =>
    (await SERVICE.send(sendingBad(context, request), request)).crashed &&
    SERVICE.send(sendingBad(context, request), request);
  await oneByOne(own, send);
  const refusals = refusalsOfRun(context).filter(({ request }) => own.includes(request));
  return refusals[0] ? refusals : blockedBy("txn-token/request/missing-subject-token", "The service refused nothing.");
}

function judgeFormat(refusals: Refusal[]): string {
  const wrong = refusals.filter(({ answer }) => !isOAuthError(answer.reply));
  const answer = wrong[0]?.answer;
  if (!answer) return `The refusals were OAuth errors, such as those of ${named(refusals)}.`;
  return broken(`The service gave no OAuth error for ${named(wrong)}.`, {
    expected: "400, application/json and an error member",
    actual: `${summaryOf(answer)}, ${answer.reply.mediaType || "no Content-Type"}`,
    cause: foundNearby("error", { "the body": answer.reply.json }),
    proof: proofsOf(wrong),
  });
}

function judgeCode(refusals: Refusal[]): string {
  const errors = refusals.filter(({ answer }) => isOAuthError(answer.reply));
  if (!errors[0]) blockedBy("txn-token/errors/format", "No refusal had an error code.");
  const unfit = errors.filter(betterError);
  if (!unfit[0]) return `The errors fit, such as those of ${named(errors)}.`;
  return broken(`The service gave an unusual error for ${named(unfit)}.`, {
    expected: String(betterError(unfit[0])),
    actual: unfit[0].answer.reply.summary,
    proof: proofsOf(unfit),
  });
}

function forRefusals(judge: (refusals: Refusal[]) => string): Pick<Check, "lease" | "run" | "everyAnswer"> {
  return {
    lease: "target, last",
    run: async (context) => judge(await context.use(usualRefusals)),
    everyAnswer: {
      judge: async (context) => judge(refusalsOfRun(context)),
      alsoOf: ["txn-token/request/missing-requested-token-type"],
    },
  };
}

/** They judge every refusal of the run, so that a service with one bad habit fails once. */
export const errorChecks: Check[] = [
  {
    id: "txn-token/errors/format",
    title: "Every refusal is a 4xx with a JSON error",
    requirements: ["txn-token:error-format", "txn-token:invalid-request-refused"],
    ...forRefusals(judgeFormat),
  },
  {
    id: "txn-token/errors/code",
    title: "Every refusal has the status and the error code that fit",
    requirements: ["txn-token:error-code"],
    ...forRefusals(judgeCode),
  },
];
