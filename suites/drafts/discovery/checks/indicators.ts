import { blockedBy, broken, type Check, type Context, judgeEach, show, valueOrThrow } from "../../../kit/index.ts";
import { takesForeignTokens } from "../drivers/server/foreign-tokens.ts";
import { tokensFor } from "../drivers/server/grants.ts";
import {
  type IndicatorRequest,
  indicatorControl,
  type Kind,
  refusedRequests,
  requestsWith,
} from "../drivers/server/indicators.ts";
import { hasCrashed, proofOfAnswer, summaryOf } from "../drivers/server/token-requests.ts";
import { audienceOf, describeAudience, isTaken, proofOfAudience } from "../drivers/server/tokens.ts";
import { requireReached } from "../drivers/server.ts";
import { traitsOf } from "../settings.ts";

/** RFC 6749 sections 4.1.2.1 and 5.2, and RFC 8707. */
const FITTING_ERRORS = [
  "invalid_target",
  "invalid_request",
  "invalid_grant",
  "invalid_scope",
  "unauthorized_client",
  "access_denied",
];

function describeRequest({ value, answer }: IndicatorRequest): string {
  return `The ${answer.step} with resource ${show(value)}`;
}

function requireOauthError(request: IndicatorRequest): void {
  const { step, reply, error } = request.answer;
  if (reply) requireReached(reply);
  const crashed = hasCrashed(request.answer);
  // An authorization endpoint may show its error to the user.
  if (!crashed && (step === "authorization request" || (error !== undefined && !reply?.ok))) return;
  const actual = summaryOf(request.answer);
  broken(`${describeRequest(request)} was answered with ${actual}.`, {
    explainedBy: ["discovery/indicator/error-response"],
    expected: step === "authorization request" ? "a redirect with an error" : '400 with a JSON object that has "error"',
    actual,
    cause: crashed ? "An error from looking up the resource may not be caught." : undefined,
    proof: proofOfAnswer(request.answer, "resource"),
  });
}

async function judgeRequests(
  context: Context,
  kind: Kind,
  judgeToken: (request: IndicatorRequest) => Promise<void>,
): Promise<string> {
  const { unbound } = await indicatorControl(context);
  return judgeEach(context, await requestsWith(context, kind), async (request) => {
    if (request.answer.accessToken) {
      // A grant that ignores every resource has one defect, which the audience checks report.
      valueOrThrow(unbound.get(request.answer.step));
      await judgeToken(request);
    } else requireOauthError(request);
    return `The ${request.answer.step} answered ${summaryOf(request.answer)}.`;
  });
}

function gaveToken(request: IndicatorRequest): never {
  broken(`${describeRequest(request)} gave a token.`, {
    expected: "invalid_target",
    actual: "an access token",
    proof: proofOfAnswer(request.answer, "resource"),
  });
}

/** Each step of each grant is sent with an unknown, relative, fragment-bearing or repeated `resource`. */
export const indicatorChecks: Check[] = [
  {
    id: "discovery/indicator/unknown",
    title: "An unknown resource gets no token that is good elsewhere",
    requirements: ["discovery:token-bound-to-resource", "discovery:audience-restricted"],
    run: (context) =>
      judgeRequests(context, "unknown", async (request) => {
        const { token, value } = request;
        const audience = token && audienceOf(token);
        const { url } = await indicatorControl(context);
        const taken = token && (await tokensFor(context, url)).some((own) => isTaken(token, own));
        if (taken && !audience && (await takesForeignTokens(context, url)))
          blockedBy("discovery/audience/other-resource", `${url} takes the tokens of other resources too.`);
        // A resource that takes a token which names only the unknown one has a defect of its own.
        const proof = token ? proofOfAudience(token) : proofOfAnswer(request.answer, "resource");
        const limited = audience ? audience.includes(value) && (audience.length === 1 || !taken) : !taken;
        if (!limited) {
          broken(`${describeRequest(request)} gave a token that is not limited to it.`, {
            expected: "invalid_target, or a token for that resource alone",
            actual: token && audience ? describeAudience(token) : `a token that ${token?.use.url} takes`,
            cause:
              "The server may ignore a resource that it does not know. The owner of that resource can then use its tokens at another.",
            proof,
          });
        }
        context.warn(
          `${describeRequest(request)} gave a token. That is legal, but a client learns of a wrong identifier only at the resource.`,
          { proof },
        );
      }),
  },
  {
    id: "discovery/indicator/relative",
    title: "A relative resource is refused",
    requirements: ["discovery:malformed-indicator-refused"],
    run: (context) => judgeRequests(context, "relative", gaveToken),
  },
  {
    id: "discovery/indicator/fragment",
    title: "A resource with a fragment is refused",
    requirements: ["discovery:malformed-indicator-refused"],
    run: (context) => judgeRequests(context, "fragment", gaveToken),
  },

  {
    id: "discovery/indicator/error-response",
    title: "A resource that is refused gets an OAuth error, not a server error",
    requirements: ["discovery:refusal-is-oauth-error"],
    async run(context) {
      const requests = await refusedRequests(context);
      for (const request of requests) {
        requireOauthError(request);
        const { step, reply, error = "" } = request.answer;
        if (step === "authorization request") continue;
        const proof = proofOfAnswer(request.answer, "error");
        if (reply?.status !== 400)
          context.warn(`${describeRequest(request)} was answered with ${reply?.status}, where clients expect 400.`, {
            proof,
          });
        if (!traitsOf(context).resourceIndicators && !FITTING_ERRORS.includes(error)) {
          context.warn(
            `${describeRequest(request)} was refused with ${show(error)}, which clients will not know. Use invalid_target.`,
            { proof },
          );
        }
      }
      return `All ${requests.length} refusals were OAuth errors.`;
    },
  },
  {
    id: "discovery/indicator/invalid-target",
    title: "A resource that is refused gets the error invalid_target",
    requirements: ["discovery:invalid-target-reported"],
    run: async (context) =>
      judgeEach(context, await refusedRequests(context), async (request) => {
        requireOauthError(request);
        const { step, error } = request.answer;
        if (error === "invalid_target") return `The ${step} answered invalid_target.`;
        // RFC 6749 section 5.2 has this code for a repeated parameter, and RFC 8707 does not oblige a server to take two.
        if (error === "invalid_request" && Array.isArray(request.value)) return `The ${step} takes only one resource.`;
        const actual = summaryOf(request.answer);
        broken(`${describeRequest(request)} was refused with ${actual}.`, {
          expected: "invalid_target",
          actual,
          proof: proofOfAnswer(request.answer, "error"),
        });
      }),
  },
];
