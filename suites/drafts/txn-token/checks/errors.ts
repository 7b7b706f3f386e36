import { isText } from "../../../../protocol/json.ts";
import {
  blocked,
  broken,
  type Check,
  type Context,
  foundNearby,
  mapAll,
  orNothing,
  type Proof,
  type Reply,
  requirementsAt,
} from "../../../kit/index.ts";
import { type Answer, proofOf } from "../drivers/server/exchange.ts";
import { tokenService } from "../drivers/server/negotiation.ts";
import type { BadExchange, RefusalCheck } from "../drivers/server.ts";
import { ledger } from "../requirements/all.ts";
import { revisionOf } from "../settings.ts";

interface Refusal {
  request: BadExchange;
  answer: Answer;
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
    .map(({ request, answer }) => `${request.what} (${answer.reply.summary})`)
    .join("; ")}${more}`;
}

/** Judges every error that these checks provoke, so that a service with one bad habit fails once. */
export function errorChecks(checks: Check[]): Check[] {
  const provoking = checks.filter((check): check is RefusalCheck => "tried" in check && !check.lastOfSuite);
  const refusalsOf = async (context: Context): Promise<Refusal[]> => {
    await context.use(tokenService);
    const applicable = provoking.filter((check) => requirementsAt(ledger, check, revisionOf(context)).length > 0);
    const tried = await mapAll(context, applicable, (check) => orNothing(context.use(check.tried)));
    const refusals = tried
      .flatMap((all) => all ?? [])
      .flatMap(({ request, answer }) => {
        // What ends TLS may refuse a certificate before the service sees the request.
        const byProxy = request.identity !== undefined && !answer?.reply.json && (answer?.reply.status ?? 0) < 500;
        return answer && !answer.issued && !byProxy ? [{ request, answer }] : [];
      });
    return refusals.length > 0
      ? refusals
      : blocked("The service refused nothing. Repair the checks that it fails first.");
  };
  return [
    {
      id: "txn-token/errors/format",
      title: "Every refusal is a 4xx with a JSON error",
      requirements: ["txn-token:error-format", "txn-token:invalid-request-refused"],
      async run(context) {
        const refusals = await refusalsOf(context);
        const wrong = refusals.filter(({ answer }) => !isOAuthError(answer.reply));
        const reply = wrong[0]?.answer.reply;
        if (!reply) return `All ${refusals.length} refusals were OAuth errors, such as those of ${named(refusals)}.`;
        return broken(`The service gave no OAuth error for ${named(wrong)}.`, {
          expected: "400, application/json and an error member",
          actual: `${reply.summary}, ${reply.mediaType || "no Content-Type"}`,
          cause: foundNearby("error", { "the body": reply.json }),
          proof: proofsOf(wrong),
        });
      },
    },
    {
      id: "txn-token/errors/code",
      title: "Every refusal has the status and the error code that fit",
      requirements: ["txn-token:error-code"],
      async run(context) {
        const errors = (await refusalsOf(context)).filter(({ answer }) => isOAuthError(answer.reply));
        if (errors.length === 0) blocked("No refusal had an error code. Repair txn-token/errors/format first.");
        const unfit = errors.filter(betterError);
        if (!unfit[0]) return `All ${errors.length} errors fit, such as those of ${named(errors)}.`;
        return broken(`The service gave an unusual error for ${named(unfit)}.`, {
          expected: String(betterError(unfit[0])),
          actual: unfit[0].answer.reply.summary,
          proof: proofsOf(unfit),
        });
      },
    },
  ];
}
