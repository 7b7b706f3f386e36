import {
  attempt,
  blockedBy,
  broken,
  type Check,
  type Context,
  forAll,
  Outcome,
  show,
  skip,
} from "../../../kit/index.ts";
import { AUDIENCE_CHECKS, covers, requireBound } from "../drivers/server/audience.ts";
import { tokensFor } from "../drivers/server/grants.ts";
import { identifierOf } from "../drivers/server/identifier.ts";
import { lookAlikesOf } from "../drivers/server/indicators.ts";
import { hasCrashed, proofOfAnswer, summaryOf } from "../drivers/server/token-requests.ts";
import { acceptedToken, eachResourceWithTokens, tokenSource } from "../drivers/server/token-source.ts";
import { audienceOf, isTaken, type Observed, observeAudience, proofOfIssueAndUse } from "../drivers/server/tokens.ts";
import { UNRELATED } from "../drivers/server/unrelated.ts";
import { requireReached, resourcesOf } from "../drivers/server.ts";
import { traitsOf } from "../settings.ts";

/** RFC 8707 binds the server with a SHOULD, so there a server that sets no audience leaves no MUST unjudged. */
function giveUp(context: Context, checks: string[], reason: string): never {
  return traitsOf(context).exactAudience ? blockedBy(checks, reason) : skip(reason);
}

async function judgeLookAlikes(context: Context, url: string): Promise<string> {
  const identifier = await identifierOf(context, url);
  for (const token of await tokensFor(context, url)) {
    const bound = token.step === "signIn hook" || (await attempt(() => requireBound(context, token)));
    if (bound instanceof Outcome) giveUp(context, AUDIENCE_CHECKS, bound.message);
  }
  const ask = await tokenSource(context, url);
  const own = await acceptedToken(context, url);
  if (own.step === "signIn hook") skip("The only tokens come from hooks.signIn, whose requests cannot be varied.");

  const takenFor = async (resource: string): Promise<Observed | undefined> => {
    const answer = await ask(url, resource);
    if (hasCrashed(answer)) {
      if (answer.reply) requireReached(answer.reply);
      const like = !traitsOf(context).resourceIndicators ? UNRELATED : new URL(identifier).pathname;
      if (resource === UNRELATED || hasCrashed(await ask(url, like)))
        blockedBy("discovery/indicator/error-response", `A wrong resource got ${summaryOf(answer)}.`);
      broken(`The ${answer.step} with resource ${show(resource)} was answered with ${summaryOf(answer)}.`, {
        expected: "an OAuth error",
        actual: summaryOf(answer),
        cause: "An error from parsing the resource may not be caught.",
        proof: proofOfAnswer(answer, "resource"),
      });
    }
    const token = answer.accessToken ? await observeAudience(context, url, resource, answer) : undefined;
    return token && isTaken(token, own) ? token : undefined;
  };
  if (await takenFor(UNRELATED)) {
    const checks = ["discovery/indicator/unknown", "discovery/audience/other-resource"];
    giveUp(context, checks, `${url} takes a token that was asked for any resource.`);
  }
  const mapped: Observed[] = [];
  const { examples, arbitrary } = lookAlikesOf(identifier);

  const count = await forAll(
    context,
    arbitrary,
    { count: examples.length + 3, examples, name: String(resourcesOf(context).indexOf(url)) },
    async (lookAlike) => {
      const token = await takenFor(lookAlike);
      if (!token) return;
      const audience = audienceOf(token);
      const byResource = audience?.includes(lookAlike) && !audience.some((value) => covers(value, identifier));
      if (!traitsOf(context).exactAudience && !byResource) {
        // RFC 8707 lets a server map a sibling path to an audience that covers both.
        if (!audience?.some((value) => value !== lookAlike && covers(value, lookAlike))) mapped.push(token);
        return;
      }
      broken(`${url} accepted a token that was asked for ${lookAlike}.`, {
        expected: "a refusal, by the authorization server or the resource",
        actual: `${token.use.status}, for aud ${show(audience)}`,
        cause: `The ${byResource ? "resource" : "authorization server"} may compare URIs by prefix or substring.`,
        proof: proofOfIssueAndUse(token),
      });
    },
  );
  if (!mapped[0]) return `${url} accepted a token for none of ${count} look-alikes.`;
  const message = `${url} accepted a token that was asked for ${mapped[0].identifier}.`;
  context.warn(message, {
    cause: "The authorization server may compare URIs by prefix or substring.",
    proof: proofOfIssueAndUse(mapped[0]),
  });
  return message;
}

/** Token requests whose `resource` is spelt nearly as the identifier is. Any token that comes goes to the resource. */
export const lookAlikeChecks: Check[] = [
  {
    id: "discovery/audience/look-alike",
    title: "A look-alike of the resource's URI gets no token that the resource takes",
    requirements: [
      "discovery:resource-uri-verified",
      "discovery:other-audience-refused",
      "discovery:token-bound-to-resource",
      "discovery:audience-restricted",
      "discovery:refusal-is-oauth-error",
    ],
    run: eachResourceWithTokens(judgeLookAlikes),
  },
];
