import { scopesOf } from "../../../protocol/oauth.ts";
import { broken, type Check, type Context, needsExtra, Outcome, orEnd, show, skip } from "../../kit/index.ts";
import { type Answer, refresh, summaryOf, Visitor } from "../asking.ts";
import { type Neighbours, neighboursOf, requireAudience } from "../audience.ts";
import { tokensFor } from "../grants.ts";
import { baseline } from "../indicators.ts";
import { audienceOf, observeAudience } from "../observation.ts";
import { requirements as r } from "../requirements.ts";
import { eachResource, judgeEach } from "../resources.ts";

/** These are for the authorization server itself, so a token for a resource need not carry them. */
const OPENID_SCOPES = ["openid", "offline_access", "profile", "email", "address", "phone"];

async function requireOnlyFor(
  context: Context,
  url: string,
  identifier: string,
  answer: Answer,
  neighbours: Neighbours,
): Promise<void> {
  if (!answer.accessToken) {
    const actual = summaryOf(answer);
    broken(`The ${answer.step} for ${identifier}, one of two granted resources, got ${actual}.`, {
      expected: "an access token",
      actual,
    });
  }
  const token = await observeAudience(context, url, identifier, answer);
  const audience =
    audienceOf(token) ??
    needsExtra("discovery.introspection", "credentials that may see the audience of an opaque token");
  // A mapped audience is known by the tokens that were asked for this resource alone.
  requireAudience(context, token, audience, "a token from a grant for two resources", neighbours);
}

export const narrowingChecks: Check[] = [
  {
    id: "discovery/grant/one-of-several",
    title: "A grant for two resources gives a token for each of them alone",
    requirements: [r.subsetOfGrant, r.audienceRestricted],
    async run(context) {
      const { url, identifier, steps, unbound } = await baseline(context);
      orEnd(unbound.get("authorization_code grant"));
      if (!steps.includes("authorization_code grant"))
        skip("This needs a code flow whose tokens are bound to the resource.");
      const neighbours = await neighboursOf(context, identifier);
      const other = neighbours.otherIdentifiers[0] ?? needsExtra("discovery.resources", "two different resources");
      const first = await new Visitor(context, await context.user()).codeFlow(url, [identifier, other], identifier);
      if (first.step === "authorization request") skip(`The server takes one resource at a time: ${summaryOf(first)}.`);
      await requireOnlyFor(context, url, identifier, first, neighbours);
      if (!first.refreshToken || !steps.includes("refresh_token grant") || unbound.has("refresh_token grant"))
        return `The code gave a token for ${identifier} alone.`;
      await requireOnlyFor(context, url, other, await refresh(context, url, first.refreshToken, other), neighbours);
      return `The code gave a token for ${identifier} alone, and its refresh token one for ${other}.`;
    },
  },
  {
    id: "discovery/grant/effective-scope",
    title: "A token response states the scope where the token has less than was asked for",
    requirements: [r.effectiveScopeStated],
    run: eachResource(async (context, url) =>
      judgeEach(await tokensFor(context, url), ({ step, reply, scope: asked, claims, introspection }) => {
        if (reply?.json?.scope !== undefined) return `The ${step} states the scope.`;
        const held = claims?.scope ?? (introspection instanceof Outcome ? undefined : introspection.scope);
        if (!reply || typeof held !== "string" || asked === undefined) skip("The scope of the tokens cannot be seen.");
        const lost = scopesOf(asked).filter(
          (scope) => !scopesOf(held).includes(scope) && !OPENID_SCOPES.includes(scope),
        );
        if (lost.length === 0) return `The ${step} gave the scope that was asked for.`;
        broken(`The ${step} gave a token without the scope ${lost.join(" ")}, and did not say so.`, {
          expected: `scope ${show(held)} in the response`,
          actual: "no scope",
        });
      }),
    ),
  },
];
