import { asList } from "../../../../protocol/json.ts";
import {
  attempt,
  blocked,
  blockedBy,
  broken,
  type Check,
  type Context,
  isOutcome,
  judgeEach,
  mapAll,
  needsExtra,
  Outcome,
  orNothing,
  proves,
  show,
  skip,
} from "../../../kit/index.ts";
import { AUDIENCE_CHECKS, namesIdentifier, requireBound } from "../drivers/server/audience.ts";
import {
  idTokenTakenAt,
  requireSameScope,
  type TokenPair,
  tokenPairsAt,
  untargetedTokenTakenAt,
  userTokensTakenAt,
  wasUnderstood,
} from "../drivers/server/foreign-tokens.ts";
import { requireLinks } from "../drivers/server/links.ts";
import { proofOfAnswer } from "../drivers/server/token-requests.ts";
import {
  audienceOf,
  describeAudience,
  isSameAudience,
  isTaken,
  proofOfIssueAndUse,
  proofOfUse,
} from "../drivers/server/tokens.ts";
import {
  BAD_TOKEN,
  challengeParameters,
  eachResource,
  NO_TOKEN,
  proofOfCall,
  requireChallenge,
  requireInvalidToken,
  requireWellFormed,
  resourcesOf,
  withBadTokens,
} from "../drivers/server.ts";
import { traitsOf } from "../settings.ts";

/** Whether the foreign token's audience takes in this resource as well. */
function isShared(context: Context, { own, foreign }: TokenPair): boolean {
  const audience = audienceOf(foreign) ?? [];
  const namesIt = (value: unknown): boolean => namesIdentifier(context, value, own.identifier);
  return audience.some(namesIt) || (audience.length > 0 && isSameAudience(audience, audienceOf(own)));
}

/** RFC 8707 lets two resources have one audience, and then each rightly takes the other's tokens. */
function isRightlyTaken(context: Context, pair: TokenPair): boolean {
  const { own, foreign } = pair;
  return (
    !traitsOf(context).exactAudience &&
    foreign.step !== "signIn hook" &&
    isTaken(foreign, own) &&
    isShared(context, pair)
  );
}

/** The resource accepted a token that was asked for another. Whose defect that is depends on the token's audience. */
function judgeAccepted(context: Context, { own, foreign }: TokenPair): string {
  const audience = audienceOf(foreign);
  const message = `${foreign.use.url} accepted a token that the ${foreign.step} issued for ${foreign.identifier}.`;
  if (foreign.step === "signIn hook" && !audience?.includes(foreign.identifier)) {
    blocked(`${message} It came from hooks.signIn; make that ask for the resource that it is given.`);
  }
  if (isShared(context, { own, foreign }))
    blockedBy(AUDIENCE_CHECKS, `${message} It has ${describeAudience(foreign)}.`);
  if (!traitsOf(context).exactAudience && !audience?.length) {
    if (!audience && isOutcome(foreign.introspection, "blocked")) throw foreign.introspection;
    // RFC 7519 binds the resource only where there is an aud, and RFC 8707 asks for one with a SHOULD.
    context.warn(
      `${message} No audience can be seen on it, so either the server sets none or the resource checks none.`,
      { proof: proofOfIssueAndUse(foreign) },
    );
    return message;
  }
  broken(message, {
    expected: "401 invalid_token",
    actual: `${foreign.use.status}, for ${audience ? describeAudience(foreign) : "an opaque token"}`,
    cause: "The resource may not check the audience. Any other resource can replay its tokens here.",
    proof: proofOfIssueAndUse(foreign),
  });
}

async function judgePairs(context: Context, url: string): Promise<string> {
  await withBadTokens(context, url);
  const all = await tokenPairsAt(context, url);
  const pairs = all.filter((pair) => !isRightlyTaken(context, pair));
  if (all[0] && !pairs[0]) {
    const audience = show(audienceOf(all[0].foreign));
    needsExtra("discovery.otherResources", `a resource whose tokens do not have the audience ${audience}`);
  }
  const usable: TokenPair[] = [];
  for (const pair of pairs) if (await wasUnderstood(context, url, pair)) usable.push(pair);
  if (usable.length === 0) {
    const format = pairs[0]?.own.claims ? "JWTs" : "opaque";
    needsExtra(
      "discovery.otherResources",
      `a resource whose tokens are ${format} too, from the same issuer: ${url} may refuse others for that alone`,
    );
  }
  return judgeEach(context, usable, (pair) => {
    const { use, identifier } = pair.foreign;
    if (isTaken(pair.foreign, pair.own)) return judgeAccepted(context, pair);
    if (use.status >= 500)
      blockedBy("discovery/challenge/other-audience", `${url} answered ${use.status}, which is not a refusal.`);
    requireSameScope(pair);
    return `${url} accepted its own token, and answered ${use.status} to one for ${identifier}.`;
  });
}

/** A resource may check users' tokens in another way than a client's own. */
async function judgeUserTokens(context: Context, url: string): Promise<never> {
  for (const pair of await userTokensTakenAt(context, url)) {
    // Where the server bound it wrongly, the audience checks say so.
    const bound = await attempt(() => requireBound(context, pair.foreign));
    if (!(bound instanceof Outcome || isRightlyTaken(context, pair))) judgeAccepted(context, pair);
  }
  skip(`${url} accepted no user's token that names another resource alone.`);
}

/** Many libraries check the audience only of a token that has one. */
async function judgeUntargetedToken(context: Context, url: string): Promise<never> {
  const taken = await orNothing(untargetedTokenTakenAt(context, url));
  const audience = taken && audienceOf(taken.foreign);
  if (
    taken &&
    audience &&
    !audience.includes(taken.own.identifier) &&
    !isSameAudience(audience, audienceOf(taken.own))
  ) {
    const message = `${url} accepted a token that was asked for no resource, and has ${describeAudience(taken.foreign)}.`;
    if (traitsOf(context).exactAudience) {
      broken(message, {
        expected: "401 invalid_token",
        actual: String(taken.foreign.use.status),
        cause: "The resource may check the audience only where a token has one.",
        proof: proofOfIssueAndUse(taken.foreign),
      });
    }
    // In RFC 8707, any other audience may be a name of its own.
    if (audience.length === 0)
      context.warn(`${message} Any resource that gets such a token can replay it here.`, {
        proof: proofOfIssueAndUse(taken.foreign),
      });
  }
  skip(`${url} accepted no token that lacks its URI.`);
}

/** An ID token has the same issuer and key as an access token, and the client as its audience. */
async function judgeIdToken(context: Context, url: string): Promise<never> {
  const { own, token } = (await orNothing(idTokenTakenAt(context, url))) ?? skip(`${url} accepted no ID token.`);
  const [audience, ownAudience = []] = [asList(token.claims?.aud), audienceOf(own)];
  // Where the resource's own tokens have that audience too, or none, the audience checks say what is to be said.
  const isOwn = (value: unknown): boolean =>
    ownAudience.includes(value) || namesIdentifier(context, value, own.identifier);
  if (!audience[0] || !ownAudience[0] || audience.some(isOwn)) skip("The ID token does not differ in its audience.");
  broken(`${url} accepted an ID token in place of the access token.`, {
    expected: "401 invalid_token",
    actual: `${token.use.status}, for aud ${show(token.claims?.aud)}`,
    cause: "The resource may take a client's id for its own audience, or check none.",
    proof: [
      ...proofOfAnswer(token, "id_token"),
      proves(token.use, `the ID token, answered ${token.use.status}`, "authorization"),
    ],
  });
}

/** A wrong audience often has an error path of its own, so its answer is held to the rules of the other challenges. */
async function judgeAnswer(context: Context, url: string, { own, foreign }: TokenPair): Promise<string> {
  const { use, identifier } = foreign;
  if (isTaken(foreign, own)) skip(`${url} did not refuse the token. See discovery/audience/other-resource.`);
  const alike = (await withBadTokens(context, url)).filter(({ reply }) => reply.status === use.status);
  const call = { sent: `a token for ${identifier}`, reply: use, explainedBy: alike[0] && [NO_TOKEN, BAD_TOKEN] };
  // Neither text fixes the status for a token that is valid, but not here.
  const forbidden = use.status === 403 && Boolean(use.header("www-authenticate"));
  if (!forbidden) requireChallenge(context, call);
  requireWellFormed(call);
  if (traitsOf(context).links && !forbidden) {
    requireInvalidToken(call);
    requireLinks(call);
  }
  const error = challengeParameters(use).error;
  if (forbidden && error === "insufficient_scope") return `${url} answered 403 insufficient_scope.`;
  if (error !== "invalid_token" && !alike.some(({ reply }) => challengeParameters(reply).error === error)) {
    context.warn(
      `${url} refused a token for ${identifier} with the error ${show(error)}. RFC 6750 section 3.1 has invalid_token.`,
      { proof: proofOfCall(call) },
    );
  }
  return `${url} answered ${use.status} with a challenge.`;
}

/** A token that was asked for with one `resource` is sent to another resource, as is that resource's own. */
export const otherResourceChecks: Check[] = [
  {
    id: "discovery/audience/other-resource",
    title: "A token for one resource is refused at another",
    requirements: ["discovery:resource-uri-verified", "discovery:other-audience-refused"],
    async run(context) {
      // All but the first can only count against the resource.
      const judges = [judgePairs, judgeUserTokens, judgeUntargetedToken, judgeIdToken];
      const seen = await eachResource((_, url) => judgeEach(context, judges, (judge) => judge(context, url)))(context);
      // Of the dozens of exchanges behind a pass, the report shows the refusals and their controls.
      const pairs = (await mapAll(context, resourcesOf(context), (url) => tokenPairsAt(context, url))).flat();
      const proof = pairs.flatMap(({ own, foreign }) => [...proofOfIssueAndUse(foreign), proofOfUse(own)]);
      context.passesBy(proof);
      return seen;
    },
  },

  {
    id: "discovery/challenge/other-audience",
    title: "A token for another resource is challenged as invalid",
    requirements: [
      "discovery:challenge-sent",
      "discovery:challenge-well-formed",
      "discovery:challenge-says-invalid-token",
      "discovery:link-header",
    ],
    run: eachResource(async (context, url) =>
      judgeEach(context, await tokenPairsAt(context, url), (pair) => judgeAnswer(context, url, pair)),
    ),
  },
];
