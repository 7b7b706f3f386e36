import { scopesOf } from "../../../../protocol/oauth.ts";
import {
  attempt,
  blocked,
  blockedBy,
  broken,
  type Check,
  type Context,
  foundNearby,
  judgeEach,
  needsExtra,
  Outcome,
  show,
  skip,
  valueOrThrow,
} from "../../../kit/index.ts";
import { optionalEndpoint } from "../../../kit/oauth.ts";
import {
  AUDIENCE_CHECKS,
  type KnownAudiences,
  knownAudiences,
  requireAudience,
  requireBound,
} from "../drivers/server/audience.ts";
import { clientGrant, RefusedByPolicy, type SessionGrant, tokensFor, userGrants } from "../drivers/server/grants.ts";
import { indicatorControl } from "../drivers/server/indicators.ts";
import {
  hasCrashed,
  hasSignInHook,
  proofOfAnswer,
  refresh,
  summaryOf,
  type TokenResponse,
} from "../drivers/server/token-requests.ts";
import { userFlow } from "../drivers/server/token-source.ts";
import {
  areAlike,
  audienceOf,
  describeAudience,
  isObserved,
  isSameAudience,
  type Observed,
  observeAudience,
  proofOfAudience,
  proofOfUse,
  requireAccepted,
} from "../drivers/server/tokens.ts";
import { requireResourceRead } from "../drivers/server/unrelated.ts";
import { eachResource, requireReached } from "../drivers/server.ts";

const requirements = ["discovery:token-bound-to-resource", "discovery:indicators-supported"];

/** A grant is good where its token's audience is right, or else where the resource takes it. */
async function judgeGrant(context: Context, url: string, result: Observed | Outcome): Promise<string> {
  if (result instanceof RefusedByPolicy) {
    // A server may keep a resource from one grant, as long as another gives it.
    if (Array.isArray(await attempt(() => tokensFor(context, url)))) {
      context.warn(result.message, result.detail);
      skip(result.message);
    }
  }
  const token = valueOrThrow(result);
  const isSeen = await requireBound(context, token);
  await requireResourceRead(context, token);
  if (isSeen) return `A token for ${token.identifier} has ${describeAudience(token)}.`;
  requireAccepted(token);
  return `${url} accepted the token, whose audience cannot be seen.`;
}

/** For tokens whose audience cannot be seen, the resource's answer shows whether a refresh kept it. */
function requireStillAccepted(first: Observed, refreshed: Observed): void {
  if (!first.accepted || refreshed.use.status !== 401) return;
  broken(`${refreshed.use.url} accepted the first token, and refused the refreshed one.`, {
    expected: "a token for the same resource",
    isLoss: true,
    actual: refreshed.use.summary,
    cause: "The refresh may drop the audience.",
    proof: [proofOfUse(first), ...proofOfAnswer(refreshed), proofOfUse(refreshed)],
  });
}

/** These are for the authorization server itself, so a token for a resource need not carry them. */
const OPENID_SCOPES = ["openid", "offline_access", "profile", "email", "address", "phone"];

async function requireOnlyFor(
  context: Context,
  url: string,
  identifier: string,
  answer: TokenResponse,
  known: KnownAudiences,
): Promise<void> {
  if (!answer.accessToken) {
    const actual = summaryOf(answer);
    broken(`The ${answer.step} for ${identifier}, one of two granted resources, got ${actual}.`, {
      expected: "an access token",
      actual,
      proof: proofOfAnswer(answer, "resource"),
    });
  }
  const token = await observeAudience(context, url, identifier, answer);
  if (!audienceOf(token) && !optionalEndpoint(context, "introspection"))
    skip("The tokens are opaque, and the server has no introspection.");
  const audience =
    audienceOf(token) ??
    needsExtra("discovery.introspection", "credentials that may see the audience of an opaque token");
  // A mapped audience is known by the tokens that were asked for this resource alone.
  requireAudience(context, token, audience, token.claims ? "JWT" : "introspection response", known);
}

/** The control is the same flow with a login. */
async function judgeSession(context: Context, { url, answer, refreshed }: SessionGrant): Promise<string> {
  const { signIn: control, refreshedWithout } = await userGrants(context, url);
  if (!isObserved(control)) skip(`The code flow gives no token for ${url}. See discovery/grant/authorization-code.`);
  if (answer.loggedIn) skip("The server asks the user to log in every time.");
  const cause =
    "The server may store resource only at a login, and drop it when the authorization request finds a session.";
  if (!isObserved(answer)) {
    if (answer.reply) requireReached(answer.reply);
    const actual = summaryOf(answer);
    const message = `The ${answer.step} for ${control.identifier} succeeds after a login, and gets ${actual} in an existing session.`;
    if (answer.error !== "invalid_target" && !hasCrashed(answer))
      blocked(`${message} Let the user authorize the client several times.`);
    broken(message, {
      expected: "an access token both times",
      actual,
      cause,
      proof: [...proofOfAnswer(control), ...proofOfAnswer(answer, "resource")],
    });
  }
  for (const [before, after] of [
    [control, answer],
    [refreshedWithout, refreshed],
  ]) {
    if (!isObserved(before) || !isObserved(after) || areAlike(before, after)) continue;
    // Where the token from a login is the wrong one, other checks say so.
    if (!before.accepted)
      blockedBy(
        ["discovery/grant/authorization-code", ...AUDIENCE_CHECKS],
        `${url} refused a token from the ${before.step}.`,
      );
    broken(
      `The ${after.step} for ${control.identifier} gives another audience in an existing session than after a login.`,
      {
        expected: describeAudience(before),
        isLoss: !audienceOf(after) && !after.accepted,
        actual: describeAudience(after),
        cause,
        proof: [...proofOfAudience(before), ...proofOfAudience(after)],
      },
    );
  }
  await requireBound(context, control);
  await requireResourceRead(context, control);
  return `In an existing session, the code flow gave the same audience for ${control.identifier} as after a login.`;
}

/** Each grant is run with a resource's identifier as `resource`. The control of a refusal is the same without it. */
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
      if (hasSignInHook(context)) skip("hooks.signIn replaces the code flow, so its requests cannot be varied.");
      const { signIn, refusedAtLogin } = await userGrants(context, url);
      if (refusedAtLogin && isObserved(signIn)) {
        broken(
          `The ${refusedAtLogin.step} for ${signIn.identifier} is refused after a login, and succeeds in an existing session.`,
          {
            expected: "an access token both times",
            actual: summaryOf(refusedAtLogin),
            cause: "The server may lose resource while it shows the login page.",
            proof: [...proofOfAnswer(refusedAtLogin, "resource"), ...proofOfAnswer(signIn)],
          },
        );
      }
      return judgeGrant(context, url, signIn);
    }),
  },
  {
    id: "discovery/grant/existing-session",
    title: "The authorization code grant also takes resource when the user has a session",
    requirements,
    run: eachResource(async (context, url) => {
      const { signIn, inSession } = await userGrants(context, url);
      if (signIn instanceof RefusedByPolicy) skip(signIn.message);
      valueOrThrow(signIn);
      return judgeSession(context, valueOrThrow(inSession ?? skip("There was no second code flow.")));
    }),
  },
  {
    id: "discovery/grant/refresh-token",
    title: "The refresh token grant takes resource",
    requirements,
    run: eachResource(async (context, url) => {
      const { signIn, refreshed } = await userGrants(context, url);
      if (!(refreshed instanceof Outcome) && !audienceOf(refreshed))
        requireStillAccepted(valueOrThrow(signIn), refreshed);
      return judgeGrant(context, url, refreshed);
    }),
  },
  {
    id: "discovery/grant/refresh-keeps-resource",
    title: "A refresh that names no resource keeps that of the grant",
    requirements: ["discovery:refresh-keeps-resource"],
    run: eachResource(async (context, url) => {
      const { signIn, refreshed, refreshedWithout: next } = await userGrants(context, url);
      const named = valueOrThrow(refreshed);
      await requireBound(context, named);
      if (!isObserved(next)) {
        if (next?.error === "invalid_target" || next?.error === "invalid_request")
          return `For ${url}, a refresh has to name the resource.`;
        blocked(
          `A second refresh was answered with ${next && summaryOf(next)}. Let the client refresh more than once.`,
        );
      }
      const first = valueOrThrow(signIn);
      const [before, after] = [audienceOf(first), audienceOf(next)];
      if (!before || !after) {
        requireStillAccepted(first, next);
        requireAccepted(next);
      } else if (!isSameAudience(before, after) && !isSameAudience(audienceOf(named), after)) {
        broken(`A refresh without resource changed the audience of a token for ${first.identifier}.`, {
          expected: describeAudience(first),
          actual: describeAudience(next),
          cause: "The resource may not be stored with the grant.",
          proof: [...proofOfAudience(first), ...proofOfAudience(next)],
        });
      }
      await requireResourceRead(context, first);
      return `The refreshed token is still for ${first.identifier}.`;
    }),
  },

  {
    id: "discovery/grant/one-of-several",
    title: "A grant for two resources gives a token for each of them alone",
    requirements: ["discovery:subset-of-grant", "discovery:audience-restricted"],
    async run(context) {
      const { url, identifier, steps, unbound } = await indicatorControl(context);
      valueOrThrow(unbound.get("authorization_code grant"));
      if (!steps.includes("authorization_code grant"))
        skip("This needs a code flow whose tokens are bound to the resource.");
      const known = await knownAudiences(context, identifier);
      const other = known.otherIdentifiers[0] ?? needsExtra("discovery.resources", "two different resources");
      const first = await (await userFlow(context)).codeFlow(url, [identifier, other], identifier);
      if (first.step === "authorization request") skip(`The server takes one resource at a time: ${summaryOf(first)}.`);
      await requireOnlyFor(context, url, identifier, first, known);
      if (!first.refreshToken || !steps.includes("refresh_token grant") || unbound.has("refresh_token grant"))
        return `The code gave a token for ${identifier} alone.`;
      const second = await refresh(context, url, first.refreshToken, other);
      await requireOnlyFor(context, url, other, second, known);
      // RFC 6749 section 6: a new refresh token stands for the whole grant, as the old one did.
      const third = await refresh(context, url, second.refreshToken ?? first.refreshToken, identifier);
      await requireOnlyFor(context, url, identifier, third, known);
      return `The code gave a token for ${identifier} alone, and its refresh token one for each in turn.`;
    },
  },
  {
    id: "discovery/grant/effective-scope",
    title: "A token response states the scope where the token has less than was asked for",
    requirements: ["discovery:effective-scope-stated"],
    run: eachResource(async (context, url) =>
      judgeEach(context, await tokensFor(context, url), (token) => {
        const { step, reply, scope: asked, claims, introspection } = token;
        if (reply?.json?.scope !== undefined) return `The ${step} states the scope.`;
        const held = claims?.scope ?? (introspection instanceof Outcome ? undefined : introspection.json?.scope);
        if (!reply || typeof held !== "string" || asked === undefined) skip("The scope of the tokens cannot be seen.");
        const lost = scopesOf(asked).filter(
          (scope) => !scopesOf(held).includes(scope) && !OPENID_SCOPES.includes(scope),
        );
        if (lost.length === 0) return `The ${step} gave the scope that was asked for.`;
        broken(`The ${step} gave a token without the scope ${lost.join(" ")}, and did not say so.`, {
          expected: `scope ${show(held)} in the response`,
          actual: "no scope",
          cause: foundNearby("scope", { "the response": reply.json }),
          proof: proofOfAnswer(token, "scope"),
        });
      }),
    ),
  },
];
