import { attempt, blocked, broken, type Check, type Context, forAll, isOutcome, show, skip } from "../../kit/index.ts";
import { hasCrashed, summaryOf } from "../asking.ts";
import { covers, requireBound } from "../audience.ts";
import { requireReached } from "../challenges.ts";
import { UNRELATED } from "../crossings.ts";
import { tokensFor } from "../grants.ts";
import { identifierOf } from "../identifier.ts";
import { lookAlikesOf } from "../look-alikes.ts";
import { audienceOf, isTaken, type Observed, observeAudience, present } from "../observation.ts";
import { requirements as r } from "../requirements.ts";
import { eachResource, isDraft01 } from "../resources.ts";
import { requireAdmitted, tokenSource } from "../token-source.ts";

/** RFC 8707 binds the server with a SHOULD, so there a server that sets no audience leaves no MUST unjudged. */
function giveUp(context: Context, reason: string): never {
  return isDraft01(context) ? blocked(reason) : skip(reason);
}

async function judgeLookAlikes(context: Context, url: string): Promise<string> {
  const identifier = await identifierOf(context, url);
  for (const token of await tokensFor(context, url)) {
    const bound = token.step === "signIn hook" || (await attempt(() => requireBound(context, token)));
    if (isOutcome(bound, "broken")) giveUp(context, `This rests on something that is broken. ${bound.message}`);
  }
  const ask = await tokenSource(context, url);
  const own = await present(context, url, identifier, await ask(url, identifier));
  if (own.step === "signIn hook") skip("The only tokens come from hooks.signIn, whose requests cannot be varied.");
  requireAdmitted(own);
  const takenFor = async (resource: string): Promise<Observed | undefined> => {
    const answer = await ask(url, resource);
    if (hasCrashed(answer)) {
      if (answer.reply) requireReached(answer.reply);
      const like = isDraft01(context) ? UNRELATED : new URL(identifier).pathname;
      if (resource === UNRELATED || hasCrashed(await ask(url, like)))
        blocked(`A wrong resource got ${summaryOf(answer)}. See discovery/indicator/error-response.`);
      broken(`The ${answer.step} with resource ${show(resource)} was answered with ${summaryOf(answer)}.`, {
        expected: "an OAuth error",
        actual: summaryOf(answer),
        cause: "An error from parsing the resource is not caught.",
      });
    }
    const token = answer.accessToken ? await observeAudience(context, url, resource, answer) : undefined;
    return token && isTaken(token, own) ? token : undefined;
  };
  if (await takenFor(UNRELATED)) {
    giveUp(
      context,
      `${url} takes a token that was asked for any resource. See discovery/audience/other-resource and discovery/indicator/unknown.`,
    );
  }
  const mapped: string[] = [];
  const { examples, arbitrary } = lookAlikesOf(identifier);
  const count = await forAll(context, arbitrary, { count: examples.length + 3, examples }, async (lookAlike) => {
    const token = await takenFor(lookAlike);
    if (!token) return;
    const audience = audienceOf(token);
    const byResource = audience?.includes(lookAlike) && !audience.some((value) => covers(value, identifier));
    if (!isDraft01(context) && !byResource) {
      // RFC 8707 lets a server map a sibling path to an audience that covers both.
      if (!audience?.some((value) => value !== lookAlike && covers(value, lookAlike))) mapped.push(lookAlike);
      return;
    }
    broken(`${url} took a token that was asked for ${lookAlike}.`, {
      expected: "a refusal, by the authorization server or the resource",
      actual: `${token.use.status}, for aud ${show(audience)}`,
      cause: `The ${byResource ? "resource" : "authorization server"} seems to compare URIs by prefix or substring.`,
    });
  });
  if (!mapped[0]) return `None of ${count} look-alikes got into ${url}.`;
  const message = `${url} took a token that was asked for ${mapped[0]}.`;
  context.warn(message, { cause: "The authorization server seems to compare URIs by prefix or substring." });
  return message;
}

export const lookAlikeChecks: Check[] = [
  {
    id: "discovery/audience/look-alike",
    title: "A look-alike of the resource's URI gets no token that the resource takes",
    requirements: [
      r.resourceUriVerified,
      r.otherAudienceRefused,
      r.tokenBoundToResource,
      r.audienceRestricted,
      r.refusalIsOauthError,
    ],
    run: eachResource(judgeLookAlikes),
  },
];
