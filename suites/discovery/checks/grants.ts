import {
  attempt,
  blocked,
  broken,
  type Check,
  type Context,
  given,
  Outcome,
  orEnd,
  show,
  skip,
} from "../../kit/index.ts";
import { cite, hasSignInHook, summaryOf } from "../asking.ts";
import { requireBound } from "../audience.ts";
import { clientGrant, tokensFor, userGrants, Withheld } from "../grants.ts";
import { audienceOf, isSameAudience, type Observed } from "../observation.ts";
import { requirements as r } from "../requirements.ts";
import { eachResource } from "../resources.ts";
import { requireAdmitted } from "../token-source.ts";

const requirements = [r.tokenBoundToResource, r.indicatorsSupported];

/** A grant is good where its token's audience is right, or else where the resource takes it. */
async function judgeGrant(context: Context, url: string, result: Observed | Outcome): Promise<string> {
  if (result instanceof Withheld) {
    // A server may keep a resource from one grant, as long as another gives it.
    if (Array.isArray(await attempt(() => tokensFor(context, url)))) {
      context.warn(result.message);
      skip(result.message);
    }
  }
  const token = orEnd(result);
  if (await given(() => requireBound(context, token)))
    return `A token for ${token.identifier} has the audience ${show(audienceOf(token))}.`;
  requireAdmitted(token);
  return `${url} took the token, whose audience cannot be seen.`;
}

/** For tokens whose audience cannot be seen, the resource's answer shows whether a refresh kept it. */
function requireStillAdmitted(first: Observed, refreshed: Observed): void {
  if (!first.admitted || refreshed.use.status !== 401) return;
  broken(`${refreshed.use.url} took the first token, and refused the refreshed one.`, {
    expected: "a token for the same resource",
    actual: refreshed.use.summary,
    cause: "The refresh drops the audience.",
  });
}

export const grantChecks: Check[] = [
  {
    id: "discovery/grant/client-credentials",
    title: "The client credentials grant takes resource",
    requirements,
    run: eachResource(async (context, url) => judgeGrant(context, url, await clientGrant(context, url))),
  },
  {
    id: "discovery/grant/authorization-code",
    title: "The authorization code grant takes resource",
    requirements,
    run: eachResource(async (context, url) => {
      if (hasSignInHook(context)) skip("hooks.signIn stands in for the code flow, so its requests cannot be varied.");
      return judgeGrant(context, url, (await userGrants(context, url)).signIn);
    }),
  },
  {
    id: "discovery/grant/refresh-token",
    title: "The refresh token grant takes resource",
    requirements,
    run: eachResource(async (context, url) => {
      const { signIn, refreshed } = await userGrants(context, url);
      if (!(refreshed instanceof Outcome) && !audienceOf(refreshed)) requireStillAdmitted(orEnd(signIn), refreshed);
      return judgeGrant(context, url, refreshed);
    }),
  },
  {
    id: "discovery/grant/refresh-keeps-resource",
    title: "A refresh that names no resource keeps that of the grant",
    requirements: [r.refreshKeepsResource],
    run: eachResource(async (context, url) => {
      const { signIn, refreshed, refreshedWithout: next } = await userGrants(context, url);
      const named = await given(() => orEnd(refreshed));
      await given(() => requireBound(context, named));
      if (!next || !("use" in next)) {
        if (next?.error === "invalid_target" || next?.error === "invalid_request")
          return `For ${url}, a refresh has to name the resource.`;
        blocked(
          `A second refresh was answered with ${next && summaryOf(next)}. Let the client refresh more than once.`,
        );
      }
      const first = orEnd(signIn);
      const [before, after] = [audienceOf(first), audienceOf(next)];
      if (!before || !after) {
        requireStillAdmitted(first, next);
        requireAdmitted(next);
      } else if (!isSameAudience(before, after) && !isSameAudience(audienceOf(named), after)) {
        cite(context, first, next);
        broken(`A refresh without resource changed the audience of a token for ${first.identifier}.`, {
          expected: `aud ${show(before)}`,
          actual: `aud ${show(after)}`,
          cause: "The resource is not stored with the grant.",
        });
      }
      return `The refreshed token is still for ${first.identifier}.`;
    }),
  },
];
