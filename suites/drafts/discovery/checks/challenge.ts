import { isNumericDate } from "../../../../protocol/jwt.ts";
import { RESOURCE_URI } from "../../../../protocol/link.ts";
import { bearerChallenge } from "../../../../protocol/www-authenticate.ts";
import {
  attempt,
  blockedBy,
  type Check,
  type Context,
  type EveryAnswer,
  forEvery,
  forgeriesFor,
  isOutcome,
  JWT_FORGERIES,
  judgeEach,
  mapAll,
  orNothing,
  proves,
  show,
  skip,
  valueOrThrow,
  waitUntil,
} from "../../../kit/index.ts";
import { userGrants } from "../drivers/server/grants.ts";
import { acceptedToken, eachResourceWithTokens } from "../drivers/server/token-source.ts";
import { isObserved, isTaken, type Presented } from "../drivers/server/tokens.ts";
import {
  callResource,
  challengeParameters,
  challengesOf,
  describe,
  eachResource,
  isAccepted,
  isChallenge,
  NO_TOKEN,
  proofOfCall,
  type ResourceCall,
  refusals,
  refusedCalls,
  requireChallenge,
  requireInvalidToken,
  requireRightUrl,
  requireWellFormed,
  resourcesOf,
  withBadTokens,
  withoutToken,
  wrongAnswer,
} from "../drivers/server.ts";
import { traitsOf } from "../settings.ts";

/** Ends the check unless the challenge is one for a bearer token, and is otherwise right. */
async function requireBearerChallenge(context: Context, call: ResourceCall): Promise<void> {
  requireChallenge(context, call);
  const challenges = challengesOf(call);
  // RFC 9449 section 7.2: to a resource that has only the DPoP scheme, a bearer token is as good as none.
  if (!bearerChallenge(challenges) && challengeParameters(call.reply).error === undefined)
    skip(`${call.reply.url} accepts no bearer tokens.`);
}

/** A resource may refuse a made-up token for its shape, subject, audience or kid, and verify nothing. These look real. */
async function requireForgeriesChallenged(context: Context, url: string, genuine: Presented): Promise<void> {
  await mapAll(context, forgeriesFor(genuine.accessToken, JWT_FORGERIES), async ([how, forge]) => {
    const reply = await callResource(context, url, await forge(genuine.accessToken));
    requireChallenge(context, { sent: `${genuine.claims ? "a real token's claims," : "a real token"} ${how}`, reply });
  });
}

/** Introspection calls a refresh token active too, and one key may sign both kinds. RFC 6749 section 1.5. */
async function requireRefreshTokenRefused(context: Context, url: string): Promise<void> {
  const { signIn, refreshTokenAtResource: token } = (await orNothing(userGrants(context, url))) ?? {};
  if (!token || !isObserved(signIn) || !isTaken(token, signIn)) return;
  const call = { sent: "a refresh token in place of the access token", reply: token.use };
  const actual = `${token.use.status} and no challenge`;
  const cause = "The resource may not check what kind of token it has.";
  wrongAnswer(call, actual, { expected: "401 invalid_token", actual, cause }, "authorization");
}

/** An expired token often has an error path of its own. It is tried where it expires within the time budget. */
async function requireExpiredChallenged(
  context: Context,
  url: string,
  { accessToken, claims, reply: issued }: Presented,
): Promise<void> {
  const exp = isNumericDate(claims?.exp) ? claims.exp : Date.now() / 1000 + Number(issued?.json?.expires_in);
  if (!(await waitUntil(context, exp + 1, "an access token to expire"))) return;
  const call = { sent: "a token that has just expired", reply: await callResource(context, url, accessToken) };
  if (!(await isAccepted(context, url, call.reply))) return requireChallenge(context, call);
  context.warn(
    `${url} accepted a token a second after it had expired. That is legal only as a short allowance for clocks.`,
    {
      expected: "401 invalid_token",
      actual: call.reply.summary,
      proof: [proves(issued, "the token", "exp", "expires_in"), ...proofOfCall(call, "authorization")],
    },
  );
}

/** No client sends a token outside the grammar of RFC 6750 section 2.1, so a wrong answer to one only warns. */
function forEveryRefusal(judge: (context: Context, call: ResourceCall) => unknown): EveryAnswer {
  return forEvery(
    refusedCalls,
    async (context, call) => {
      const result = await attempt(() => judge(context, call));
      return call.isMalformed && isOutcome(result, "broken")
        ? context.warn(result.message, result.detail)
        : valueOrThrow(result);
    },
    { alsoOf: ["discovery/varied/bad-tokens"], explainedBy: [NO_TOKEN, "discovery/challenge/other-audience"] },
  );
}

/** Each resource is called with no token, and with made-up, damaged, unsigned and wrongly signed bearer tokens. */
export const challengeChecks: Check[] = [
  {
    id: "discovery/challenge/no-token",
    title: "A request without a token is challenged",
    requirements: ["discovery:challenge-sent"],
    run: eachResource(async (context, url) => {
      const call = await withoutToken(context, url);

      requireChallenge(context, call);
      if (call.reply.status !== 401) {
        context.warn(`${describe(call)} with ${call.reply.status}. Most clients start discovery only on 401.`, {
          proof: proofOfCall(call),
        });
      }
      return `${url} answered ${call.reply.status} with a challenge.`;
    }),
  },
  {
    id: "discovery/challenge/bad-token",
    title: "A request with an invalid token is challenged",
    requirements: ["discovery:challenge-sent"],
    run: eachResourceWithTokens(async (context, url) => {
      const anonymous = await withoutToken(context, url);
      requireRightUrl(anonymous.reply);

      const seen = await judgeEach(context, await withBadTokens(context, url), async (call) => {
        requireChallenge(context, call);
        return `${url} challenged a made-up, a damaged, a forged and an unsigned token, and accepted a real one.`;
      });
      const genuine = await acceptedToken(context, url);
      await requireForgeriesChallenged(context, url, genuine);
      await requireRefreshTokenRefused(context, url);
      if (url === resourcesOf(context)[0]) await requireExpiredChallenged(context, url, genuine);
      return seen;
    }),
    everyAnswer: forEveryRefusal((context, call) => call.reply.status === 401 && requireChallenge(context, call)),
  },
  {
    id: "discovery/challenge/syntax",
    title: "The challenge is well formed, and repeats no parameter",
    requirements: ["discovery:challenge-well-formed"],
    run: eachResource(async (context, url) => {
      const calls = (await refusals(context, url)).filter(({ reply }) => isChallenge(reply));
      if (calls.length === 0) blockedBy("discovery/challenge/no-token", `${url} sent no challenge.`);
      for (const call of calls) {
        requireWellFormed(call);
        // RFC 9110, which is later, allows a bare scheme.
        if (bearerChallenge(challengesOf(call))?.parameters.length === 0) {
          context.warn(`${describe(call)} with a bare Bearer. RFC 6750 asks for a parameter, such as realm.`, {
            proof: proofOfCall(call),
          });
        }
      }
      return `The ${calls.length} challenges of ${url} are well formed.`;
    }),
    everyAnswer: forEveryRefusal((_, call) => requireWellFormed(call)),
  },
  {
    id: "discovery/challenge/invalid-token-error",
    title: "An invalid token gets 401 and the error invalid_token",
    requirements: ["discovery:challenge-says-invalid-token", "discovery:invalid-token-reported"],
    run: eachResource(async (context, url) => {
      const calls = [...(await withBadTokens(context, url))];
      // Section 2 of 01 has the error on both challenges, and RFC 6750 leaves it off this one. Either will do.
      const anonymous = await withoutToken(context, url);
      if (traitsOf(context).alwaysInvalidToken && challengeParameters(anonymous.reply).error !== undefined)
        calls.push(anonymous);
      return judgeEach(context, calls, async (call) => {
        await requireBearerChallenge(context, call);
        requireInvalidToken(call);
        return `${url} answered 401 invalid_token.`;
      });
    }),
  },
  {
    id: "discovery/challenge/no-error-without-token",
    title: "A request without a token gets no error code",
    requirements: ["discovery:no-error-without-token"],
    run: eachResource(async (context, url) => {
      const call = await withoutToken(context, url);
      requireChallenge(context, call);
      challengesOf(call);
      const { error } = challengeParameters(call.reply);
      if (error === undefined) return `${url} names no error.`;
      if (error === "invalid_token" && call.reply.header("link")?.includes(RESOURCE_URI)) {
        return `${url} names invalid_token, which Distributed OAuth asks of a resource that sends its links.`;
      }
      wrongAnswer(call, `the error ${show(error)}`, {
        expected: "no error parameter",
        actual: show(error),
      });
    }),
  },
];
