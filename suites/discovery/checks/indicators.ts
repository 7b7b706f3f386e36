import { blocked, broken, type Check, type Context, given, orEnd, show } from "../../kit/index.ts";
import { cite, hasCrashed, summaryOf } from "../asking.ts";
import { requireReached } from "../challenges.ts";
import { takesForeignTokens } from "../crossings.ts";
import { tokensFor } from "../grants.ts";
import { baseline, type Kind, refusedTrials, type Trial, trialsOf } from "../indicators.ts";
import { audienceOf, isTaken } from "../observation.ts";
import { requirements as r } from "../requirements.ts";
import { isDraft01, judgeEach } from "../resources.ts";

/** RFC 6749 sections 4.1.2.1 and 5.2, and RFC 8707. */
const FITTING_ERRORS = [
  "invalid_target",
  "invalid_request",
  "invalid_grant",
  "invalid_scope",
  "unauthorized_client",
  "access_denied",
];

function describe({ value, answer }: Trial): string {
  return `The ${answer.step} with resource ${show(value)}`;
}

function requireOauthError(context: Context, trial: Trial): void {
  const { step, reply, error } = trial.answer;
  if (reply) requireReached(reply);
  const crashed = hasCrashed(trial.answer);
  // An authorization endpoint may show its error to the user.
  if (!crashed && (step === "authorization request" || (error !== undefined && !reply?.ok))) return;
  cite(context, trial.answer);
  const actual = summaryOf(trial.answer);
  broken(`${describe(trial)} was answered with ${actual}.`, {
    expected: step === "authorization request" ? "a redirect with an error" : '400 with a JSON object that has "error"',
    actual,
    cause: crashed ? "An error from looking the resource up is not caught." : undefined,
  });
}

async function judgeTrials(context: Context, kind: Kind, judgeToken: (trial: Trial) => Promise<void>): Promise<string> {
  const { unbound } = await baseline(context);
  return judgeEach(await trialsOf(context, kind), async (trial) => {
    if (trial.answer.accessToken) {
      // A grant that ignores every resource has one defect, which the audience checks report.
      orEnd(unbound.get(trial.answer.step));
      await judgeToken(trial);
    } else await given(() => requireOauthError(context, trial));
    return `The ${trial.answer.step} answered ${summaryOf(trial.answer)}.`;
  });
}

function refusalOf(kind: Kind, title: string): Check {
  return {
    id: `discovery/indicator/${kind}`,
    title,
    requirements: [r.malformedIndicatorRefused],
    run: (context) =>
      judgeTrials(context, kind, (trial) => {
        cite(context, trial.answer);
        broken(`${describe(trial)} gave a token.`, { expected: "invalid_target", actual: "an access token" });
      }),
  };
}

export const indicatorChecks: Check[] = [
  {
    id: "discovery/indicator/unknown",
    title: "An unknown resource gets no token that is good elsewhere",
    requirements: [r.tokenBoundToResource, r.audienceRestricted],
    run: (context) =>
      judgeTrials(context, "unknown", async (trial) => {
        const { token, value } = trial;
        const audience = token && audienceOf(token);
        const { url } = await baseline(context);
        const taken = token && (await tokensFor(context, url)).some((own) => isTaken(token, own));
        if (taken && !audience && (await takesForeignTokens(context, url)))
          blocked(`${url} takes the tokens of other resources too. See discovery/audience/other-resource.`);
        cite(context, token ?? trial.answer);
        // A resource that takes a token which names only the unknown one has a defect of its own.
        const limited = audience ? audience.includes(value) && (audience.length === 1 || !taken) : !taken;
        if (!limited) {
          broken(`${describe(trial)} gave a token that is not limited to it.`, {
            expected: "invalid_target, or a token for that resource alone",
            actual: audience ? `aud ${show(audience)}` : `a token that ${token?.use.url} takes`,
            cause: "A resource that is not known is passed over. Whoever runs it can use its tokens at another.",
          });
        }
        context.warn(
          `${describe(trial)} gave a token. That is legal, but a client learns of a wrong identifier only at the resource.`,
        );
      }),
  },
  refusalOf("relative", "A relative resource is refused"),
  refusalOf("fragment", "A resource with a fragment is refused"),
  {
    id: "discovery/indicator/error-response",
    title: "A resource that is refused gets an OAuth error, not a server error",
    requirements: [r.refusalIsOauthError],
    async run(context) {
      const trials = await refusedTrials(context);
      for (const trial of trials) {
        requireOauthError(context, trial);
        const { step, reply, error = "" } = trial.answer;
        if (step === "authorization request") continue;
        if (reply?.status !== 400)
          context.warn(`${describe(trial)} was answered with ${reply?.status}, where clients expect 400.`);
        if (isDraft01(context) && !FITTING_ERRORS.includes(error)) {
          context.warn(
            `${describe(trial)} was refused with ${show(error)}, which clients will not know. Use invalid_target.`,
          );
        }
      }
      return `All ${trials.length} refusals were OAuth errors.`;
    },
  },
  {
    id: "discovery/indicator/invalid-target",
    title: "That error is invalid_target",
    requirements: [r.invalidTargetReported],
    run: async (context) =>
      judgeEach(await refusedTrials(context), async (trial) => {
        await given(() => requireOauthError(context, trial));
        const { step, error } = trial.answer;
        if (error === "invalid_target") return `The ${step} answered invalid_target.`;
        // RFC 6749 section 5.2 has this code for a repeated parameter, and RFC 8707 does not oblige a server to take two.
        if (error === "invalid_request" && Array.isArray(trial.value)) return `The ${step} takes only one resource.`;
        cite(context, trial.answer);
        const actual = summaryOf(trial.answer);
        broken(`${describe(trial)} was refused with ${actual}.`, { expected: "invalid_target", actual });
      }),
  },
];
